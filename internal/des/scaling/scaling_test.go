package scaling

import (
	"context"
	"errors"
	"runtime"
	"slices"
	"testing"
	"time"

	"github.com/mcsim/mcsim/internal/des/job"
	"github.com/mcsim/mcsim/internal/spec"
	"github.com/mcsim/mcsim/scenarios"
)

func TestDoublings(t *testing.T) {
	for most, want := range map[int][]int{1: {1}, 2: {1, 2}, 6: {1, 2, 4, 6}, 8: {1, 2, 4, 8}} {
		if got := doublings(most); !slices.Equal(got, want) {
			t.Errorf("%d: %v", most, got)
		}
	}
}

func TestMeasure(t *testing.T) {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(4))
	loaded, err := scenarios.Load("parallel")
	if err != nil {
		t.Fatal(err)
	}
	m, o := spec.Open((*spec.Sealed)(loaded)), job.Options{Workers: 3, MaxTime: 10 * time.Millisecond}
	r, err := Measure(t.Context(), m, o)
	if err != nil || len(r.Rows) != 3 || r.Cores != 4 || r.Processor == "" || r.Partial {
		t.Fatalf("%+v, %v", r, err)
	}
	for i, row := range r.Rows {
		// Each run of this model is the failure of its two units.
		if row.Workers != i+1 || row.Runs == 0 || row.EventsPerSecond != 2*row.RunsPerSecond ||
			row.Efficiency != row.RunsPerSecond/r.Rows[0].RunsPerSecond/float64(i+1) {
			t.Errorf("%+v", row)
		}
	}

	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	o.Progress = func(int64, int64) { cancel() }
	if r, err = Measure(ctx, m, o); !errors.Is(err, context.Canceled) || !r.Partial || len(r.Rows) != 1 {
		t.Errorf("after an interrupt: %+v, %v", r, err)
	}
}
