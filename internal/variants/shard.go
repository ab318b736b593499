package variants

import (
	"context"
	"fmt"
	"math/bits"
)

// piecesPerShard is enough for the costs of the points to even out, and few
// enough that a shard of a large sweep plans only a few of them.
const piecesPerShard = 32

// piece is the index-th of so many equal shares of a point's runs.
type piece struct{ point, index, of int64 }

func piecesOfPoint(points, shards int64) int64 {
	return min(shards, (piecesPerShard*shards+points-1)/points)
}

// deal returns the pieces of shard i of n, counted from 0. Each point has so many, and those of all
// points are dealt out in turn. Each lap starts at another shard, stepping by
// the golden ratio, or a shard might get the same value of an axis every time.
func deal(points, each, i, n int64) (hand []piece) {
	for lap := int64(0); lap*n < points*each; lap++ {
		turn, _ := bits.Mul64(uint64(lap)*0x9e3779b97f4a7c15, uint64(n))
		if k := lap*n + (i+int64(turn))%n; k < points*each {
			hand = append(hand, piece{k / each, k % each, each})
		}
	}
	return hand
}

// WorkShard makes those runs of shard i of n, counted from 0, that the states
// lack. If ctx ends first, the states keep what was finished.
func (s *Series) WorkShard(ctx context.Context, states States, i, n int64) error {
	points := int64(len(s.points))
	each := piecesOfPoint(points, n)
	if s.Budgeted() {
		each = 1 // its rounds follow from all its runs, and take only seconds
	}
	hand := deal(points, each, i, n)
	for done, p := range hand {
		at := int(p.point)
		if _, err := s.Job(ctx, at); err != nil {
			return err
		}
		j := s.begin(at, states)
		span := j.Shard(p.index, p.of)
		if !s.Budgeted() && len(states[at].Missing(span)) == 0 {
			continue
		}
		j.Progress = func(runs, _ int64) { s.progress(runs, max(runs, span.End-span.First)) }
		if len(s.Axes) > 0 {
			j.Progress = func(int64, int64) { s.progress(int64(done), int64(len(hand))) }
			j.Progress(0, 0)
		}
		var err error
		if s.Budgeted() {
			err = j.Spend(ctx, states[at])
		} else {
			err = j.Work(ctx, states[at], span)
		}
		if err != nil {
			return fmt.Errorf("%s%w", s.at(at), err)
		}
	}
	return nil
}
