package model

import (
	"math"
	"slices"
	"strings"

	"github.com/mcsim/mcsim/internal/input/expr"
	"github.com/mcsim/mcsim/internal/input/yamltree"
	"github.com/mcsim/mcsim/internal/numeric/kernel"
	"github.com/mcsim/mcsim/rng"
)

const weibullForms = "{shape, scale}, {shape, mean}, {shape, hazard_coefficient} for R = exp(-a t^shape), or {mean, stddev}"

var distributionKeys = distributionForm.names()

func fixed(t float64) rng.Dist { return rng.Dist{Family: rng.Fixed, Location: t} }

func exponential(rate float64) rng.Dist { return rng.Dist{Family: rng.Exponential, Rate: rate} }

// duration reads a key that holds a distribution, or a bare time that is fixed.
func (rec record) duration(name string) rng.Dist {
	if n := rec.need(name); n.Kind != yamltree.Map {
		return fixed(rec.number(name, aTime))
	}
	return rec.distribution(name)
}

// distribution reads a key that holds a distribution or the word "never".
func (rec record) distribution(name string) rng.Dist {
	return rec.r.distribution(rec.need(name), rec.what(name))
}

func (r *reader) distribution(n *node, what string) rng.Dist {
	if strings.EqualFold(n.Text, "never") {
		return rng.Dist{}
	}
	if n.Kind != yamltree.Map {
		r.fail(n, "%s must be a distribution, not %s, as a bare number is ambiguous; write {mean: M} or {rate: R} "+
			"for an exponential time, {fixed: T}, {weibull: {shape: K, scale: S}}, or never", what, describe(n))
	}
	outer := r.record(n, distributionForm, what)
	family := outer.oneOf(distributionKeys...)
	inner := func(f form) record { return r.record(outer.get(family), f, "the "+family+" "+what) }
	switch family {
	case "rate", "mean":
		return readExponential(outer)
	case "exponential":
		return readExponential(inner(exponentialForm))
	case "weibull":
		for _, p := range outer.get(family).Pairs {
			switch word := strings.ToLower(p.Key.Text); word {
			case "alpha", "beta", "lambda", "eta", "k", "α", "β", "λ", "η":
				r.fail(p.Key, "the Weibull parameter %q means different things in different books; write %s", word, weibullForms)
			}
		}
		return readWeibull(inner(weibullForm))
	case "lognormal":
		return readLognormal(inner(lognormalForm))
	case "normal":
		d := inner(normalForm)
		return rng.Dist{Family: rng.Normal, Mu: d.number("mean", aTime), Sigma: d.number("stddev", aPositiveTime)}
	case "gamma":
		d := inner(gammaForm)
		return rng.Dist{Family: rng.Gamma, Shape: d.number("shape", aPositive), Scale: d.number("scale", aPositiveTime)}
	case "uniform":
		return readBounded(inner(uniformForm), rng.Uniform)
	case "triangular":
		return readBounded(inner(triangularForm), rng.Triangular)
	case "empirical":
		times := r.numbers(outer.get(family), "the empirical "+what, aTime)
		if slices.Min(times) == slices.Max(times) {
			return fixed(times[0])
		}
		return rng.Dist{Family: rng.Empirical, Sample: rng.NewSample(times...)}
	default:
		return fixed(outer.number("fixed", aTime))
	}
}

func readExponential(rec record) rng.Dist {
	if rec.oneOf("rate", "mean") == "rate" {
		return exponential(rec.number("rate", aRate))
	}
	mean := rec.number("mean", aTime)
	if mean < tiny {
		return fixed(0)
	}
	return exponential(1 / mean)
}

