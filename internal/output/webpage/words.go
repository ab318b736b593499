package webpage

import (
	"cmp"
	"math"
	"regexp"
	"strings"

	"github.com/mcsim/mcsim/internal/output/render"
	"github.com/mcsim/mcsim/internal/spec"
	"github.com/mcsim/mcsim/result"
)

// wording is how a report speaks of a measure. In the sentence, which only measures of
// the whole system have, # stands for the value, @ for the time and ^ for the level.
type wording struct{ name, sentence string }

var wordings = map[spec.Kind]wording{
	spec.Reliability:          {"reliability", "the chance that the system runs for @ without a failure is #"},
	spec.Unreliability:        {"chance of failure", "the chance that the system fails within @ is #"},
	spec.MTTF:                 {"mean time to failure", "the system first fails after # on average"},
	spec.LifeStdDev:           {"standard deviation of the life", "the time to the first failure has a standard deviation of #"},
	spec.ReliableLife:         {"reliable life", "the reliability falls to ^ after #"},
	spec.StateTime:            {"time in each state before failure", ""},
	spec.LifetimeProfit:       {"profit up to the first failure", "the expected profit up to the first failure is #"},
	spec.Availability:         {"availability", "the chance that the system is up at @ is #"},
	spec.Unavailability:       {"unavailability", "the chance that the system is down at @ is #"},
	spec.MeanAvailability:     {"mean availability", "over @, the share of the time that the system is up is #"},
	spec.MeanUnavailability:   {"mean unavailability", "over @, the share of the time that the system is down is #"},
	spec.Failures:             {"number of failures", "the expected number of system failures in @ is #"},
	spec.StateProbability:     {"chance of each state", ""},
	spec.Profit:               {"profit", "the expected profit over @ is #"},
	spec.Cost:                 {"cost", "the expected cost over @ is #"},
	spec.MeanCapacity:         {"production availability", "over @, the share of the demand that is met is #"},
	spec.Birnbaum:             {"Birnbaum importance", ""},
	spec.FailureShare:         {"share of the failures", ""},
	spec.DowntimeShare:        {"share of the downtime", ""},
	spec.SteadyAvailability:   {"long-run availability", "in the long run, the share of the time that the system is up is #"},
	spec.SteadyUnavailability: {"long-run unavailability", "in the long run, the share of the time that the system is down is #"},
	spec.CostRate:             {"long-run cost", "in the long run, the cost is #"},
	spec.FailureFrequency:     {"frequency of failures", "in the long run, the frequency of system failures is #"},
	spec.MTBF:                 {"mean time between failures", "in the long run, the system fails once in #"},
	spec.MeanDownTime:         {"mean down time", "a failure keeps the system down for # on average"},
	spec.FussellVesely:        {"Fussell-Vesely importance", ""},
	spec.RiskAchievement:      {"risk achievement worth", ""},
	spec.RiskReduction:        {"risk reduction worth", ""},
	spec.SteadyCapacity:       {"long-run production availability", "in the long run, the share of the demand that is met is #"},
	spec.Shortfall:            {"lost production", "over @, the demand that is not met comes to #"},
	spec.CapacityProbability:  {"chance of each level of delivery", ""},
	spec.CapacityLossShare:    {"share of the lost production", ""},
	spec.ComponentFailures:    {"failures of each component", ""},
	spec.CrewUtilization:      {"utilisation of each crew", ""},
	spec.Stockouts:            {"stockouts", ""},
	spec.PhaseFailure:         {"chance of failing in each phase", ""},
}

func measureOf(id string) spec.Measure {
	m, _ := spec.MeasureByID(id)
	return m
}

// plainName puts the id of a measure in words.
func plainName(id string) string {
	m := measureOf(id)
	if m.NoRepair {
		return wordings[m.Kind].name + " without repair"
	}
	return wordings[m.Kind].name
}

// capital is for words of our own, which start with a letter of one byte.
func capital(s string) string { return strings.ToUpper(s[:1]) + s[1:] }

func timeWords(t float64, unit string) string {
	if unit == "" && t == 1 {
		unit = "unit of time"
	} else if unit == "" {
		unit = "units of time"
	}
	return render.Amount(t, unit)
}

