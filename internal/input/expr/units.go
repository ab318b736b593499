package expr

import (
	"fmt"
	"math"
	"strings"

	"github.com/mcsim/mcsim/internal/text"
)

// TimeUnit is a unit of time. The zero TimeUnit stands for none.
type TimeUnit struct {
	Name    string
	seconds float64
}

const hour = 3600

var timeUnits = []struct {
	TimeUnit
	spellings string
}{
	{TimeUnit{"s", 1}, "sec secs second seconds"},
	{TimeUnit{"min", 60}, "mins minute minutes"},
	{TimeUnit{"h", hour}, "hr hrs hour hours"},
	{TimeUnit{"day", 24 * hour}, "d days"},
	{TimeUnit{"week", 168 * hour}, "w wk wks weeks"},
	{TimeUnit{"month", 730 * hour}, "mo months"},
	{TimeUnit{"year", 8760 * hour}, "y yr yrs years"},
}

var unitBySpelling, unitSpellings = func() (map[string]TimeUnit, []string) {
	units, all := map[string]TimeUnit{}, []string(nil)
	for _, u := range timeUnits {
		for _, s := range strings.Fields(u.Name + " " + u.spellings) {
			units[s] = u.TimeUnit
			all = append(all, s)
		}
	}
	return units, all
}()

// UnitSpellings lists every way to write a unit of time, in lower case.
func UnitSpellings() []string { return unitSpellings }

// ParseTimeUnit finds a unit of time by any of its spellings.
func ParseTimeUnit(word string) (TimeUnit, error) {
	if u, ok := unitBySpelling[strings.ToLower(word)]; ok {
		return u, nil
	}
	// A short word near a unit of time is more often another unit, such as MW or Hz, than a slip.
	hint := text.DidYouMean(word, unitSpellings)
	if hint == "" || len(word) < 4 {
		hint = "; the units are s, min, h, day, week, month and year, and any other quantity is a plain number"
	}
	return TimeUnit{}, fmt.Errorf("unknown unit %s%s", text.Quote(word), hint)
}

func isTimeUnit(word string) bool {
	_, ok := unitBySpelling[strings.ToLower(word)]
	return ok
}

func isFIT(word string) bool {
	return strings.EqualFold(word, "fit") || strings.EqualFold(word, "fits")
}

// convert turns v of unit from into unit u. It scales by the ratio that is
// above 1, which is mostly a whole number, so that there is one rounding.
func (u TimeUnit) convert(v float64, from TimeUnit) float64 {
	if from.seconds >= u.seconds {
		return v * (from.seconds / u.seconds)
	}
	return v / (u.seconds / from.seconds)
}

// Quantity is a number, with what its units tell about its dimension.
type Quantity struct {
	Value float64
	// Power is the power of time: 1 for a time, -1 for a rate, and 0 for a
	// number with no unit, which may stand for either.
	Power float64
	// Loose says that a param with no unit went into the number, so that
	// Power is only a guess.
	Loose bool
	// Varies says that the number depends on a param.
	Varies bool
	// Cell is nil unless the number depends on a param that has one.
	Cell *Cell
}

// Fits reports whether q can be a quantity with the given power of time.
func (q Quantity) Fits(power float64) bool {
	if q.Loose {
		return q.Power*power >= 0
	}
	return q.Power == 0 || math.Abs(q.Power-power) < 1e-9
}

// Dimension names a power of time.
func Dimension(power float64) string {
	switch power {
	case 0:
		return "a plain number"
	case 1:
		return "a time"
	case -1:
		return "a rate"
	}
	return fmt.Sprintf("a time to the power %g", power)
}
