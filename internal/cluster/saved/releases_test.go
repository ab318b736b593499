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
	"strconv"
	"strings"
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
	if testing.Short() {
		t.Skip("it plans twelve scenarios in four ways")
	}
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

// TestSamplesOpen keeps the promise that what any release saved opens in this one:
// each result*.json is what that release printed for the files beside it.
func TestSamplesOpen(t *testing.T) {
	if *update {
		writeSamples(t)
	}
	if _, err := os.Stat(filepath.Join(present, "plain")); err != nil {
		t.Error("there are no samples of the present format and stream; run \"go test ./internal/cluster/saved -update\"")
	}
	for _, path := range must(filepath.Glob("testdata/format*/*/result*.json")) {
		var want result.Result
		must(0, json.Unmarshal(must(os.ReadFile(path)), &want))
		folder, whole := filepath.Dir(path), filepath.Join(t.TempDir(), "whole.ckpt")
		check := func(what, checkpoint string, paths ...string) {
			merger := Merger{Confidence: want.Confidence, Checkpoint: checkpoint, Warn: func(warning string) { t.Error(warning) }}
			got, _, err := merger.Merge(t.Context(), paths)
			if err != nil {
				t.Fatalf("%s from %s: %v", path, what, err)
			}
			got.Timing.Seconds = want.Timing.Seconds
			if filepath.Dir(folder) == filepath.FromSlash(present) { // its exact values are solved afresh
				for i := range min(len(got.Results), len(want.Results)) {
					got.Results[i].Exact, got.Results[i].ExactError = want.Results[i].Exact, want.Results[i].ExactError
				}
			}
			wantSameJSON(t, path+" from "+what, must(json.Marshal(got)), must(json.Marshal(&want)))
		}
		check("the parts", whole, must(filepath.Glob(filepath.Join(folder, "*.part")))...)
		check("their checkpoint", "", whole)
		for _, checkpoint := range must(filepath.Glob(filepath.Join(folder, "*.ckpt"))) {
			check("the saved checkpoint", "", checkpoint)
		}
	}
}

// wantSameJSON compares every field. The samples are from amd64, and on another
// architecture the last digits of a bound may differ.
func wantSameJSON(t *testing.T, what string, got, want []byte) {
	t.Helper()
	a, b := strings.Split(string(got), ","), strings.Split(string(want), ",")
	number := func(field string) float64 {
		x, _ := strconv.ParseFloat(strings.TrimRight(field[strings.LastIndex(field, ":")+1:], "}]"), 64)
		return x
	}
	for i := range min(len(a), len(b)) {
		if a[i] != b[i] && (runtime.GOARCH == "amd64" || !(math.Abs(number(a[i])/number(b[i])-1) < 1e-9)) {
			t.Errorf("%s: after %s comes %s, want %s", what, a[max(0, i-8):i], a[i], b[i])
			return
		}
	}
	if len(a) != len(b) {
		t.Errorf("%s: %d fields, want %d", what, len(a), len(b))
	}
}
