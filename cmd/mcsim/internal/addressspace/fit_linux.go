package addressspace

import (
	"fmt"
	"math"
	"os"
	"runtime"
	"runtime/debug"
	"syscall"
)

func init() {
	var limit syscall.Rlimit
	if syscall.Getrlimit(syscall.RLIMIT_AS, &limit) != nil || limit.Cur > math.MaxInt64 {
		return
	}
	// A plain go install links the C library, which reserves 64 MiB for each
	// thread unless it is told otherwise at the start of the process.
	const arenas = "MALLOC_ARENA_MAX"
	if self, err := os.Executable(); linksC && err == nil && os.Getenv(arenas) == "" && os.Setenv(arenas, "1") == nil {
		_ = syscall.Exec(self, os.Args, os.Environ()) //nolint:gosec // This program again; if that fails, it goes on as it is.
	}
	var pages int64
	statm, _ := os.ReadFile("/proc/self/statm")
	if _, err := fmt.Sscan(string(statm), &pages); err != nil {
		return
	}
	const stack, leastRoom = 8 << 20, 64 << 20
	room := max(int64(limit.Cur)-pages*int64(os.Getpagesize()), leastRoom)
	// The stacks of the threads may take a third. The heap's holes take some of the rest.
	if threads := int(room / 3 / stack); threads < runtime.GOMAXPROCS(0) {
		runtime.GOMAXPROCS(threads)
	}
	debug.SetMemoryLimit(min(debug.SetMemoryLimit(-1), room/2))
	Heap = room * 3 / 5
}
