package saved

import (
	"path/filepath"
	"testing"

	"github.com/mcsim/mcsim/internal/des/job"
	"github.com/mcsim/mcsim/internal/des/plan"
	"github.com/mcsim/mcsim/internal/variants"
	"github.com/mcsim/mcsim/model"
)

// At the lower rate, too few of the usual runs fail, so the budget goes on.
func TestTheDefaultBudgetIsSavedAndSharedOut(t *testing.T) {
	k := task{
		source: pair, changes: model.Changes{Measures: []string{"failures"}},
		axes:    []variants.Axis{{Param: "l", Values: []float64{3e-4, 2e-3}}},
		options: job.Options{Seed: 1, Settings: plan.Settings{Engine: "chain"}},
	}
	want, folder := k.plain(t), t.TempDir()
	if rare, common := want.Results[0], want.Results[1]; want.Runs != variants.SweepRuns || rare.Samples <= want.Runs || common.Samples != 0 {
		t.Fatalf("%d runs, with %d and %d samples", want.Runs, rare.Samples, common.Samples)
	}
	whole, parts := filepath.Join(folder, "whole.ckpt"), k.parts(t, folder, 3)
	merged, _, err := (&Merger{Checkpoint: whole}).Merge(t.Context(), parts)
	wantSame(t, "merged", must(merged, err), want)
	wantSame(t, "resumed", must(k.work(t, whole, Shard{})), want)

	k.options.Runs = variants.SweepRuns
	_, err = k.work(t, parts[0], Shard{1, 3})
	wantRefusal(t, err, "--runs differs")
	wantSame(t, "with the runs stated", must(k.work(t, whole, Shard{})), k.plain(t))
}
