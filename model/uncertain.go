package model

import (
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/mcsim/mcsim/internal/input/expr"
	"github.com/mcsim/mcsim/internal/input/yamltree"
	"github.com/mcsim/mcsim/internal/numeric/deviate"
	"github.com/mcsim/mcsim/internal/numeric/kernel"
	"github.com/mcsim/mcsim/internal/spec"
	"github.com/mcsim/mcsim/rng"
)

// readUncertain reads a param that is a distribution or a fuzzy number, and returns its mean
// or its peak. A param with no spread, as at one end of a sweep, has no Doubt.
func (s *scope) readUncertain(n *node, title string) (expr.Quantity, *spec.Doubt) {
	written := s.r.record(n, uncertainForm, title)
	family := written.oneOf(uncertainForm.names()[:len(uncertainForm)-1]...)
	var q expr.Quantity
	plain := s.evaluated(*written.pairs[uncertainForm.index(family)], title, &q)
	rec := s.r.record(&node{Position: n.Position, Kind: yamltree.Map, Pairs: []pair{plain}}, uncertainForm, title)

	var certain bool
	doubt := &spec.Doubt{}
	if family == "fuzzy" {
		written.forbid("does not go with a fuzzy number, which has no distribution", "correlation")
		doubt.Fuzzy = readFuzzy(rec)
		q.Value, certain = doubt.Fuzzy[1]/2+doubt.Fuzzy[2]/2, doubt.Fuzzy[0] == doubt.Fuzzy[3]
	} else {
		doubt.Law = readLaw(rec, family)
		q.Value = doubt.Law.Mean()
		certain = doubt.Law == certainly(q.Value)
	}
	if !(math.Abs(q.Value) <= huge) {
		s.r.fail(n, "%s has no finite mean", title)
	}
	if certain {
		return q, nil
	}
	q.Cell = &expr.Cell{Value: q.Value}
	return q, doubt
}

// evaluated returns a copy of an entry with each number worked out, and adds their unit to q.
// The readers of times can then read a distribution of rates, or of anything else.
func (s *scope) evaluated(entry pair, title string, q *expr.Quantity) pair {
	n, key := *entry.Value, entry.Key.Text
	n.Items, n.Pairs, entry.Value = slices.Clone(n.Items), slices.Clone(n.Pairs), &n
	for i, item := range n.Items {
		n.Items[i] = s.evaluated(pair{Key: entry.Key, Value: item}, title, q).Value
	}
	for i, p := range n.Pairs {
		n.Pairs[i] = s.evaluated(p, title, q)
	}
	if n.Kind != yamltree.Scalar || n.Null || n.Text == "" {
		return entry
	}
	own := s.number(&n, key+" in "+title, anyQuantity)
	if own.Cell != nil {
		s.r.fail(&n, "%s in %s depends on another uncertain or fuzzy param; define the param as a product or a sum of the two", key, title)
	}
	switch name := strings.ToLower(key); {
	case own.Power == 0 || name == "hazard_coefficient":
	case slices.Contains([]string{"shape", "sigma", "mu", "error_factor", "alpha", "beta", "weights"}, name):
		s.r.check(&n, key+" in "+title, own, aNumber)
	default:
		if name == "rate" {
			own.Power = -own.Power
		}
		if q.Power != 0 && !own.Fits(q.Power) && !q.Fits(own.Power) {
			s.r.fail(&n, "%s mixes %s with %s", title, expr.Dimension(q.Power), expr.Dimension(own.Power))
		}
		q.Power, q.Loose = own.Power, own.Loose
	}
	n.Text = strconv.FormatFloat(own.Value, 'g', -1, 64)
	return entry
}

func certainly(x float64) deviate.Law { return deviate.Normal{Mu: x} }

var anErrorFactor = kind{0, 1, 1e10, false, "from 1 to 1e10"}

