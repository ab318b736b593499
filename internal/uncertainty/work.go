package uncertainty

import (
	"cmp"
	"context"
	"errors"
	"maps"
	"sync"
	"time"

	"github.com/mcsim/mcsim/internal/variants"
	"github.com/mcsim/mcsim/result"
)

// Run goes on from a state until the study is done. If ctx ends first, it returns
// ctx's error, beside a partial result if there is one.
func (s *Study) Run(ctx context.Context, state *State) (*result.Result, error) {
	err := s.WorkShard(ctx, state, 0, 1)
	if err != nil && ctx.Err() == nil {
		return nil, err
	}
	r, refusal := s.Result(state)
	switch {
	case refusal != nil:
		return nil, refusal
	case err == nil:
		return r, nil
	case len(r.Results) == 0:
		return nil, ctx.Err()
	}
	r.Partial, r.Notes = true, append(r.Notes, "partial: the work was cut short, so the figures are from the samples and cuts that were finished")
	return r, ctx.Err()
}

// WorkShard makes those pieces of shard i of n, counted from 0, that the state lacks.
// If ctx ends first, the state keeps what was finished.
func (s *Study) WorkShard(ctx context.Context, state *State, i, n int) error {
	var todo []int
	total := s.Done(state)
	for ; i < s.pieces(); i += n {
		if _, count := s.samplesOf(i); state.Pieces[i] == nil {
			todo, total = append(todo, i), total+int64(max(count, 1))
		}
	}
	var lock sync.Mutex
	var leftOut int
	finished := make(chan error)
	go func() {
		workers := make([]*worker, s.Workers)
		finished <- variants.Each(s.Workers, len(todo), func(w, k int) error {
			if workers[w] == nil {
				workers[w] = s.newWorker()
			}
			p, err := workers[w].make(ctx, todo[k])
			if err != nil || ctx.Err() != nil { // the solver gives up without a word
				return cmp.Or(ctx.Err(), err)
			}
			lock.Lock()
			defer lock.Unlock()
			if state.Pieces[todo[k]], leftOut = p, leftOut+len(p.LeftOut); leftOut > s.mayLeaveOut() {
				return errTooManyLeftOut
			}
			return nil
		})
	}()
	for {
		select {
		case err := <-finished:
			if ctx.Err() != nil && err != nil {
				return ctx.Err()
			} else if errors.Is(err, errTooManyLeftOut) {
				_, _, err = s.present(state)
			}
			return err
		case <-time.After(200 * time.Millisecond):
		}
		lock.Lock()
		now := &State{maps.Clone(state.Pieces)}
		lock.Unlock()
		if s.Progress != nil {
			s.Progress(s.Done(now), total)
		}
		if s.Save != nil {
			s.Save(now)
		}
	}
}

var errTooManyLeftOut = errors.New("too many samples have no model")

// mayLeaveOut is the most samples that may have no model. So few only cut off the far
// tail of a distribution, and should not end a long study by chance.
func (s *Study) mayLeaveOut() int { return max(int(s.Samples/1000), 1) }

func (w *worker) make(ctx context.Context, piece int) (*Piece, error) {
	switch first, count := w.samplesOf(piece); {
	case piece < w.cutPieces():
		return w.cut(ctx, alphas[piece])
	case count == 0:
		return w.control(ctx, piece-w.cutPieces())
	default:
		return w.sample(ctx, first, count)
	}
}