func readWeibull(rec record) rng.Dist {
	d := rng.Dist{Family: rng.Weibull, Location: rec.numberOr("location", aTime, 0)}
	if rec.has("shape") == rec.has("stddev") || rec.has("stddev") && !rec.has("mean") {
		rec.r.fail(rec.node, "%s must be %s", rec.where, weibullForms)
	}
	d.Shape = rec.numberOr("shape", aPositive, 0)
	switch rec.oneOf("scale", "mean", "hazard_coefficient") {
	case "scale":
		d.Scale = rec.number("scale", aPositiveTime)
	case "hazard_coefficient":
		a := rec.number("hazard_coefficient", kind{-d.Shape, 0, huge, false, "0 or more"})
		if a == 0 {
			return exponential(0)
		}
		d.Scale = expr.Pow(a, -1/d.Shape)
	default:
		mean := rec.number("mean", aPositiveTime) - d.Location
		if mean <= 0 {
			rec.r.fail(rec.get("mean"), "%s must be above its location", rec.what("mean"))
		}
		if rec.has("stddev") {
			d.Shape = weibullShape(rec, rec.number("stddev", aPositiveTime)/mean)
		}
		d.Scale = mean / expr.Gamma(1+1/d.Shape)
	}
	if !(tiny <= d.Scale && d.Scale <= huge) {
		rec.r.fail(rec.node, "%s has a scale beyond the range of finite numbers", rec.where)
	}
	return d
}

// weibullShape finds, by bisection, the shape k with the coefficient of
// variation cv: 1 + cv^2 = G(1 + 2/k) / G(1 + 1/k)^2, which falls as k grows.
func weibullShape(rec record, cv float64) float64 {
	tooWide := func(k float64) bool {
		g := expr.Gamma(1 + 1/k)
		return expr.Gamma(1+2/k)/(g*g) > 1+float64(cv*cv)
	}
	low, high := 0.05, 2000.0
	if !tooWide(low) || tooWide(high) {
		rec.r.fail(rec.get("stddev"), "%s is too far from its mean for a shape from %v to %v", rec.what("stddev"), low, high)
	}
	const halvings = 56
	rec.r.charge(rec.node, 2*halvings)
	for range halvings {
		if middle := math.Sqrt(low * high); tooWide(middle) {
			low = middle
		} else {
			high = middle
		}
	}
	return high
}

func readLognormal(rec record) rng.Dist {
	if rec.has("mu") || rec.has("sigma") {
		rec.forbid("does not go with mu and sigma; write {mu, sigma} of the logarithm, or {mean, stddev}", "mean", "stddev")
		mu := rec.number("mu", kind{0, -700, 700, false, "the logarithm of a time, from -700 to 700"})
		return rng.Dist{Family: rng.Lognormal, Mu: mu, Sigma: rec.number("sigma", aPositive)}
	}
	mean := rec.number("mean", aPositiveTime)
	cv := rec.number("stddev", aPositiveTime) / mean
	if cv < 1e-100 || cv > 1e100 {
		rec.r.fail(rec.get("stddev"), "%s is too far from its mean", rec.what("stddev"))
	}
	// sigma^2 = log(1 + cv^2). The quotient makes up for the rounding of the sum.
	variance := float64(cv * cv)
	if sum := 1 + variance; sum > 1 {
		variance = kernel.Log(sum) * variance / (sum - 1)
	}
	return rng.Dist{Family: rng.Lognormal, Mu: kernel.Log(mean) - float64(variance/2), Sigma: math.Sqrt(variance)}
}

func readBounded(rec record, family rng.Family) rng.Dist {
	d := rng.Dist{Family: family}
	if d.Min, d.Mode, d.Max = readBounds(rec, aTime, family == rng.Triangular); d.Min == d.Max {
		return fixed(d.Min)
	}
	return d
}

// readBounds reads a min, a max and perhaps a mode between them.
func readBounds(rec record, want kind, hasMode bool) (low, mode, high float64) {
	low, high = rec.number("min", want), rec.number("max", want)
	if high < low {
		rec.r.fail(rec.get("max"), "%s is below its min", rec.what("max"))
	}
	if hasMode {
		if mode = rec.number("mode", want); mode < low || mode > high {
			rec.r.fail(rec.get("mode"), "%s must lie between its min and max", rec.what("mode"))
		}
	}
	return low, mode, high
}
