package variants

import (
	"context"
	"errors"
	"math"
	"testing"
)

func TestSweepMatchesClosedForms(t *testing.T) {
	axes := []Axis{{"l", []float64{0.5, 1}}, {"r", []float64{1, 2, 4}}}
	for _, o := range []Options{sure(5000), {Exact: true}} {
		rows := must(Sweep(t.Context(), parse(repairable), axes, o)).Results
		if len(rows) != 24 {
			t.Fatalf("%d rows", len(rows))
		}
		for i, row := range rows {
			l, r := axes[0].Values[i%6/3], axes[1].Values[i%3]
			want := []float64{math.Exp(-2 * l), 1 / l, (r + l*math.Exp(-2*(l+r))) / (l + r), r / (l + r)}[i/6]
			if row.Params["l"] != l || row.Params["r"] != r || math.Abs(float64(*row.Exact)-want) > 1e-10 || o.Exact != (row.Estimate == nil) || !o.Exact && !covers(row, want) {
				t.Errorf("row %d is %+v, want %v", i, row, want)
			}
		}
	}
}

func TestSweepSharesItsLuck(t *testing.T) {
	rows := must(Sweep(t.Context(), parse(repairable), []Axis{{"l", []float64{0.5, 0.501}}}, runs(1000, 1))).Results
	if ratio := float64(*rows[2].Estimate / *rows[3].Estimate); math.Abs(ratio-0.501/0.5) > 1e-12 {
		t.Errorf("the mean lives are in the ratio %v", ratio)
	}
}

func TestSweepChecksEveryPointFirst(t *testing.T) {
	o := runs(100, 1)
	o.Progress = func(int64, int64) { t.Error("the work began") }
	for words, axes := range map[string][]Axis{
		"with l = -1":     {{"l", []float64{1, -1}}},
		"named twice":     {{"l", []float64{1}}, {"l", []float64{2}}},
		"unknown param":   {{"x", []float64{1}}},
		"one or two":      {{"l", nil}, {"r", nil}, {"x", nil}},
		"limit of 10000 ": {{"l", make([]float64, 101)}, {"r", make([]float64, 100)}},
	} {
		_, err := Sweep(t.Context(), parse(repairable), axes, o)
		wantRefusal(t, err, words)
	}
}

func TestInterruptedSweepKeepsItsPoints(t *testing.T) {
	for _, o := range []Options{runs(100, 1), {Exact: true}} {
		ctx, o := interruptAt(t, o, 2)
		r, err := Sweep(ctx, parse(repairable), []Axis{{"l", []float64{1, 2, 3, 4}}}, o)
		if !errors.Is(err, context.Canceled) || !r.Partial || len(r.Results) != 8 {
			t.Errorf("got %+v, %v", r, err)
		}
	}
}
