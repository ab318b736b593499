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

// shift is one spell of work on some spans.
type shift struct {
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
	sh := &shift{Job: j, todo: s.Missing(want), start: time.Now(), state: s}

	stopping, stop := context.WithCancelCause(ctx)
	defer stop(nil)
	running, abort := context.WithCancel(context.WithoutCancel(ctx))
	defer abort()
	wait := grace
	if j.MaxTime > 0 && j.answered {
		wait = min(grace, j.MaxTime/4)
	}
	defer context.AfterFunc(stopping, func() { time.AfterFunc(wait, abort) })()

	sh.shareFirst()
	var group sync.WaitGroup
	for _, w := range sh.hire() {
		group.Go(func() {
			if err := sh.work(stopping, running, w); err != nil {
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
	sh.oversee(finished, stop, want.End)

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

// hire returns the workers for a shift, no more than it has batches and pieces.
func (sh *shift) hire() []*worker {
	var batches int64
	for _, span := range sh.todo {
		batches += sh.batchesIn(span)
	}
	n := int(min(int64(sh.Workers), batches+int64(len(sh.first.pieces))))
	for len(sh.workers) < n {
		sh.workers = append(sh.workers, &worker{})
	}
	return sh.workers[:n]
}

func (sh *shift) batchesIn(span Span) int64 {
	return (span.End - span.First + sh.Plan.Batch - 1) / sh.Plan.Batch
}

func (sh *shift) claim() (batch Span, ok bool) {
	i := sh.next.Add(1) - 1
	for _, span := range sh.todo {
		if n := sh.batchesIn(span); i >= n {
			i -= n
			continue
		}
		first := span.First + i*sh.Plan.Batch
		return Span{first, min(first+sh.Plan.Batch, span.End)}, true
	}
	return Span{}, false
}

func (sh *shift) work(stopping, running context.Context, w *worker) (err error) {
	defer func() {
		// Nobody else can catch a panic on this goroutine.
		if fault := recover(); fault != nil {
			err = fmt.Errorf("internal error: %v\n%s", fault, debug.Stack())
		}
	}()
	if w.Worker == nil {
		w.Worker, w.tally = sh.Plan.NewWorker(), sh.Plan.NewTally()
	}
	w.tally.Reset()
	sh.lock.Lock()
	w.tally.CapLike(sh.state.Tally)
	sh.lock.Unlock()
	// A job whose time is up before it starts still makes one batch.
	if stopping.Err() == nil || sh.MaxTime > 0 {
		if err := sh.workShared(running, w); err != nil {
			return err
		}
	}
	for handed := time.Now(); stopping.Err() == nil || sh.next.Load() == 0 && sh.MaxTime > 0; {
		batch, ok := sh.claim()
		if !ok {
			break
		}
		if batch.End-batch.First < sh.Plan.Batch {
			if err := sh.workTail(running, w, batch); err != nil {
				return err
			}
			continue
		}
		if err := w.Run(running, sh.Seed, batch.First, batch.End, w.tally); err != nil {
			return err
		}
		if w.done = append(w.done, batch); time.Since(handed) > sh.pause(handed, handOverEvery)/2 {
			if err := sh.handOver(w); err != nil {
				return err
			}
			handed = time.Now()
		}
	}
	return sh.handOver(w)
}

func (sh *shift) workTail(ctx context.Context, w *worker, batch Span) error {
	tail := sh.Plan.NewTally()
	tail.CapLike(w.tally)
	if err := w.Run(ctx, sh.Seed, batch.First, batch.End, tail); err != nil {
		return err
	}
	sh.lock.Lock()
	defer sh.lock.Unlock()
	sh.state.Tail, sh.state.TailFirst = tail, batch.First
	return nil
}

func (sh *shift) handOver(w *worker) error {
	sh.lock.Lock()
	defer sh.lock.Unlock()
	err := sh.state.Merge(&State{Done: w.done, Tally: w.tally})
	w.done = w.done[:0]
	w.tally.Reset()
	w.tally.CapLike(sh.state.Tally)
	return err
}

// pause returns how long to wait from some moment. In work that is saved, the
// pauses start short and double up to the usual one, so that a job gets ahead
// even if it is never left alone for a whole second.
func (sh *shift) pause(from time.Time, usual time.Duration) time.Duration {
	if sh.Save == nil {
		return usual
	}
	return min(usual, max(firstSave, from.Sub(sh.start)))
}

// oversee reports progress and saves the state until the workers have finished.
func (sh *shift) oversee(finished <-chan struct{}, stop context.CancelCauseFunc, total int64) {
	if total == MaxRuns {
		total = 0
	}
	for saved := sh.start; ; {
		select {
		case <-finished:
			return
		case <-time.After(sh.pause(time.Now(), handOverEvery)):
		}
		var snapshot *State
		sh.lock.Lock()
		done := sh.state.Runs()
		if sh.Save != nil && time.Since(saved) > sh.pause(saved, saveEvery)-sh.pause(saved, handOverEvery)/2 {
			snapshot, saved = sh.NewState(), time.Now()
			snapshot.Round = sh.state.Round
			_ = snapshot.Merge(sh.state) // an empty state of the same plan takes anything
		}
		sh.lock.Unlock()
		if sh.Progress != nil {
			sh.Progress(done, total)
		}
		if snapshot != nil {
			if err := sh.Save(snapshot); err != nil {
				stop(err)
			}
		}
	}
}
