package webpage

import (
	"cmp"
	"slices"
	"strings"

	"github.com/mcsim/mcsim/internal/output/render"
	"github.com/mcsim/mcsim/internal/spec"
	"github.com/mcsim/mcsim/result"
)

// mostSentences bounds those on the measures, so that a summary stays one.
const mostSentences = 9

// Summary gives the answer of a run or a solution in words, with any further findings.
func Summary(r *result.Result, findings []string) (sentences []string) {
	rows, bracketed := chief(r), false
	for _, row := range rows[:min(len(rows), mostSentences)] {
		m, figures := measureOf(row.Measure), read(row, r.TimeUnit)
		answer := figures.best()
		if answer == "" {
			sentences = append(sentences, "The "+title(row, r.TimeUnit)+" is inconclusive.")
			continue
		}
		if m.Kind == spec.Shortfall {
			answer += " " + unitOf(row.Measure, r.TimeUnit)
		} else if m.Kind.Traits().Dimension == spec.Duration && r.TimeUnit == "" {
			answer += " units of time"
		}
		if figures.interval != "" {
			answer, bracketed = answer+" ("+figures.interval+")", true
		}
		fill := []string{"#", answer}
		if row.Time != nil {
			fill = append(fill, "@", timeWords(value(row.Time), r.TimeUnit))
		}
		if row.Level != nil {
			fill = append(fill, "^", render.Percent(value(row.Level)))
		}
		words := strings.NewReplacer(fill...).Replace(wordings[m.Kind].sentence)
		if m.NoRepair {
			words = "without repair, " + words
		}
		if row.Notes != nil {
			words += "; see its note"
		}
		sentences = append(sentences, capital(words)+"."+spreadWords(r, row))
	}
	sentences = slices.Concat(sentences, leaders(r), findings)
	if bracketed {
		sentences = append(sentences, "Ranges are "+render.Percent(r.Confidence)+" intervals.")
	}
	return sentences
}

// percentilesOf words the percentiles that go with the row of a mean, as in "P10 97%".
func percentilesOf(r *result.Result, mean result.Row) (words []string) {
	for _, row := range r.Results {
		if isPercentile(row) && row.Measure == mean.Measure && row.Of == mean.Of && value(row.Time) == value(mean.Time) && !row.Inconclusive {
			words = append(words, render.Percentile(&row)+" "+read(row, r.TimeUnit).estimate)
		}
	}
	return words
}

func spreadWords(r *result.Result, mean result.Row) string {
	if words := percentilesOf(r, mean); words != nil {
		return " From run to run it has " + render.List(words, "and") + "."
	}
	return ""
}

// leaders names the greatest of each measure that ranks parts, other than the shares of a loss.
func leaders(r *result.Result) (sentences []string) {
	for _, group := range latest(r, measureID) {
		rows := only(group, func(row result.Row) bool { return row.Of != "" && !isPercentile(row) && best(row) > 0 })
		if len(rows) == 0 || isLoss(measureOf(rows[0].Measure).Kind) {
			continue
		}
		top := slices.MaxFunc(rows, byBest)
		figures, whole := read(top, r.TimeUnit), result.Row{Measure: top.Measure, Time: top.Time}
		words := capital(title(whole, r.TimeUnit)) + ": " + figures.best() + " for " + top.Of
		if slices.ContainsFunc(group, func(row result.Row) bool { return row.Of != top.Of }) {
			words += ", which is the greatest"
		}
		sentences = append(sentences, words+".")
	}
	return sentences[:min(len(sentences), mostSentences/3)]
}

// Results is the section with the chief figures of a run or a solution.
func Results(r *result.Result) Section {
	var lines []Headline
	var notes render.Footnotes
	rows := chief(r)
	if rows == nil {
		return Section{}
	}
	for _, row := range rows[:min(len(rows), mostHeadlines)] {
		figures := read(row, r.TimeUnit)
		var details []string
		if figures.interval != "" {
			details = append(details, render.Percent(r.Confidence)+" interval "+figures.interval)
		}
		if figures.exact != "" && figures.estimate != "" {
			details = append(details, "exact "+figures.exact)
		} else if figures.exact != "" {
			details = append(details, "exact")
		}
		label := plainName(row.Measure)
		if measureOf(row.Measure).Kind == spec.Shortfall {
			label = axisLabel(row.Measure, r.TimeUnit)
		}
		lines = append(lines, Headline{
			Name: capital(label), When: when(row, r.TimeUnit), Value: cmp.Or(figures.best(), "inconclusive"),
			Detail: strings.TrimSpace(strings.Join(append(details, percentilesOf(r, row)...), "; ") + " " + notes.Mark(row.Notes...)),
		})
	}
	return Section{Heading: "Results", Headlines: lines, Footnotes: notes.Notes()}
}
