package variants

import (
	"cmp"
	"fmt"
	"runtime"
	"runtime/debug"
	"sync"
	"sync/atomic"
)

// GroupBy groups the indexes of items with equal keys, in order of first appearance.
func GroupBy[T any, K comparable](items []T, key func(T) K) (groups [][]int) {
	at := map[K]int{}
	for i, item := range items {
		k := key(item)
		if _, ok := at[k]; !ok {
			at[k], groups = len(groups), append(groups, nil)
		}
		groups[at[k]] = append(groups[at[k]], i)
	}
	return groups
}

// Pick returns the items at some indexes.
func Pick[T any](items []T, indexes []int) []T {
	picked := make([]T, len(indexes))
	for k, i := range indexes {
		picked[k] = items[i]
	}
	return picked
}

// Each hands tasks in order to so many numbered workers, or with 0 to one for each core, until one
// fails. It returns the error of the earliest task that has. No worker's number reaches that of the tasks.
func Each(workers, tasks int, do func(worker, task int) error) error {
	var next atomic.Int64
	var group sync.WaitGroup
	failures := make([]error, tasks)
	for w := range min(cmp.Or(workers, runtime.GOMAXPROCS(0)), tasks) {
		group.Go(func() {
			for k := int(next.Add(1) - 1); k < tasks; k = int(next.Add(1) - 1) {
				if failures[k] = guarded(func() error { return do(w, k) }); failures[k] != nil {
					next.Store(int64(tasks))
				}
			}
		})
	}
	group.Wait()
	return cmp.Or(failures...)
}

// guarded turns a panic into an error, since nobody else can catch it on a worker's goroutine.
func guarded(do func() error) (err error) {
	defer func() {
		if fault := recover(); fault != nil {
			err = fmt.Errorf("internal error: %v\n%s", fault, debug.Stack())
		}
	}()
	return do()
}
