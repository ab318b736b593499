package expr

import (
	"errors"
	"fmt"
	"math"
	"math/big"
	"strconv"
	"strings"
)

// numeral describes a number as it is written.
type numeral struct {
	length    int // in bytes; 0 if there is no number
	lastDigit int // the power of ten that its last digit counts
}

// scanNumber reads the decimal number at the start of s.
func scanNumber(s string) numeral {
	digitAt := func(i int) bool { return i < len(s) && isDigit(rune(s[i])) }
	i := 0
	digits := func() (count int) {
		for ; digitAt(i) || count > 0 && digitAt(i+1) && s[i] == '_'; i++ {
			if s[i] != '_' {
				count++
			}
		}
		return count
	}
	whole, decimals := digits(), 0
	if i < len(s) && s[i] == '.' {
		i++
		decimals = digits()
	}
	if whole+decimals == 0 {
		return numeral{}
	}
	exponent := 0
	if i+1 < len(s) && (s[i] == 'e' || s[i] == 'E') {
		j := i + 1
		if s[j] == '+' || s[j] == '-' {
			j++
		}
		if digitAt(j) {
			for digitAt(j) {
				j++
			}
			exponent, _ = strconv.Atoi(s[i+1 : j])
			i = j
		}
	}
	return numeral{i, max(-9999, min(exponent, 9999)) - decimals}
}

// LastDigit returns what one unit in the last written digit of source is
// worth. It reports false unless source is one number, with or without a unit.
func LastDigit(source string, scope Scope) (float64, bool) {
	p := parser{rest: source}
	p.sign()
	n := scanNumber(p.rest)
	suffix := p.rest[n.length:]
	if n.length == 0 || strings.ContainsAny(suffix, "0123456789(") {
		return 0, false
	}
	q, err := Eval("1e"+strconv.Itoa(n.lastDigit)+suffix, scope)
	return q.Value, err == nil && !q.Varies
}

// MaxRange is the most values that a range may have.
const MaxRange = 10_000

// EvalRange returns the values of "first:last:step", or the one value of an
// expression.
func EvalRange(source string, scope Scope) ([]Quantity, error) {
	parts := strings.SplitN(source, ":", 4)
	if len(parts) != 1 && len(parts) != 3 {
		return nil, errors.New("a range is written first:last:step, as in 0:10:1")
	}
	var written []Quantity
	power, bare := 0.0, false
	for _, part := range parts {
		q, err := Eval(part, scope)
		if err != nil {
			return nil, err
		}
		if power != 0 && !q.Fits(power) {
			return nil, fmt.Errorf("it mixes %s with %s", Dimension(power), Dimension(q.Power))
		}
		if q.Power != 0 {
			power = q.Power
		}
		bare = bare || q.Power == 0 && q.Value != 0 && !q.Varies
		written = append(written, q)
	}
	if len(written) == 1 {
		return written, nil
	}
	if bare && power != 0 && !written[0].Varies && !written[1].Varies && !written[2].Varies {
		return nil, errors.New("give a unit to every part of the range or to none, as in \"0:10 years:1 year\"")
	}
	values, err := steps(written[0].Value, written[1].Value, written[2].Value)
	all := make([]Quantity, len(values))
	for i, v := range values {
		all[i] = Quantity{Value: v, Power: power, Loose: true}
	}
	return all, err
}

// steps counts from first to last in decimal, so that three steps of 0.1 are 0.3.
func steps(first, last, step float64) ([]float64, error) {
	if step <= 0 || last < first {
		return nil, errors.New("a range first:last:step needs a step above 0, and last no less than first")
	}
	const slack = 1e-9 // of a step, for one such as 1/12 that has been rounded
	count := math.Floor((last-first)/step+slack) + 1
	if count > MaxRange {
		return nil, fmt.Errorf("the range passes the limit of %d values", MaxRange)
	}
	decimal := func(v float64) *big.Rat {
		r, _ := new(big.Rat).SetString(strconv.FormatFloat(v, 'e', -1, 64))
		return r
	}
	at, by := decimal(first), decimal(step)
	values := make([]float64, int(count))
	for i := range values {
		values[i], _ = at.Float64()
		at.Add(at, by)
	}
	if final := &values[len(values)-1]; len(values) > 1 && last-*final <= slack*step {
		*final = last
	}
	return values, nil
}

// SplitList cuts a list at the commas that are outside brackets.
func SplitList(source string) ([]string, error) {
	var items []string
	depth, start := 0, 0
	for i, r := range source {
		switch {
		case r == '(':
			depth++
		case r == ')':
			depth--
		case r == ',' && depth == 0:
			if SplitsNumber(source[start:i], source[i+1:]) {
				return nil, errors.New("a number takes no decimal comma or comma between thousands; write 0.05 or 1000")
			}
			items, start = append(items, source[start:i]), i+1
		}
	}
	return append(items, source[start:]), nil
}

// SplitsNumber reports whether a comma with no space around it, between before
// and after, is surely part of a number, as in 1,000 or 0,05.
func SplitsNumber(before, after string) bool {
	return before != "" && isDigit(rune(before[len(before)-1])) && len(after) > 1 && after[0] == '0' && isDigit(rune(after[1]))
}
