package main

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"

	"github.com/mcsim/mcsim/internal/des/job"
	"github.com/mcsim/mcsim/internal/output/render"
	"github.com/mcsim/mcsim/internal/output/webpage"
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
			allFlag, verboseFlag, runsFlagFor("make this many runs for each estimate (default: what a few seconds allow)"),
			deadlineFlag, seedFlag, workersFlag, reportFlag,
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
	defer c.setDeadline(&options.MaxTime)()
	bar := c.progress("simulation", 0)
	r, err := validate.Run(c.ctx, validate.Options{Runs: options.Runs, Seed: options.Seed, Workers: options.Workers, Progress: bar.report}, models...)
	bar.clear()
	if err = outOfTime(err); r == nil {
		return err
	}
	if err == nil && !r.Passed {
		err = errors.New("validation failed")
	}
	written := out.answer(r, func() string { return validationTable(r, c.has(verboseFlag)) }, func() string { return validationCSV(r) })
	return cmp.Or(written, out.writeReport(func() *webpage.Page { return out.validationPage(r, models, options.Runs) }), err)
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
	for _, f := range r.Models {
		var notes render.Footnotes
		if tables := render.Sections(render.Columns(checkColumns(f, verbose, &notes)...), render.Columns(claimColumns(f, verbose, &notes)...)); tables != "" {
			pieces = append(pieces, render.Title(f.Model, r.Partial), tables, notes.String())
		}
	}
	summary, outcome := validationSummary(r)
	return render.Sections(append(pieces, render.Columns(summary...), render.Paragraph("", outcome+". "+allowance(r)))...)
}

// validationPage starts with the outcome and what needs attention, and lists everything after the curves.
func (out output) validationPage(r *validate.Report, models []*model.Model, runs int64) *webpage.Page {
	summary, outcome := validationSummary(r)
	page := &webpage.Page{Title: render.Counted(int64(len(models)), "model"), Kind: "Validation", Verdict: outcome + ".", Alarm: !r.Passed || r.Partial}
	page.Add(webpage.Section{Heading: "Verdicts", Tables: webpage.Tables(summary), Remarks: []string{allowance(r)}})
	findings := func(heading string, verbose bool) {
		for _, f := range r.Models {
			var notes render.Footnotes
			if tables := webpage.Tables(checkColumns(f, verbose, &notes), claimColumns(f, verbose, &notes)); tables != nil {
				page.Add(webpage.Section{Heading: heading + f.Model, Tables: tables, Footnotes: notes.Notes()})
			}
		}
	}
	findings("What stands out in ", false)
	if len(models) == 1 {
		m := specOf(models[0])
		page.Title, page.Description = m.Name, m.Description
		page.Add(webpage.Curves(out.call.ctx, m, job.Options{Runs: cmp.Or(runs, job.DefaultRuns), Seed: r.Seed, Workers: out.call.workers()}))
	}
	findings("All checks and claims of ", true)
	page.Add(webpage.Repeat(out.call.origin(nil), webpage.Fact{Name: "Seed", Value: fmt.Sprint(r.Seed)}))
	for _, m := range models {
		page.Add(webpage.Model(specOf(m)))
	}
	return page
}

func allowance(r *validate.Report) string {
	return fmt.Sprintf("The intervals allow for %s: the chance of any false alarm is at most %s. Seed %d; %s s.",
		render.Counted(int64(r.Comparisons), "comparison"), render.Percent(r.FalseAlarm), r.Seed, render.Digits(r.Timing.Seconds, 2))
}

// validationSummary counts the verdicts of each model, and words the outcome.
func validationSummary(r *validate.Report) ([]render.Column, string) {
	summary := []render.Column{{Title: "model", Folds: true}, {Title: "checks", Folds: true}, {Title: "claims", Folds: true}}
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
	return summary, outcome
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

func checkColumns(f validate.Findings, verbose bool, notes *render.Footnotes) []render.Column {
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
		addCells(columns, render.RowName(&c.Row), engine, interval, exact, second, string(c.Verdict)+" "+notes.Mark(c.Notes...))
	}
	return columns
}

func claimColumns(f validate.Findings, verbose bool, notes *render.Footnotes) []render.Column {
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
				digits = render.SlopeDigits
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
		addCells(columns, strconv.Itoa(c.Line), render.RowName(&c.Row), claimed, right, claimVerdict(&c)+" "+notes.Mark(remarks...))
	}
	return columns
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
			number(row.Level), render.CSVText(row.Wrt), render.CSVText(strings.Join(render.ParamPairs(row.Params), ",")), row.Engine, row.Method,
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
