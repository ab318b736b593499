package render

import (
	"math"
	"math/big"
	"strconv"
	"strings"

	"github.com/mcsim/mcsim/result"
)

// Full writes a number with every digit that is needed to read it back.
func Full(x float64) string {
	if word, ok := nonFinite(x); ok {
		return word
	}
	if size := math.Abs(x); size == 0 || size >= 1e-4 && size < 1e15 {
		return strconv.FormatFloat(x, 'f', -1, 64)
	}
	return strconv.FormatFloat(x, 'e', -1, 64)
}

// Digits rounds a number to n significant digits, and drops zeros at its end.
// A number just below 1 also keeps up to four digits after its nines.
func Digits(x float64, n int) string {
	if word, ok := nonFinite(x); ok {
		return word
	}
	place := exponent(x) - n + 1
	if x > 0.9 && x < 1 {
		place = max(min(place, exponent(1-x)-min(n, 4)+1), -16)
	}
	return round(x, place, nearest).trimmed().write(scientific(x))
}

// Interval writes an estimate and its bounds down to the second significant
// digit of the half-width. The bounds are rounded outward. The estimate gets
// more digits only if it would otherwise pass for 0 or 1.
func Interval(estimate, low, high float64) (mid, from, to string) {
	half := high/2 - low/2
	if !finite(half) {
		half = min(estimate-low, high-estimate)
	}
	if !finite(half) || half <= 0 {
		const digits = 10
		return Digits(estimate, digits), bound(low, digits, down), bound(high, digits, up)
	}
	size := math.Abs(estimate)
	if size == 0 || !finite(size) {
		size = half
	}
	const mostDigits = 16
	place := max(exponent(half)-1, exponent(size)-mostDigits+1)
	write := func(x float64, place int, way rounding) string {
		if word, ok := nonFinite(x); ok {
			return word
		}
		if x == 1 && (high == 1 || low == 1) {
			return "1"
		}
		return round(x, place, way).write(scientific(size))
	}
	fine := place
	if finite(estimate) && estimate != 0 {
		fine = min(fine, exponent(estimate))
		if estimate > 0.9 && estimate < 1 && high <= 1 {
			fine = max(min(fine, exponent(1-estimate)), -mostDigits)
		}
	}
	return write(estimate, fine, nearest), write(low, place, down), write(high, place, up)
}

func bound(x float64, digits int, way rounding) string {
	if word, ok := nonFinite(x); ok {
		return word
	}
	if x > 0.999 && x < 1 {
		digits = 16
	}
	return round(x, exponent(x)-digits+1, way).trimmed().write(scientific(x))
}

// Count writes a whole number with its thousands set apart.
func Count(n int64) string { return Grouped(strconv.FormatInt(n, 10)) }

// Grouped sets apart the thousands of a number that has been written.
func Grouped(number string) string {
	first := len(number) - len(strings.TrimPrefix(number, "-"))
	end := len(number) - len(strings.TrimLeft(number[first:], "0123456789"))
	for i := end - 3; i > first; i -= 3 {
		number = number[:i] + "," + number[i:]
	}
	return number
}

// Counted writes a count with its noun, which takes an s in the plural.
func Counted(n int64, noun string) string {
	if n != 1 {
		noun += "s"
	}
	return Count(n) + " " + noun
}

// Rough writes a speed or another figure of which three digits are plenty.
func Rough(x float64) string {
	switch {
	case !finite(x):
		return Full(x)
	case x >= 999.5e6 && x < 1e12:
		return Rough(x/1e9) + " billion"
	case x >= 999.5e3 && x < 1e9:
		return Rough(x/1e6) + " million"
	case x >= 1000 && x < 1e6:
		n, _ := strconv.ParseInt(Digits(x, 3), 10, 64)
		return Count(n)
	}
	return round(x, exponent(x)-2, nearest).trimmed().write(scientific(x))
}

// Percent writes a share such as 0.95 as 95%.
func Percent(share float64) string {
	d := round(share, -16, nearest).trimmed()
	d.place += 2
	return d.write(false) + "%"
}

func finite(x float64) bool { return !math.IsInf(x, 0) && !math.IsNaN(x) }

func nonFinite(x float64) (word string, ok bool) {
	switch {
	case math.IsNaN(x):
		return "nan", true
	case math.IsInf(x, 1):
		return "inf", true
	}
	return "-inf", math.IsInf(x, -1)
}

func scientific(x float64) bool { return math.Abs(x) < 1e-4 || math.Abs(x) >= 1e9 }

// exponent returns the power of ten that the first digit of x counts.
func exponent(x float64) int {
	_, after, _ := strings.Cut(strconv.FormatFloat(x, 'e', -1, 64), "e")
	e, _ := strconv.Atoi(after)
	return e
}

type rounding int

const (
	nearest rounding = iota
	down
	up
)

// decimal is the number digits × 10^place.
type decimal struct {
	negative bool
	digits   string // empty for 0
	place    int
}

// round works on the shortest decimal form of x, so that 0.3 rounded down is 0.3.
func round(x float64, place int, way rounding) decimal {
	mantissa, _, _ := strings.Cut(strconv.FormatFloat(math.Abs(x), 'e', -1, 64), "e")
	all, keep := strings.Replace(mantissa, ".", "", 1), exponent(x)-place+1
	all = strings.Repeat("0", max(-keep, 0)) + all + strings.Repeat("0", max(keep-len(all), 0))
	kept, rest := all[:max(keep, 0)], all[max(keep, 0):]
	if strings.Trim(rest, "0") != "" && (way == nearest && rest[0] >= '5' || way == up && x > 0 || way == down && x < 0) {
		n, _ := new(big.Int).SetString("0"+kept, 10)
		kept = n.Add(n, big.NewInt(1)).String()
	}
	return decimal{x < 0, strings.TrimLeft(kept, "0"), place}
}

func (d decimal) trimmed() decimal {
	short := strings.TrimRight(d.digits, "0")
	return decimal{d.negative, short, d.place + len(d.digits) - len(short)}
}

func (d decimal) write(scientific bool) string {
	s := d.digits
	switch {
	case s == "":
		return "0"
	case scientific:
		s = strings.TrimSuffix(s[:1]+"."+s[1:], ".") + "e" + strconv.Itoa(d.place+len(s)-1)
	case d.place >= 0:
		s += strings.Repeat("0", d.place)
	default:
		s = strings.Repeat("0", max(1-d.place-len(s), 0)) + s
		s = s[:len(s)+d.place] + "." + s[len(s)+d.place:]
	}
	if d.negative {
		return "-" + s
	}
	return s
}

// Instants writes ascending times with one number of decimals: enough to tell
// apart those that differ, within LabelDigits.
func Instants(times []float64) []string {
	if len(times) == 0 {
		return nil
	}
	last := times[len(times)-1]
	place := min(exponent(last)-4, 0)
	for i, previous := 0, 0.0; i < len(times); i, previous = i+1, times[i] {
		if step := times[i] - previous; step > 0 {
			place = min(place, exponent(step))
		}
	}
	place = max(place, exponent(last)-LabelDigits+1)
	written := make([]string, len(times))
	for i, t := range times {
		written[i] = round(t, place, nearest).write(scientific(last))
	}
	return written
}

// soundDigits is how many digits of a row's exact value to show: none that its error spoils.
func soundDigits(row *result.Row) int {
	if row.Exact == nil || row.ExactError == nil || *row.Exact == 0 || *row.ExactError == 0 {
		return ExactDigits
	}
	return min(max(exponent(float64(*row.Exact))-exponent(float64(*row.ExactError))+1, 1), ExactDigits)
}
