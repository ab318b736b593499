// Package benchmarks holds the benchmark models and baselines, and the Go
// benchmarks and coverage studies that use them.
package benchmarks_test

import (
	"fmt"
	"path/filepath"
	"testing"

	"github.com/mcsim/mcsim/internal/des/job"
	"github.com/mcsim/mcsim/internal/des/plan"
	"github.com/mcsim/mcsim/internal/spec"
	"github.com/mcsim/mcsim/model"
	"github.com/mcsim/mcsim/scenarios"
)

func load(tb testing.TB, path string, params map[string]float64) *model.Model {
	tb.Helper()
	m, err := model.Load(path)
	if err == nil {
		m, err = m.With(model.Changes{Params: params})
	}
	if err != nil {
		tb.Fatal(err)
	}
	return m
}

func newJob(tb testing.TB, public *model.Model, o job.Options) *job.Job {
	tb.Helper()
	m := spec.Open((*spec.Sealed)(public))
	queries, err := m.Queries()
	if err != nil {
		tb.Fatal(err)
	}
	j, err := job.New(tb.Context(), m, queries, o)
	if err != nil {
		tb.Fatal(err)
	}
	return j
}

// Benchmarks are seldom run, so a model that no longer loads would go unnoticed.
func TestModelsLoad(t *testing.T) {
	paths, err := filepath.Glob("models/*.yaml")
	rare, _ := filepath.Glob("rare/*.yaml")
	if err != nil || len(paths) == 0 || len(rare) == 0 {
		t.Fatal("no models found:", err)
	}
	for _, path := range append(paths, rare...) {
		if queries, err := spec.Open((*spec.Sealed)(load(t, path, nil))).Queries(); err != nil || len(queries) == 0 {
			t.Errorf("%s asks for nothing: %v", path, err)
		}
	}
}

// batches times one worker. An operation is a batch, whose size differs between models.
func batches(b *testing.B, m *model.Model) {
	var o job.Options
	o.Method = plan.Plain
	p := newJob(b, m, o).Plan
	worker, tally := p.NewWorker(), p.NewTally()
	b.ReportAllocs()
	for b.Loop() {
		if err := worker.Run(b.Context(), 1, tally.Runs, tally.Runs+p.Batch, tally); err != nil {
			b.Fatal(err)
		}
	}
	spent := float64(b.Elapsed().Nanoseconds())
	b.ReportMetric(spent/float64(tally.Runs), "ns/run")
	b.ReportMetric(spent/float64(tally.Events()), "ns/event")
}

func BenchmarkModel(b *testing.B) {
	for _, name := range []string{"markov", "plant", "station", "wearout", "works"} {
		b.Run(name, func(b *testing.B) { batches(b, load(b, "models/"+name+".yaml", nil)) })
	}
}

func BenchmarkFleet(b *testing.B) {
	for _, n := range []float64{100, 1000, 10_000} {
		b.Run(fmt.Sprint("n=", n), func(b *testing.B) { batches(b, load(b, "models/fleet.yaml", map[string]float64{"n": n})) })
	}
}

func BenchmarkScenario(b *testing.B) {
	for _, name := range []string{"feeding", "feeding-weibull", "coal-plant"} {
		b.Run(name, func(b *testing.B) {
			m, err := scenarios.Load(name)
			if err != nil {
				b.Fatal(err)
			}
			batches(b, m)
		})
	}
}
