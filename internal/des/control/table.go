package control

import (
	"math"

	"github.com/mcsim/mcsim/internal/numeric/kernel"
	"github.com/mcsim/mcsim/rng"
)

// table cuts the ages of a life into cells, 16 to each doubling, so that the first bits of
// an age give its cell. The first cell reaches down to 0, and the last has no end.
type table struct {
	dist    rng.Dist
	scale   float64 // makes the age of preventive work a power of 2, and so the edge of a cell
	first   int     // the bits of the first cell
	cells   []cell
	renewal int // the cell that preventive work keeps a unit from reaching, or the last
}

type cell struct {
	spent float64 // the cumulative hazard where it starts
	rate  float64 // the mean hazard in it; 0 in the first and the last
	// chances is the sum, over the cells before it, of the chance of failing in a cell once it is reached.
	chances float64
}

type tableKey struct {
	dist  rng.Dist
	atAge float64
}

const (
	cellShift = 52 - 4
	mostCells = 24 << 4
)

func (t *table) fill(key tableKey, horizon float64) {
	if t.dist, t.scale = key.dist, 1; !math.IsInf(key.atAge, 1) {
		t.scale = 1 / key.atAge
	}
	t.first = t.bits(min(horizon, key.atAge, t.dist.AtCumHazard(1)) / 128)
	t.cells = make([]cell, min(max(t.bits(t.dist.AtCumHazard(20))-t.first, 0), mostCells)+2)
	t.renewal = t.cell(key.atAge * (1 + 1e-9))
	from := 0.0
	for i := 1; i < len(t.cells); i++ {
		before, c := &t.cells[i-1], &t.cells[i]
		to := math.Float64frombits(uint64(t.first+i)<<cellShift) / t.scale
		c.spent, c.chances = t.dist.CumHazard(to), before.chances
		if gain := c.spent - before.spent; gain > 0 {
			if c.chances += 1 - kernel.Exp(-gain); i > 1 && !math.IsInf(gain, 1) {
				before.rate = gain / (to - from)
			}
		}
		from = to
	}
}

func (t *table) bits(age float64) int { return int(math.Float64bits(age*t.scale) >> cellShift) }

func (t *table) cell(age float64) int { return min(max(t.bits(age)-t.first, 0), len(t.cells)-1) }
