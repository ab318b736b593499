package job

import (
	"context"
	"fmt"
	"runtime/debug"
	"sync"
	"sync/atomic"
	"time"

	"github.com/mcsim/mcsim/internal/des/plan"
	"github.com/mcsim/mcsim/internal/numeric/cacheline"
)

const (
	handOverEvery = 200 * time.Millisecond
	saveEvery     = time.Second
	firstSave     = 25 * time.Millisecond
	// grace is how long a batch under way may take once the work is to stop.
	// Dropping it at once would favour short runs (Glynn and Heidelberger,
	// "Analysis of parallel replicated simulations under a completion time
	// constraint", 1991).
	grace = time.Second
)

// worker keeps its own tally, and hands it over a few times a second. Between
// those, workers share nothing but the counter from which they claim batches.
type worker struct {
	_ cacheline.Pad
	*plan.Worker
	tally *plan.Tally
	done  []Span
	_     cacheline.Pad
}

// workerPool is the workers of one call of Work, and what they share.
type workerPool struct {
	*Job
	todo  []Span
	start time.Time
	_     cacheline.Pad
	next  atomic.Int64 // counts the batches that have been claimed
	_     cacheline.Pad

	lock  sync.Mutex
	state *State
	first sharedBatch
}

// Work makes those runs of a span that the state lacks. The span starts where a
// batch does. If ctx ends first, the state keeps what was finished.
func (j *Job) Work(ctx context.Context, s *State, want Span) error {
	if s.Tail != nil && s.TailFirst+s.Tail.Runs != want.End {
		s.Tail, s.TailFirst = nil, 0
	}
	pool := &workerPool{Job: j, todo: s.Missing(want), start: time.Now(), state: s}

	stopping, stop := context.WithCancelCause(ctx)
	defer stop(nil)
	running, abort := context.WithCancel(context.WithoutCancel(ctx))
	defer abort()
	wait := grace
	if j.MaxTime > 0 && j.answered {
		wait = min(grace, j.MaxTime/4)
	}
	defer context.AfterFunc(stopping, func() { time.AfterFunc(wait, abort) })()

	pool.shareFirst()
	var group sync.WaitGroup
	for _, w := range pool.workersNeeded() {
		group.Go(func() {
			if err := pool.work(stopping, running, w); err != nil {
				*w = worker{}
				stop(err)
				abort()
			}
		})
	}
	finished := make(chan struct{})
	go func() {
		group.Wait()
		close(finished)
	}()
	pool.monitor(finished, stop, want.End)

	if j.Save != nil {
		if err := j.Save(s); err != nil {
			return err
		}
	}
	if len(s.Missing(want)) == 0 {
		return nil
	}
	if ctx.Err() != nil {
		return ctx.Err()
	}
	return context.Cause(stopping)
}

// workersNeeded returns no more workers than there are batches and pieces.
func (pool *workerPool) workersNeeded() []*worker {
	var batches int64
	for _, span := range pool.todo {
		batches += pool.batchesIn(span)
	}
	n := int(min(int64(pool.Workers), batches+int64(len(pool.first.pieces))))
	for len(pool.workers) < n {
		pool.workers = append(pool.workers, &worker{})
	}
	return pool.workers[:n]
}

func (pool *workerPool) batchesIn(span Span) int64 {
	return (span.End - span.First + pool.Plan.Batch - 1) / pool.Plan.Batch
}

func (pool *workerPool) claim() (batch Span, ok bool) {
	i := pool.next.Add(1) - 1
	for _, span := range pool.todo {
		if n := pool.batchesIn(span); i >= n {
			i -= n
			continue
		}
		first := span.First + i*pool.Plan.Batch
		return Span{first, min(first+pool.Plan.Batch, span.End)}, true
	}
	return Span{}, false
}

func (pool *workerPool) work(stopping, running context.Context, w *worker) (err error) {
	defer func() {
		// Nobody else can catch a panic on this goroutine.
		if fault := recover(); fault != nil {
			err = fmt.Errorf("internal error: %v\n%s", fault, debug.Stack())
		}
	}()
	if w.Worker == nil {
		w.Worker, w.tally = pool.Plan.NewWorker(), pool.Plan.NewTally()
	}
	w.tally.Reset()
	pool.lock.Lock()
	w.tally.CapLike(pool.state.Tally)
	pool.lock.Unlock()
	// A job whose time is up before it starts still makes one batch.
	if stopping.Err() == nil || pool.MaxTime > 0 {
		if err := pool.workShared(running, w); err != nil {
			return err
		}
	}
	for handed := time.Now(); stopping.Err() == nil || pool.next.Load() == 0 && pool.MaxTime > 0; {
		batch, ok := pool.claim()
		if !ok {
			break
		}
		if batch.End-batch.First < pool.Plan.Batch {
			if err := pool.workTail(running, w, batch); err != nil {
				return err
			}
			continue
		}
		if err := w.Run(running, pool.Seed, batch.First, batch.End, w.tally); err != nil {
			return err
		}
		if w.done = append(w.done, batch); time.Since(handed) > pool.pause(handed, handOverEvery)/2 {
			if err := pool.handOver(w); err != nil {
				return err
			}
			handed = time.Now()
		}
	}
	return pool.handOver(w)
}

func (pool *workerPool) workTail(ctx context.Context, w *worker, batch Span) error {
	tail := pool.Plan.NewTally()
	tail.CapLike(w.tally)
	if err := w.Run(ctx, pool.Seed, batch.First, batch.End, tail); err != nil {
		return err
	}
	pool.lock.Lock()
	defer pool.lock.Unlock()
	pool.state.Tail, pool.state.TailFirst = tail, batch.First
	return nil
}

func (pool *workerPool) handOver(w *worker) error {
	pool.lock.Lock()
	defer pool.lock.Unlock()
	err := pool.state.Merge(&State{Done: w.done, Tally: w.tally})
	w.done = w.done[:0]
	w.tally.Reset()
	w.tally.CapLike(pool.state.Tally)
	return err
}

// pause returns how long to wait from some moment. In work that is saved, the
// pauses start short and double up to the usual one, so that a job gets ahead
// even if it is never left alone for a whole second.
func (pool *workerPool) pause(from time.Time, usual time.Duration) time.Duration {
	if pool.Save == nil {
		return usual
	}
	return min(usual, max(firstSave, from.Sub(pool.start)))
}

// monitor reports progress and saves the state until the workers have finished.
func (pool *workerPool) monitor(finished <-chan struct{}, stop context.CancelCauseFunc, total int64) {
	if total == MaxRuns {
		total = 0
	}
	for saved := pool.start; ; {
		select {
		case <-finished:
			return
		case <-time.After(pool.pause(time.Now(), handOverEvery)):
		}
		var snapshot *State
		pool.lock.Lock()
		done := pool.state.Runs()
		if pool.Save != nil && time.Since(saved) > pool.pause(saved, saveEvery)-pool.pause(saved, handOverEvery)/2 {
			snapshot, saved = pool.NewState(), time.Now()
			snapshot.Round = pool.state.Round
			_ = snapshot.Merge(pool.state) // an empty state of the same plan takes anything
		}
		pool.lock.Unlock()
		if pool.Progress != nil {
			pool.Progress(done, total)
		}
		if snapshot != nil {
			if err := pool.Save(snapshot); err != nil {
				stop(err)
			}
		}
	}
}
