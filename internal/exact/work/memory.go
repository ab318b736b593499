package work

import (
	"errors"
	"runtime"
	"runtime/metrics"
	"sync/atomic"
)

// ErrMemory says that the process has too little room for what was asked.
var ErrMemory = errors.New("the exact solver needs more memory than the cap on the process leaves")

var mostHeap atomic.Int64

// LimitMemory sets the size in bytes that the solver keeps the heap under. It is
// for a process that dies if it takes more than a cap. 0 lifts the limit.
func LimitMemory(bytes int64) { mostHeap.Store(bytes) }

// Room is called before so many bytes are allocated, and fails if the heap would
// pass its limit. It measures the heap and keeps no account, so it covers all the
// modules of a plant, and all the plants that are being solved side by side.
func Room(bytes int) error {
	most := mostHeap.Load()
	if most == 0 || heap()+int64(bytes) <= most {
		return nil
	}
	if int64(bytes) <= most {
		if runtime.GC(); heap()+int64(bytes) <= most {
			return nil
		}
	}
	return ErrMemory
}

func heap() int64 {
	sample := []metrics.Sample{{Name: "/memory/classes/heap/objects:bytes"}}
	metrics.Read(sample)
	return int64(sample[0].Value.Uint64())
}