// when says which of a measure's rows this is, as in "over 10 days".
func when(row result.Row, timeUnit string) string {
	var words []string
	if row.Of != "" {
		words = append(words, "of "+row.Of)
	}
	if row.Percentile != nil {
		words = append(words, "("+render.Percentile(&row)+")")
	}
	if row.Level != nil {
		words = append(words, "at level "+render.Amount(value(row.Level), ""))
	}
	if row.Time != nil {
		words = append(words, preposition(measureOf(row.Measure).Kind)+timeWords(value(row.Time), timeUnit))
	}
	return strings.Join(words, " ")
}

func preposition(k spec.Kind) string {
	if k == spec.Reliability || k == spec.Availability || k == spec.Unavailability || k == spec.StateProbability || k == spec.Birnbaum || k.ComparesRisk() {
		return "at "
	}
	return "over "
}

// title names a row in words, as in "mean availability over 10 days".
func title(row result.Row, timeUnit string) string {
	return strings.TrimSpace(plainName(row.Measure) + " " + when(row, timeUnit))
}

func unitOf(measure, timeUnit string) string { return render.Unit(measureOf(measure).Kind, timeUnit) }

// axisLabel names a measure with its unit.
func axisLabel(id, timeUnit string) string {
	return render.WithUnit(plainName(id), unitOf(id, timeUnit))
}

var numeral = regexp.MustCompile(`-?\d+(\.\d+)?(e-?\d+)?`)

// readable writes the numbers in a text for a reader: a share in percent, unless it is so
// small that it has an exponent, and an amount with its thousands apart. It keeps their digits.
func readable(k spec.Kind, numbers string) string {
	if k.Traits().Dimension != spec.Share || strings.Contains(numbers, "e-") {
		return numeral.ReplaceAllStringFunc(numbers, render.Grouped)
	}
	return numeral.ReplaceAllStringFunc(numbers, func(number string) string {
		digits, negative := strings.CutPrefix(number, "-")
		whole, fraction, _ := strings.Cut(digits, ".")
		fraction += "00"[:max(2-len(fraction), 0)]
		if whole = strings.TrimLeft(whole+fraction[:2], "0"); whole == "" {
			whole = "0"
		}
		if negative {
			whole = "-" + whole
		}
		return strings.TrimSuffix(whole+"."+fraction[2:], ".") + "%"
	})
}

// unitWords follows a value in a sentence.
func unitWords(k spec.Kind, timeUnit string) string {
	per := " per " + timeUnit
	if timeUnit == "" {
		per = " per unit of time"
	}
	switch k.Traits().Dimension {
	case spec.Duration:
		return strings.TrimPrefix(render.Amount(2, timeUnit), "2") // in the plural
	case spec.Frequency, spec.MoneyPerTime:
		return per
	default:
		return ""
	}
}

// reading is the figures of a row in words. Each is empty if the row has none that can be trusted.
type reading struct{ estimate, interval, exact string }

func (r reading) best() string { return cmp.Or(r.estimate, r.exact) }

func read(row result.Row, timeUnit string) (r reading) {
	k := measureOf(row.Measure).Kind
	write := func(number string) string {
		if number == "inf" {
			return "infinite"
		}
		return readable(k, number) + unitWords(k, timeUnit)
	}
	if estimate, interval := render.Estimate(&row); estimate != "" && !row.Inconclusive {
		r.estimate, r.interval = write(estimate), readable(k, interval)
	}
	if x := value(row.Exact); row.Exact != nil {
		digits := 6.0
		if bound := value(row.ExactError); bound > 0 && x != 0 {
			digits = max(min(digits, math.Floor(math.Log10(math.Abs(x)/bound))), 1)
		}
		r.exact = write(render.Digits(x, int(digits)))
	}
	return r
}

// groupDigits sets apart the thousands in the figures of a table.
func groupDigits(columns []render.Column) []render.Column {
	for _, c := range columns {
		for i := 0; i < len(c.Cells) && !c.Folds && !c.Key; i++ {
			c.Cells[i] = numeral.ReplaceAllStringFunc(c.Cells[i], render.Grouped)
		}
	}
	return columns
}
