package engine

import (
	"math"
	"slices"

	"github.com/mcsim/mcsim/internal/numeric/instant"
)

// reportTimes are ascending times, with a quick way to place an event among them.
type reportTimes struct {
	at    []float64
	edges []float64 // the latest event that counts at each time, and then +Inf
	// first[i] is the first edge that an event in cell i of an even grid can fall under.
	first []int32
	scale float64
}

func newReportTimes(times []float64) reportTimes {
	slices.Sort(times)
	r := reportTimes{at: slices.Compact(times)}
	for _, t := range r.at {
		r.edges = append(r.edges, instant.Last(t))
	}
	r.edges = append(r.edges, math.Inf(1))
	r.first = make([]int32, 4*len(r.edges))
	if scale := float64(len(r.first)-1) / r.horizon(); scale < math.MaxFloat64 {
		r.scale = scale
	}
	j := 0
	for cell := range r.first {
		for j < len(r.at) && r.cell(r.edges[j]) < cell {
			j++
		}
		r.first[cell] = int32(j)
	}
	return r
}

// horizon returns the latest event that counts at any report time.
func (r *reportTimes) horizon() float64 {
	if len(r.at) == 0 {
		return 0
	}
	return r.edges[len(r.at)-1]
}

func (r *reportTimes) cell(t float64) int { return min(int(t*r.scale), len(r.first)-1) }

// after returns the first report time at which an event at t has happened, or
// their number if there is none.
func (r *reportTimes) after(t float64) int {
	if t > r.horizon() {
		return len(r.at)
	}
	j := int(r.first[r.cell(t)])
	if t > r.edges[j] {
		if j++; t > r.edges[j] {
			more, _ := slices.BinarySearch(r.edges[j:], t)
			j += more
		}
	}
	return j
}

func (r *reportTimes) index(t float64) int {
	j, _ := slices.BinarySearch(r.at, t)
	return j
}

// total adds up changes that were noted at the report times up to j.
func total(changes []int64, j int) (sum int64) {
	for _, n := range changes[:j+1] {
		sum += n
	}
	return sum
}
