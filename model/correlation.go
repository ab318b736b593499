package model

import (
	"maps"
	"math"
	"slices"
	"strings"

	"github.com/mcsim/mcsim/internal/input/yamltree"
	"github.com/mcsim/mcsim/internal/spec"
)

// maxCorrelated bounds the params that have a correlation, since the work grows with their cube.
const maxCorrelated = 1000

var aCorrelation = kind{0, -1, 1, false, "from -1 to 1"}

// readCorrelations joins uncertain params by a Gaussian copula. A param that has been
// given one value drops out, and the others keep their distributions.
func (r *reader) readCorrelations() {
	stated, joined := map[[2]int]float64{}, map[int]*node{}
	for i, entry := range r.params.entries {
		if !slices.ContainsFunc(entry.Value.Pairs, func(p pair) bool { return strings.EqualFold(p.Key.Text, "correlation") }) {
			continue
		}
		rec := r.record(entry.Value, uncertainForm, r.params.title(i))
		for _, p := range rec.named("correlation") {
			j, rho := r.readCorrelation(rec, i, p)
			both := [2]int{max(i, j), min(i, j)}
			if other, twice := stated[both]; twice && other != rho {
				r.fail(p.Value, "the correlation of %s with %s is given twice, as %v and as %v", r.params.title(i), r.params.title(j), other, rho)
			}
			if stated[both] = rho; r.m.Params[i].Doubt != nil && r.m.Params[j].Doubt != nil {
				joined[i], joined[j] = p.Key, p.Key
			}
		}
	}
	if len(joined) > maxCorrelated {
		r.fail(r.top.key("params"), "the model passes the limit of %d correlated params", maxCorrelated)
	}
	r.factorCorrelations(stated, joined)
}

func (r *reader) readCorrelation(rec record, i int, p pair) (other int, rho float64) {
	other, known := r.params.index[p.Key.Text]
	if !known { // find says so; it would also count a known param as used
		r.find(r.params, p.Key, rec.what("correlation"))
	}
	if n := r.params.entries[other].Value; other == i || n.Kind != yamltree.Map || r.record(n, uncertainForm, r.params.title(other)).has("fuzzy") {
		r.fail(p.Key, "%s must name another param that has a distribution", rec.what("correlation"))
	}
	q := r.number(p.Value, rec.what("correlation"), aCorrelation)
	if q.Cell != nil {
		r.fail(p.Value, "%s cannot itself be uncertain or fuzzy", rec.what("correlation"))
	}
	return other, q.Value
}

// factorCorrelations is Cholesky's method. It allows a matrix that is singular, as for a correlation of 1.
func (r *reader) factorCorrelations(stated map[[2]int]float64, joined map[int]*node) {
	const slack = 1e-9
	params := slices.Sorted(maps.Keys(joined))
	factor := make([][]float64, len(params))
	for a, i := range params {
		row, rest, possible := make([]float64, a+1), 1.0, true
		for b, j := range params[:a] {
			left := stated[[2]int{i, j}]
			for k := range b {
				left -= float64(row[k] * factor[b][k])
			}
			if factor[b][b] > 0 {
				row[b] = left / factor[b][b]
			} else {
				possible = possible && math.Abs(left) < math.Sqrt(slack)
			}
			rest -= float64(row[b] * row[b])
		}
		if !possible || rest < -slack {
			r.fail(joined[i], "the correlations of %s cannot all hold together; a pair that is not named has a correlation of 0", r.params.title(i))
		}
		if factor[a] = row; rest > slack {
			row[a] = math.Sqrt(rest)
		}
		for b, weight := range row {
			if doubt := r.m.Params[i].Doubt; weight != 0 && row[a] != 1 {
				doubt.Mix = append(doubt.Mix, spec.Weight{Param: params[b], Factor: weight})
			}
		}
	}
}
