package saved

import (
	"crypto/sha256"
	"encoding/json"
	"flag"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"runtime"
	"testing"

	"github.com/mcsim/mcsim/internal/des/job"
	"github.com/mcsim/mcsim/internal/des/plan"
	"github.com/mcsim/mcsim/internal/spec"
	"github.com/mcsim/mcsim/result"
	"github.com/mcsim/mcsim/scenarios"
)

var update = flag.Bool("update", false, "write the samples and the digest of the present format and stream; never for ones that were released")

var present = fmt.Sprintf("testdata/format%d-stream%d", format, stream)

// TestStreamIsRaised holds seeded tallies of every engine and method, and the
// dealing of a sweep, against their digest for this stream version.
func TestStreamIsRaised(t *testing.T) {
	if runtime.GOARCH != "amd64" {
		t.Skip("the digest is that of amd64; elsewhere the last bits of the weights differ")
	}
	sum := sha256.New()
	for _, name := range []string{"parallel", "weibull", "standby", "feeding", "feeding-weibull", "degraded", "load-sharing",
		"disk-array", "safety-function", "age-replacement", "coal-plant", "item-profit"} {
		m := spec.Open((*spec.Sealed)(must(scenarios.Load(name))))
		for _, settings := range []plan.Settings{{}, {Paired: true}, {Engine: "events", Method: plan.Plain}, {Method: plan.Rare}} {
			p := must(plan.New(t.Context(), m, must(m.Queries()), settings))
			tally := p.NewTally()
			must(0, p.NewWorker().Run(t.Context(), 1, 0, min(p.Batch, 100), tally))
			fmt.Fprintln(sum, p.Signature(), string(must(json.Marshal(tally))))
		}
	}
	s := sweep.series(t)
	states := s.NewStates()
	must(0, s.WorkShard(t.Context(), states, 1, 3))
	for _, state := range states {
		fmt.Fprintln(sum, state.Missing(job.Span{End: s.Runs}))
	}

	got, path := fmt.Sprintf("%x\n", sum.Sum(nil)), filepath.Join(present, "digest.txt")
	if *update {
		must(0, os.MkdirAll(present, 0o777))
		write(path, []byte(got))
	}
	if want, _ := os.ReadFile(path); got != string(want) {
		t.Errorf("the draws, plans or tallies are not those of stream %d: raise the constant stream if that one was released, "+
			"then run \"go test ./internal/cluster/saved -update\"", stream)
	}
}

func writeSamples(t *testing.T) {
	for name, k := range map[string]task{"plain": plainRun, "rare": rareRun, "lives": lifeRun, "sweep": sweep} {
		folder := filepath.Join(present, name)
		must(0, os.RemoveAll(folder))
		must(0, os.MkdirAll(folder, 0o777))
		k.parts(t, folder, 2)
		must(k.work(t, filepath.Join(folder, "whole.ckpt"), Shard{}))
		write(filepath.Join(folder, "result.json"), append(must(json.Marshal(k.plain(t))), '\n'))
	}
}

// TestSamplesOpen keeps the promise that what any release saved opens in this one.
func TestSamplesOpen(t *testing.T) {
	if *update {
		writeSamples(t)
	}
	if _, err := os.Stat(filepath.Join(present, "plain")); err != nil {
		t.Error("there are no samples of the present format and stream; run \"go test ./internal/cluster/saved -update\"")
	}
	for _, path := range must(filepath.Glob("testdata/format*/*/result.json")) {
		var want result.Result
		must(0, json.Unmarshal(must(os.ReadFile(path)), &want))
		folder := filepath.Dir(path)
		wantEstimates(t, folder, must(merge(t, filepath.Join(folder, "whole.ckpt"))).Results, want.Results)

		parts := must(filepath.Glob(filepath.Join(folder, "*.part")))
		merged := must(merge(t, parts...))
		if merged.Partial && filepath.Dir(folder) != filepath.FromSlash(present) {
			want.Results = nil
			for _, part := range parts {
				want.Results = append(want.Results, must(Read(part)).Result.Results...)
			}
		}
		wantEstimates(t, folder+" parts", merged.Results, want.Results)
	}
}

func wantEstimates(t *testing.T, what string, got, want []result.Row) {
	t.Helper()
	if len(got) != len(want) {
		t.Fatalf("%s: %d rows, want %d", what, len(got), len(want))
	}
	for i, w := range want {
		if g := got[i]; g.Measure != w.Measure || !(math.Abs(float64(*g.Estimate / *w.Estimate)-1) < 1e-12) {
			t.Errorf("%s: row %d is %s %v, want %s %v", what, i, g.Measure, *g.Estimate, w.Measure, *w.Estimate)
		}
	}
}
