package main

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"

	"github.com/mcsim/mcsim/internal/render"
	"github.com/mcsim/mcsim/internal/spec"
	"github.com/mcsim/mcsim/model"
	"github.com/mcsim/mcsim/result"
	"github.com/mcsim/mcsim/scenarios"
	"github.com/mcsim/mcsim/validate"
)

var (
	allFlag     = flag{name: "all", usage: "validate every built-in scenario"}
	verboseFlag = flag{name: "verbose", usage: "list the checks and claims that passed too"}
)

func validateCommand() *command {
	return &command{
		name:    "validate",
		summary: "hold the engines against exact values, and judge a model's claims",
		operand: operand{usage: "(MODEL | --scenario NAME | --all)", noun: modelOperand.noun},
		flags: slices.Concat(modelFlags, []flag{
			allFlag, verboseFlag, runsFlagFor("make this many runs for each estimate (default: what a few seconds allow)"), seedFlag, workersFlag,
		}, outputFlags),
		examples: []string{"validate --scenario feeding", "validate --scenario series --verbose --runs 1e5"},
		action:   validateModels,
	}
}

func validateModels(c *call) error {
	options, err := c.options()
	if err != nil {
		return err
	}
	models, err := c.modelsToValidate()
	if err != nil {
		return err
	}
	out, err := c.output(formatFlag)
	if err != nil {
		return err
	}
	bar := c.progress("simulation", 0)
	report, err := validate.Run(c.ctx, validate.Options{Runs: options.Runs, Seed: options.Seed, Workers: options.Workers, Progress: bar.report}, models...)
	bar.clear()
	if report == nil {
		return err
	}
	if err == nil && !report.Passed {
		err = errors.New("validation failed")
	}
	return cmp.Or(out.answer(report,
		func() string { return validationTable(report, c.has(verboseFlag)) },
		func() string { return validationCSV(report) }), err)
}

func (c *call) modelsToValidate() ([]*model.Model, error) {
	if !c.has(allFlag) {
		m, err := c.loadModel()
		if err != nil {
			return nil, err
		}
		c.warnOfIdleFlags(specOf(m))
		return []*model.Model{m}, nil
	}
	if len(c.operands) > 0 {
		return nil, spec.Refuse("give a model file or --all, not both")
	}
	if i := slices.IndexFunc(modelFlags, c.has); i >= 0 {
		return nil, spec.Refuse("--all takes the scenarios as they are, so it cannot go with --%s", modelFlags[i].name)
	}
	var models []*model.Model
	for _, name := range scenarios.Names() {
		m, err := scenarios.Load(name)
		if err != nil {
			return nil, err
		}
		models = append(models, m)
	}
	return models, nil
}

