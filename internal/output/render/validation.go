package render

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"

	"github.com/mcsim/mcsim/result"
	"github.com/mcsim/mcsim/validate"
)

// Allowance says what the intervals of a validation allow for.
func Allowance(r *validate.Report) string {
	return fmt.Sprintf("The intervals allow for %s: the chance of any false alarm is at most %s. Seed %d; %s s.",
		Counted(int64(r.Comparisons), "comparison"), Percent(r.FalseAlarm), r.Seed, Digits(r.Timing.Seconds, 2))
}

// ValidationSummary counts the verdicts of each model, and words the outcome.
func ValidationSummary(r *validate.Report) ([]Column, string) {
	summary := []Column{{Title: "model", Folds: true}, {Title: "checks", Folds: true}, {Title: "claims", Folds: true}}
	undecided := 0
	for _, f := range r.Models {
		checks, claims := map[string]int{}, map[string]int{}
		for i := range f.Checks {
			checks[string(f.Checks[i].Verdict)]++
		}
		for i := range f.Claims {
			claims[claimVerdict(&f.Claims[i])]++
		}
		undecided += checks[string(validate.Undecided)] + claims[string(validate.Undecided)]
		AddRow(summary, f.Model, counts(checks), counts(claims))
	}
	outcome := "Passed"
	switch {
	case r.Partial:
		outcome = "Interrupted"
	case !r.Passed:
		outcome = "FAILED"
	}
	if undecided > 0 {
		outcome += fmt.Sprintf(", with %d undecided", undecided)
	}
	return summary, outcome
}

func counts(verdicts map[string]int) string {
	var parts []string
	for _, verdict := range slices.Sorted(maps.Keys(verdicts)) {
		n := verdicts[verdict]
		if n > 1 {
			verdict = strings.TrimSuffix(verdict, "s")
		}
		parts = append(parts, fmt.Sprintf("%d %s", n, verdict))
	}
	return cmp.Or(strings.Join(parts, ", "), "none")
}

func claimVerdict(c *validate.Claim) string {
	switch {
	case c.KnownWrong != "" && c.Verdict == validate.Refuted:
		return "refuted as expected"
	case c.KnownWrong != "" && c.Verdict == validate.Confirmed:
		return "confirmed though marked wrong"
	}
	return string(c.Verdict)
}

// CheckColumns lists the checks that need attention, or all if verbose.
func CheckColumns(f validate.Findings, verbose bool, notes *Footnotes) []Column {
	columns := []Column{
		{Title: "check", Folds: true}, {Title: "engine"}, {Title: "simulated", Folds: true},
		{Title: "exact"}, {Title: "second simulator", Folds: true}, {Title: "verdict", Folds: true},
	}
	for _, c := range f.Checks {
		if c.Verdict == validate.Agrees && !verbose {
			continue
		}
		_, interval := Estimate(&c.Row)
		engine, exact, second := c.Engine, "", ""
		if c.Method == "rare" {
			engine = "weighted"
		}
		if c.Exact != nil {
			exact = Digits(float64(*c.Exact), 7)
		} else if s := c.Second; s != nil {
			_, second = Estimate(&result.Row{Estimate: &s.Estimate, Low: &s.Low, High: &s.High})
		}
		AddRow(columns, RowName(&c.Row), engine, interval, exact, second, string(c.Verdict)+" "+notes.Mark(c.Notes...))
	}
	return columns
}

// ClaimColumns lists the claims that need attention, or all if verbose.
func ClaimColumns(f validate.Findings, verbose bool, notes *Footnotes) []Column {
	columns := []Column{
		{Title: "line", Right: true}, {Title: "claim", Folds: true}, {Title: "claimed"},
		{Title: "right value", Folds: true}, {Title: "verdict", Folds: true},
	}
	for _, c := range f.Claims {
		if !verbose && (c.Verdict == validate.NotJudged || c.Verdict == validate.Confirmed && !c.Failed()) {
			continue
		}
		claimed := Digits(float64(c.Claimed), ExactDigits)
		if x, err := strconv.ParseFloat(c.Text, 64); err == nil && x == float64(c.Claimed) {
			claimed = c.Text // its zeros say how good it is
		}
		_, right := Estimate(&c.Row)
		if c.Exact != nil {
			digits := ExactDigits
			if c.Wrt != "" {
				digits = SlopeDigits
			}
			right = Digits(float64(*c.Exact), digits)
		}
		remarks := c.Notes
		if c.RunsNeeded > 0 {
			remarks = append([]string{fmt.Sprintf("about Options.Runs %.0e would decide it", float64(c.RunsNeeded))}, remarks...)
		}
		if c.KnownWrong != "" {
			remarks = append([]string{"marked as wrong: " + c.KnownWrong}, remarks...)
		}
		AddRow(columns, strconv.Itoa(c.Line), RowName(&c.Row), claimed, right, claimVerdict(&c)+" "+notes.Mark(remarks...))
	}
	return columns
}