func readLaw(rec record, family string) deviate.Law {
	inner := func(f form) record { return rec.r.record(rec.get(family), f, "the "+family+" "+rec.where) }
	switch family {
	case "lognormal":
		return readUncertainLognormal(inner(uncertainLognormalForm))
	case "normal":
		d := inner(normalForm)
		return deviate.Normal{Mu: d.number("mean", aNumber), Sigma: d.number("stddev", aFactor)}
	case "uniform", "loguniform":
		return readRange(inner(uniformForm), family)
	case "triangular":
		return readRange(inner(triangularForm), family)
	case "beta":
		d, shape := inner(betaForm), kind{0, 1e-3, 1e9, false, "from 0.001 to 1e9"}
		return deviate.Beta{Alpha: d.number("alpha", shape), Beta: d.number("beta", shape)}
	case "histogram":
		return readHistogram(inner(histogramForm))
	case "empirical":
		values := rec.r.numbers(rec.get(family), rec.what(family), aNumber)
		if slices.Sort(values); values[0] == values[len(values)-1] {
			return certainly(values[0])
		}
		return new(deviate.NewBins(values, values, slices.Repeat([]float64{1}, len(values))))
	case "fixed":
		return certainly(rec.number(family, aNumber))
	}
	d := rec.r.distribution(rec.node, rec.what("the distribution"))
	if d.Family == rng.Fixed {
		return certainly(d.Location)
	}
	return deviate.Time{Dist: d}
}

// readUncertainLognormal reads a lognormal by one key for its size and one for its spread.
func readUncertainLognormal(rec record) deviate.Law {
	const z95 = 1.6448536269514727 // the 95th percentile of the standard normal
	size, sigma := rec.oneOf("median", "mean", "mu"), 0.0
	switch rec.oneOf("error_factor", "sigma", "stddev") {
	case "error_factor":
		sigma = kernel.Log(rec.number("error_factor", anErrorFactor)) / z95
	case "sigma":
		sigma = rec.number("sigma", aFactor)
	default:
		rec.forbid("does not go with stddev; give the mean, or error_factor or sigma", "median", "mu")
		if rec.number("stddev", aFactor) > 0 {
			sigma = readLognormal(rec).Sigma
		}
	}
	var mean float64
	switch half := float64(sigma * sigma / 2); size {
	case "mu":
		mean = kernel.Exp(rec.number(size, kind{0, -700, 700, false, "from -700 to 700"}) + half)
	case "median":
		mean = rec.number(size, aFactor) * kernel.Exp(half)
	default:
		mean = rec.number(size, aFactor)
	}
	if sigma == 0 || mean == 0 {
		return certainly(mean)
	}
	return deviate.Lognormal{Average: mean, Sigma: sigma}
}

func readRange(rec record, family string) deviate.Law {
	want := aNumber
	if family == "loguniform" {
		want = aPositive
	}
	switch low, mode, high := readBounds(rec, want, family == "triangular"); {
	case low == high:
		return certainly(low)
	case family == "loguniform":
		return deviate.LogUniform{Min: low, Max: high}
	case family == "triangular":
		return deviate.Triangular{Min: low, Mode: mode, Max: high}
	default:
		return new(deviate.NewBins([]float64{low}, []float64{high}, []float64{1}))
	}
}

func readHistogram(rec record) deviate.Law {
	bounds := rec.r.numbers(rec.need("bounds"), rec.what("bounds"), aNumber)
	weights := rec.r.numbers(rec.need("weights"), rec.what("weights"), aFactor)
	switch {
	case len(bounds) != len(weights)+1:
		rec.r.fail(rec.node, "%s has %d bounds and %d weights; it needs one more bound than weights", rec.where, len(bounds), len(weights))
	case !slices.IsSorted(bounds):
		rec.r.fail(rec.get("bounds"), "%s must ascend", rec.what("bounds"))
	case slices.Max(weights) == 0:
		rec.r.fail(rec.get("weights"), "%s are all 0", rec.what("weights"))
	}
	return new(deviate.NewBins(bounds[:len(weights)], bounds[1:], weights))
}

func readFuzzy(rec record) [4]float64 {
	x := rec.r.numbers(rec.get("fuzzy"), rec.what("fuzzy"), aNumber)
	if len(x) != 3 && len(x) != 4 || !slices.IsSorted(x) {
		rec.r.fail(rec.get("fuzzy"), "%s must be three ascending numbers, [least, peak, greatest], or four for a trapezoid", rec.what("fuzzy"))
	}
	return [4]float64{x[0], x[1], x[len(x)-2], x[len(x)-1]}
}
