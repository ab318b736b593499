package variants

import (
	"slices"
	"testing"

	"github.com/mcsim/mcsim/internal/des/job"
)

func TestDealGivesEachPieceOnceAndEvenLoads(t *testing.T) {
	for _, c := range [][2]int64{{1, 1}, {1, 1000}, {7, 3}, {33, 8}, {100, 1000}, {1000, 10}, {10_000, 100}, {10_000, 1000}} {
		points, n := c[0], c[1]
		seen, loads, total := map[piece]bool{}, make([]float64, n), 0.0
		var of int64
		for i := range n {
			for _, p := range deal(points, piecesOfPoint(points, n), i, n) {
				if seen[p] || p.point >= points || p.index >= p.of {
					t.Fatalf("%v: %v is dealt twice, or is no piece", c, p)
				}
				// The cost grows tenfold along an inner axis of ten values.
				cost := float64(1+p.point%10) / float64(p.of)
				seen[p], of, loads[i], total = true, p.of, loads[i]+cost, total+cost
			}
		}
		if most := slices.Max(loads) * float64(n) / total; int64(len(seen)) != points*of || most > 1.25 {
			t.Errorf("%v: %d pieces, and the heaviest shard has %.2f times its share", c, len(seen), most)
		}
	}
}

func TestAShardPlansOnlyWhatItNeeds(t *testing.T) {
	m := parse(repairable)
	s := must(NewSeries(t.Context(), m, []Axis{{"l", must(m.Numbers("1:2:0.001"))}}, job.Options{Runs: 10}))
	if err := s.WorkShard(t.Context(), s.NewStates(), 7, 100); err != nil {
		t.Fatal(err)
	}
	if planned := slices.DeleteFunc(s.jobs, func(j *job.Job) bool { return j == nil }); len(planned) > 2*piecesPerShard {
		t.Errorf("%d points were planned", len(planned))
	}
}
