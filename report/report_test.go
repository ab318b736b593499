package report_test

import (
	"errors"
	"strings"
	"testing"

	"github.com/mcsim/mcsim/fit"
	"github.com/mcsim/mcsim/markov"
	"github.com/mcsim/mcsim/model"
	"github.com/mcsim/mcsim/report"
	"github.com/mcsim/mcsim/result"
	"github.com/mcsim/mcsim/study"
	"github.com/mcsim/mcsim/validate"
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func pump(name string) *model.Model {
	return must(model.New(model.Map{
		"name": name, "times": 1, "params": model.Map{"mtbf": 2},
		"components": model.Map{"pump": model.Map{"life": model.Map{"mean": "mtbf"}}}, "system": "pump",
	}))
}

func TestEveryKindOfAnswerHasAReport(t *testing.T) {
	ctx, m, o, exact := t.Context(), pump("<script>"), report.Options{Command: "go run ./study"}, study.Options{Exact: true}
	swept := must(study.Sweep(ctx, m, exact, study.Axis{Param: "mtbf", Values: []float64{1, 3}}))
	best := must(study.Optimize(ctx, m, exact, study.Maximize("mttf"), study.Range{Param: "mtbf", Low: 1, High: 3}))
	checked := must(validate.Run(ctx, validate.Options{Runs: 1000}, m, m))
	fitted := must(fit.Run(ctx, must(fit.NewData(fit.Failure(1), fit.Failure(2), fit.Failure(4))), fit.Options{}))
	for want, page := range map[string][]byte{
		"Sweep":               must(report.Result(ctx, swept, m, o)),
		"Which param matters": must(report.Result(ctx, must(study.Sensitivity(ctx, m, exact)), m, o)),
		"With mtbf = 3":       must(report.Result(ctx, best.Result, best.Model, o)),
		"Verdicts":            must(report.Validation(ctx, checked, o, m, m)),
		"Probability plot":    must(report.Fit(fitted, o)),
	} {
		if text := string(page); !strings.Contains(text, want) || !strings.Contains(text, o.Command) || strings.Contains(text, "<script>") {
			t.Errorf("the page lacks %q or its command, or takes a name for markup", want)
		}
	}
}

func TestFiguresFromAnotherModelAreRefused(t *testing.T) {
	ctx, m, o := t.Context(), pump("a"), report.Options{}
	r := must(markov.Solve(ctx, m))
	changed := must(m.With(model.Changes{Params: map[string]float64{"mtbf": 3}}))
	refusal := func(_ []byte, err error) error { return err }
	for want, err := range map[string]error{
		"there is no result":     refusal(report.Result(ctx, nil, m, o)),
		"there is no model":      refusal(report.Result(ctx, r, nil, o)),
		`"a", not of "b"`:        refusal(report.Result(ctx, r, pump("b"), o)),
		"for other params":       refusal(report.Result(ctx, r, changed, o)),
		"workers must be":        refusal(report.Result(ctx, r, m, report.Options{Workers: -1})),
		"there is no validation": refusal(report.Validation(ctx, nil, o, m)),
		"1, not 0":               refusal(report.Validation(ctx, &validate.Report{Models: make([]validate.Findings, 1)}, o)),
		"there is no fit":        refusal(report.Fit(&fit.Result{}, o)),
	} {
		if !errors.As(err, new(*result.InputError)) || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want a refusal with %q", err, want)
		}
	}
}
