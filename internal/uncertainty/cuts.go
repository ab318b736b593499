package uncertainty

import (
	"cmp"
	"context"
	"errors"
	"hash/maphash"
	"math"
	"slices"

	"github.com/mcsim/mcsim/internal/numeric/kernel"
	"github.com/mcsim/mcsim/internal/numeric/sobol"
	"github.com/mcsim/mcsim/internal/spec"
)

// alphas are the cuts. By Zadeh's extension principle, the cut of a measure is its range
// over the box that the same cuts of the params make.
var alphas = [...]float64{0, 0.25, 0.5, 0.75, 1}

// A piece has, for each figure, the low and the high end of its cut, and the allowance for noise that is in them.
const cutWidth = 3

// The limits on a search, in variants.
const (
	mostScattered  = 1024
	mostMoves      = 100     // at one length of step
	mostRemembered = 1 << 22 // values
	// endRuns multiplies the runs at the ends that a search has found.
	endRuns = 8
)

// within returns the value that lies a share of the way through a cut.
func within(d *spec.Doubt, alpha, share float64) float64 {
	low, high := d.Cut(alpha)
	if share == 1 {
		return high
	}
	return low + float64(share*(high-low))
}

// search looks for the ends of every figure over one box. A point has a share of the way
// along each side. The figures share the variants, so those that peak together cost little more than one.
type search struct {
	*worker
	ctx   context.Context
	alpha float64
	sides []int // the places among the doubted params of those that can move
	piece *Piece
	err   error

	hash  maphash.Seed
	known map[uint64][]float64
}

func (w *worker) cut(ctx context.Context, alpha float64) (*Piece, error) {
	s := &search{worker: w, ctx: ctx, alpha: alpha, piece: &Piece{}, hash: maphash.MakeSeed(), known: map[uint64][]float64{}}
	for j, i := range w.doubted {
		if d := w.Model.Params[i].Doubt; d.Law == nil && within(d, alpha, 0) < within(d, alpha, 1) {
			s.sides = append(s.sides, j)
		}
	}
	starts := s.scatter()
	for _, f := range w.figures {
		ends := [cutWidth]float64{math.NaN(), math.NaN()}
		for side := 0; side < 2 && f.reason == nil; side++ {
			var noise float64
			ends[side], noise = s.end(f, starts, float64(2*side-1))
			ends[2] = max(ends[2], noise)
		}
		s.piece.Values = append(s.piece.Values, ends[:]...)
	}
	if invalid, ok := errors.AsType[leftOut](s.err); ok {
		return nil, spec.Refuse("%v; the model must hold for all the values of a fuzzy param", invalid)
	}
	return s.piece, s.err
}

// thorough says that variants are cheap enough for a search from several starts, on a finer grid.
func (s *search) thorough() bool { return s.cost*float64(len(s.sides)) < s.Work/4000 }

// scatter returns the middle of the box, its corners if they are few, and points spread evenly through it.
func (s *search) scatter() [][]float64 {
	count := powerOfTwo(min(max(s.Work/s.cost/float64(8*len(alphas)), 8), mostScattered))
	if len(s.sides) == 0 {
		return [][]float64{nil}
	}
	points := [][]float64{slices.Repeat([]float64{0.5}, len(s.sides))}
	for corner := 0; len(s.sides) <= math.Ilogb(float64(count))+1 && corner < 1<<len(s.sides); corner++ {
		point := make([]float64, len(s.sides))
		for k := range point {
			point[k] = float64(corner >> k & 1)
		}
		points = append(points, point)
	}
	inner, words := make([][]float64, count), make([]uint64, count)
	for k, polynomial := range sobol.Polynomials(len(s.sides)) {
		c := sobol.New(polynomial, searchKey, uint64(k))
		c.Fill(words, 1, 0)
		for i, word := range words {
			inner[i] = append(inner[i], kernel.Uniform(word))
		}
	}
	return append(points, inner...)
}

