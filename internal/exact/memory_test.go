package exact

import (
	"errors"
	"runtime"
	"strings"
	"testing"

	"github.com/mcsim/mcsim/internal/exact/statespace"
	"github.com/mcsim/mcsim/internal/exact/work"
)

func TestALimitOnMemoryRefusesOnlyWhatDoesNotFit(t *testing.T) {
	if testing.Short() {
		t.Skip("the chains are large")
	}
	var stats runtime.MemStats
	runtime.GC()
	runtime.ReadMemStats(&stats)
	work.LimitMemory(int64(stats.HeapAlloc) + 32<<20)
	defer work.LimitMemory(0)

	small := unlikeUnits(t, 10, inParallel(10, 1))
	checkMethod(t, solveUndivided, small, 1e-10, figure{"unavailability", 1e6, 0, inParallel(10, 1).at(10, 1e6)})
	_, reasons := ask(t, unlikeUnits(t, 18, inParallel(18, 1)), Full, figure{id: "mttf"})
	if !errors.Is(reasons[0], statespace.ErrTooLarge) || !strings.Contains(reasons[0].Error(), "memory") {
		t.Error("57 MB of transitions give", reasons[0])
	}
}