// validationTable shows in full what needs attention, and then counts everything.
func validationTable(r *validate.Report, verbose bool) string {
	var pieces []string
	summary := []render.Column{{Title: "model", Folds: true}, {Title: "checks", Folds: true}, {Title: "claims", Folds: true}}
	undecided := 0
	for _, f := range r.Models {
		var notes render.Footnotes
		if tables := render.Sections(checksTable(f, verbose, &notes), claimsTable(f, verbose, &notes)); tables != "" {
			pieces = append(pieces, render.Title(f.Model, r.Partial), tables, notes.String())
		}
		checks, claims := map[string]int{}, map[string]int{}
		for i := range f.Checks {
			checks[string(f.Checks[i].Verdict)]++
		}
		for i := range f.Claims {
			claims[claimVerdict(&f.Claims[i])]++
		}
		undecided += checks[string(validate.Undecided)] + claims[string(validate.Undecided)]
		addCells(summary, f.Model, counts(checks), counts(claims))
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
	return render.Sections(append(pieces, render.Columns(summary...), render.Paragraph("", fmt.Sprintf(
		"%s. The intervals allow for %s: the chance of any false alarm is at most %s. Seed %d; %s s.",
		outcome, render.Counted(int64(r.Comparisons), "comparison"), render.Percent(r.FalseAlarm), r.Seed, render.Digits(r.Timing.Seconds, 2))))...)
}

func addCells(columns []render.Column, cells ...string) {
	for i, cell := range cells {
		columns[i].Cells = append(columns[i].Cells, cell)
	}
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

// figureName names a row in one cell, as in "d mttf/d pf, pf=0.09".
func figureName(row *result.Row) string {
	name := row.Measure
	if row.Of != "" {
		name += " of " + row.Of
	}
	if at := cmp.Or(row.Time, row.Level); at != nil {
		name += "(" + render.Digits(float64(*at), 9) + ")"
	}
	if row.Wrt != "" {
		name = "d " + name + "/d " + row.Wrt
	}
	const mostNamed = 2
	if len(row.Params) > mostNamed {
		return name + ", " + render.Counted(int64(len(row.Params)), "param") + " set"
	}
	return strings.Join(append([]string{name}, paramPairs(row.Params)...), ", ")
}

func paramPairs(params map[string]float64) (pairs []string) {
	for _, name := range slices.Sorted(maps.Keys(params)) {
		pairs = append(pairs, name+"="+render.Digits(params[name], render.LabelDigits))
	}
	return pairs
}

func checksTable(f validate.Findings, verbose bool, notes *render.Footnotes) string {
	columns := []render.Column{
		{Title: "check", Folds: true}, {Title: "engine"}, {Title: "simulated", Folds: true},
		{Title: "exact"}, {Title: "second simulator", Folds: true}, {Title: "verdict", Folds: true},
	}
	for _, c := range f.Checks {
		if c.Verdict == validate.Agrees && !verbose {
			continue
		}
		_, interval := render.Estimate(&c.Row)
		engine, exact, second := c.Engine, "", ""
		if c.Method == "rare" {
			engine = "weighted"
		}
		if c.Exact != nil {
			exact = render.Digits(float64(*c.Exact), 7)
		} else if s := c.Second; s != nil {
			_, second = render.Estimate(&result.Row{Estimate: &s.Estimate, Low: &s.Low, High: &s.High})
		}
		addCells(columns, figureName(&c.Row), engine, interval, exact, second, string(c.Verdict)+" "+notes.Mark(c.Notes...))
	}
	return render.Columns(columns...)
}

func claimsTable(f validate.Findings, verbose bool, notes *render.Footnotes) string {
	columns := []render.Column{
		{Title: "line", Right: true}, {Title: "claim", Folds: true}, {Title: "claimed"},
		{Title: "right value", Folds: true}, {Title: "verdict", Folds: true},
	}
	for _, c := range f.Claims {
		if !verbose && (c.Verdict == validate.NotJudged || c.Verdict == validate.Confirmed && !c.Failed()) {
			continue
		}
		claimed := render.Digits(float64(c.Claimed), render.ExactDigits)
		if x, err := strconv.ParseFloat(c.Text, 64); err == nil && x == float64(c.Claimed) {
			claimed = c.Text // its zeros say how good it is
		}
		_, right := render.Estimate(&c.Row)
		if c.Exact != nil {
			digits := render.ExactDigits
			if c.Wrt != "" {
				digits = slopeDigits
			}
			right = render.Digits(float64(*c.Exact), digits)
		}
		remarks := c.Notes
		if c.RunsNeeded > 0 {
			remarks = append([]string{fmt.Sprintf("about --runs %.0e would decide it", float64(c.RunsNeeded))}, remarks...)
		}
		if c.KnownWrong != "" {
			remarks = append([]string{"marked as wrong: " + c.KnownWrong}, remarks...)
		}
		addCells(columns, strconv.Itoa(c.Line), figureName(&c.Row), claimed, right, claimVerdict(&c)+" "+notes.Mark(remarks...))
	}
	return render.Columns(columns...)
}

// validationCSV has a line for each check and each claim.
func validationCSV(r *validate.Report) string {
	records := [][]string{strings.Fields(`model kind verdict failed measure time of level wrt params engine method estimate low high samples
		exact second second_low second_high resolution claimed tolerance line known_wrong runs_needed partial`)}
	number := func(v *result.Value) string {
		if v == nil {
			return ""
		}
		return render.Full(float64(*v))
	}
	count := func(n int64) string { return strings.TrimLeft(strconv.FormatInt(n, 10), "0") }
	add := func(model, kind string, verdict validate.Verdict, failed bool, row *result.Row, check [4]string, claim [5]string) {
		records = append(records, slices.Concat([]string{
			render.CSVText(model), kind, string(verdict), strconv.FormatBool(failed), row.Measure, number(row.Time), render.CSVText(row.Of),
			number(row.Level), render.CSVText(row.Wrt), render.CSVText(strings.Join(paramPairs(row.Params), ",")), row.Engine, row.Method,
			number(row.Estimate), number(row.Low), number(row.High), count(row.Samples), number(row.Exact),
		}, check[:], claim[:], []string{strconv.FormatBool(r.Partial)}))
	}
	for _, f := range r.Models {
		for _, c := range f.Checks {
			cells := [4]string{3: number(c.Resolution)}
			if s := c.Second; s != nil {
				cells[0], cells[1], cells[2] = number(&s.Estimate), number(&s.Low), number(&s.High)
			}
			add(f.Model, "check", c.Verdict, c.Verdict == validate.Disagrees, &c.Row, cells, [5]string{})
		}
		for _, c := range f.Claims {
			add(f.Model, "claim", c.Verdict, c.Failed(), &c.Row, [4]string{},
				[5]string{number(&c.Claimed), number(&c.Tolerance), strconv.Itoa(c.Line), render.CSVText(c.KnownWrong), count(c.RunsNeeded)})
		}
	}
	return render.Records(records)
}
