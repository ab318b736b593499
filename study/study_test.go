package study_test

import (
	"errors"
	"math"
	"strings"
	"testing"

	"github.com/mcsim/mcsim/model"
	"github.com/mcsim/mcsim/result"
	"github.com/mcsim/mcsim/study"
)

var mtbf = study.Range{Param: "mtbf", Low: 1000, High: 2000}

func TestASweepSimulatesWithItsOptions(t *testing.T) {
	// Each of the two intervals misses by chance once in a million.
	o := study.Options{Runs: 20_000, Seed: 3, Confidence: 0.999999, Engine: "events"}
	r, err := study.Sweep(t.Context(), pumps(), o, study.Axis{Param: "mtbf", Values: []float64{500, 2000}})
	if err != nil || r.Runs != o.Runs || *r.Seed != o.Seed || r.Confidence != o.Confidence || len(r.Results) != 2 {
		t.Fatalf("got %+v and %v", r, err)
	}
	for _, row := range r.Results {
		want := result.Value(1 - math.Pow(-math.Expm1(-1000/row.Params["mtbf"]), 2))
		if *row.Low > want || *row.High < want || row.Engine != o.Engine {
			t.Errorf("the %s engine gives %v to %v, want %v", row.Engine, *row.Low, *row.High, want)
		}
	}
}

func TestATargetOutOfReachIsAnErrorWithTheNearestPoint(t *testing.T) {
	best, err := study.Optimize(t.Context(), pumps(), study.Options{Exact: true}, study.Target("reliability", 0.99), mtbf)
	if !errors.Is(err, study.ErrUnreachable) || best.Params["mtbf"] != mtbf.High {
		t.Fatalf("got %+v and %v", best, err)
	}
	three, err := best.Model.With(model.Changes{Params: map[string]float64{"pumps": 3}})
	if err != nil || three.Params()["mtbf"] != mtbf.High {
		t.Errorf("the best model does not keep its params: %v", err)
	}
}

func TestMisuseIsRefused(t *testing.T) {
	ctx, m, none := t.Context(), pumps(), study.Options{}
	refusal := func(_ any, err error) error { return err }
	most := study.Maximize("reliability")
	for want, err := range map[string]error{
		"there is no model":         refusal(study.Sweep(ctx, nil, none)),
		"make one with model.Load":  refusal(study.Sensitivity(ctx, &model.Model{}, none)),
		"one or two params, not 0":  refusal(study.Sweep(ctx, m, none)),
		"points, not 0":             refusal(study.Sweep(ctx, m, none, study.Axis{Param: "mtbf"})),
		"finite number, not NaN":    refusal(study.Sweep(ctx, m, none, study.Axis{Param: "mtbf", Values: []float64{math.NaN()}})),
		"takes no runs":             refusal(study.Sensitivity(ctx, m, study.Options{Exact: true, Runs: 10})),
		"only a sweep takes":        refusal(study.Sensitivity(ctx, m, study.Options{Precision: 0.01})),
		`unknown method "fast"`:     refusal(study.Sensitivity(ctx, m, study.Options{Method: "fast"})),
		`unknown engine "steam"`:    refusal(study.Optimize(ctx, m, study.Options{Engine: "steam"}, most, mtbf)),
		"confidence must lie":       refusal(study.Sensitivity(ctx, m, study.Options{Confidence: 95})),
		`did you mean "mtbf"`:       refusal(study.Sensitivity(ctx, m, none, "mtfb")),
		"the goal names no measure": refusal(study.Optimize(ctx, m, none, study.Goal{}, mtbf)),
		"unknown measure":           refusal(study.Optimize(ctx, m, none, study.Minimize("worry"), mtbf)),
		"so it cannot be NaN":       refusal(study.Optimize(ctx, m, none, study.Target("reliability", math.NaN()), mtbf)),
		"cannot be +Inf":            refusal(study.Optimize(ctx, m, none, study.Target("mttf", math.Inf(1)), mtbf)),
		"at least one param":        refusal(study.Optimize(ctx, m, none, most)),
		"finite number, not +Inf":   refusal(study.Optimize(ctx, m, none, most, study.Range{Param: "mtbf", Low: 1, High: math.Inf(1)})),
	} {
		if !errors.As(err, new(*result.InputError)) || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want a refusal with %q", err, want)
		}
	}
}