// at returns the sample of a point: on the random numbers that the whole search shares, or from further fresh runs.
func (s *search) at(point []float64, fresh bool) []float64 {
	var h maphash.Hash
	h.SetSeed(s.hash)
	maphash.WriteComparable(&h, fresh)
	values := s.pointValues()
	for k, j := range s.sides {
		values[j] = within(s.Model.Params[s.doubted[j]].Doubt, s.alpha, point[k])
		maphash.WriteComparable(&h, values[j])
	}
	sample := s.known[h.Sum64()]
	if sample != nil {
		return sample
	}
	if len(s.known)*s.width > mostRemembered {
		clear(s.known)
	}
	own := stream{keys: [3]uint64{s.Seed, searchKey}, times: 1}
	if fresh {
		own = stream{keys: [3]uint64{s.Seed, endsKey}, times: endRuns, bounds: true}
	}
	sample = make([]float64, s.width)
	if s.err = cmp.Or(s.err, s.ctx.Err()); s.err == nil {
		s.err = s.evaluate(s.ctx, values, own, sample, s.piece)
	}
	s.known[h.Sum64()] = sample
	return sample
}

// end returns the greatest value of a figure, or with a sign of -1 the least. That of a simulated
// one is the far bound of its interval, from fresh runs, since the best point is partly the luckiest.
func (s *search) end(f figure, starts [][]float64, sign float64) (end, noise float64) {
	unknown := false
	height := func(point []float64) float64 {
		x := s.at(point, false)[f.at]
		unknown = unknown || math.IsNaN(x)
		return sign * x
	}
	heights, order := make([]float64, len(starts)), make([]int, len(starts))
	for i, point := range starts {
		heights[i], order[i] = height(point), i
	}
	slices.SortStableFunc(order, func(i, j int) int { return cmp.Compare(heights[j], heights[i]) })
	tries := 1
	if s.thorough() && !f.simulated {
		tries = 4
	}
	var best []float64
	for n, i := range order[:min(tries, len(order))] {
		if top := s.climb(height, slices.Clone(starts[i]), f.simulated); n == 0 || height(top) > height(best) {
			best = top
		}
	}
	switch {
	case unknown:
		return math.NaN(), 0
	case !f.simulated:
		return sign * height(best), 0
	}
	// Noise may have stopped the search short of a corner.
	corner := slices.Clone(best)
	for k := range corner {
		corner[k] = math.Round(corner[k])
	}
	end = math.Inf(-1)
	for _, point := range [][]float64{best, corner} {
		sample := s.at(point, true)[f.at:]
		if bound := max(sign*sample[lowAt], sign*sample[highAt]); math.IsNaN(sample[wholeAt]) {
			return math.NaN(), 0
		} else if bound > end {
			if end, noise = bound, 0; bound > sign*sample[wholeAt] {
				noise = bound - sign*sample[wholeAt]
			}
		}
	}
	return sign * end, noise
}

// climb looks along the whole of each side in turn, which finds a far peak, and then
// closes in by a compass search with ever shorter steps.
func (s *search) climb(height func([]float64) float64, point []float64, noisy bool) []float64 {
	top := height(point)
	try := func(k int, to float64) bool {
		from := point[k]
		point[k] = min(max(to, 0), 1)
		if h := height(point); h > top {
			top = h
			return true
		}
		point[k] = from
		return false
	}
	repeat := func(most int, move func(k int) bool) {
		for moved := true; moved && most > 0 && s.err == nil; most-- {
			moved = false
			for k := range point {
				moved = move(k) || moved
			}
		}
	}
	grid, finest, moves := 4.0, 1e-4, mostMoves
	if noisy {
		finest, moves = 0.05, 2
	} else if s.thorough() {
		grid, finest = 16, 1e-8
	}
	repeat(moves, func(k int) (moved bool) {
		for i := 0.0; i <= grid; i++ {
			moved = try(k, i/grid) || moved
		}
		return moved
	})
	for step := 0.5 / grid; step > finest; step /= 2 {
		repeat(moves, func(k int) bool { return try(k, point[k]+step) || try(k, point[k]-step) })
	}
	return point
}
