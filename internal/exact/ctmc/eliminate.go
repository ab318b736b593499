package ctmc

import (
	"container/heap"

	"github.com/mcsim/mcsim/internal/exact/work"
)

// mostFill bounds the transitions that elimination holds, at about linkBytes each.
const (
	mostFill  = 12_000_000
	linkBytes = 40
)

type link struct {
	state int32
	rate  wide
}

// reduction is a chain from which states are taken out one by one, with the
// paths through each turned into transitions.
type reduction struct {
	out          [][]link  // of a state that is gone: what led to it, over its exit rate
	in           [][]int32 // may name states that are gone
	inDegree     []int
	gone         []bool
	leak, source []wide
	at           []int // scratch: where a target is in the row being changed
	fill         int
}

// eliminate solves the balance equations by the method of Grassmann, Taksar and
// Heyman ("Regenerative analysis and steady state distributions for Markov chains",
// 1985): an exit rate is always the sum of its parts, never a difference. The
// state with the fewest paths through it goes first (Markowitz, "The elimination
// form of the inverse and its application to linear programming", 1957).
func eliminate(b *work.Budget, in *inflow, source []wide) ([]wide, error) {
	n := in.states()
	if len(in.from) > mostFill {
		return nil, work.ErrLimit
	}
	if err := b.Spend(float64(60*len(in.from) + 200*n)); err != nil {
		return nil, err
	}
	if err := work.Room(linkBytes*len(in.from) + stateBytes*n); err != nil {
		return nil, err
	}
	r := newReduction(in, source)
	weighed := r.fill
	queue := make(candidates, n)
	for k := range int32(n) {
		queue[k] = candidate{r.paths(k), k}
	}
	heap.Init(&queue)
	order := make([]int32, 0, n)
	for len(order) < n {
		next := heap.Pop(&queue).(candidate)
		k := next.state
		if r.gone[k] {
			continue
		}
		if now := r.paths(k); now > next.paths {
			heap.Push(&queue, candidate{now, k})
			continue
		}
		targets := r.out[k]
		if err := b.Spend(r.remove(k)); err != nil {
			return nil, err
		}
		if r.fill > mostFill {
			return nil, work.ErrLimit
		}
		if more := 1 << 18; r.fill > weighed+more {
			if err := work.Room(2 * linkBytes * more); err != nil {
				return nil, err
			}
			weighed = r.fill
		}
		order = append(order, k)
		// A state whose paths have grown is put back when it comes up. One with
		// few paths may have fewer than before, and has to come up sooner.
		for _, l := range targets {
			if paths := r.paths(l.state); paths <= next.paths {
				heap.Push(&queue, candidate{paths, l.state})
			}
		}
	}
	x := r.source
	for i := n - 1; i >= 0; i-- {
		k := order[i]
		for _, l := range r.out[k] {
			x[k] = x[k].plus(x[l.state].times(l.rate))
		}
	}
	return x, nil
}

func newReduction(in *inflow, source []wide) *reduction {
	n := in.states()
	r := &reduction{
		out: make([][]link, n), in: make([][]int32, n), inDegree: make([]int, n), gone: make([]bool, n),
		leak: widenAll(in.leak), source: make([]wide, n), at: make([]int, n), fill: len(in.from),
	}
	copy(r.source, source)
	for j := range n {
		r.inDegree[j] = in.row[j+1] - in.row[j]
		r.in[j] = make([]int32, 0, r.inDegree[j])
		for e := in.row[j]; e < in.row[j+1]; e++ {
			i, rate := in.transition(e)
			r.out[i], r.in[j] = append(r.out[i], link{int32(j), widen(rate)}), append(r.in[j], i)
		}
	}
	return r
}

func (r *reduction) paths(k int32) int { return r.inDegree[k] * len(r.out[k]) }

// remove takes out state k and returns the work that it took.
func (r *reduction) remove(k int32) float64 {
	targets, exit := r.out[k], r.leak[k]
	for _, l := range targets {
		exit = exit.plus(l.rate)
	}
	r.gone[k] = true
	if exit.m == 0 { // the last state of a closed class sets the scale
		r.source[k] = widen(1)
		return 0
	}
	r.source[k] = r.source[k].over(exit)
	for _, l := range targets {
		r.source[l.state] = r.source[l.state].plus(r.source[k].times(l.rate))
		r.inDegree[l.state]--
	}
	work := 200 + 30*len(targets)
	column := make([]link, 0, r.inDegree[k])
	for _, i := range r.in[k] {
		if !r.gone[i] {
			work += 2*len(r.out[i]) + 6*len(targets)
			column = append(column, link{i, r.bypass(i, k, exit)})
		}
	}
	r.fill -= len(targets)
	r.out[k], r.in[k] = column, nil
	return float64(work)
}

// bypass sends the transition from i to k on to k's targets, and returns its
// rate over k's exit rate. A path that comes back to i is dropped.
func (r *reduction) bypass(i, k int32, exit wide) wide {
	row := r.out[i]
	for p := range row {
		r.at[row[p].state] = p
	}
	p, last := r.at[k], len(row)-1
	share := row[p].rate.over(exit)
	row[p], r.at[row[last].state] = row[last], p
	row = row[:last]
	r.leak[i] = r.leak[i].plus(share.times(r.leak[k]))
	for _, l := range r.out[k] {
		rate := share.times(l.rate)
		if p := r.at[l.state]; p < len(row) && row[p].state == l.state {
			row[p].rate = row[p].rate.plus(rate)
		} else if l.state != i {
			row, r.in[l.state] = append(row, link{l.state, rate}), append(r.in[l.state], i)
			r.inDegree[l.state]++
			r.fill++
		}
	}
	r.out[i] = row
	return share
}

type candidate struct {
	paths int
	state int32
}

// candidates is a heap with the fewest paths on top, and then the last state.
type candidates []candidate

func (q candidates) Len() int      { return len(q) }
func (q candidates) Swap(i, j int) { q[i], q[j] = q[j], q[i] }
func (q *candidates) Push(x any)   { *q = append(*q, x.(candidate)) }

func (q candidates) Less(i, j int) bool {
	return q[i].paths < q[j].paths || q[i].paths == q[j].paths && q[i].state > q[j].state
}

func (q *candidates) Pop() any {
	last := (*q)[len(*q)-1]
	*q = (*q)[:len(*q)-1]
	return last
}
