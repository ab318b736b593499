package second

import (
	"math"
	"sort"

	"golang.org/x/exp/rand" //nolint:staticcheck // Deprecated, and chosen because no engine uses it.
	"gonum.org/v1/gonum/mathext"

	"github.com/mcsim/mcsim/rng"
)

var never = math.Inf(1)

// generator is the only source of chance.
type generator struct{ source rand.PCGSource }

// uniform returns a number strictly inside (0, 1).
func (r *generator) uniform() float64 {
	return (float64(r.source.Uint64()>>12) + 0.5) / (1 << 52)
}

func (r *generator) chance(p float64) bool { return p >= 1 || p > 0 && r.uniform() < p }

// time draws from d.
func (r *generator) time(d *rng.Dist) float64 { return r.timeLeft(d, 0) }

// timeLeft draws what is left of a time from d that is known to have reached
// age, by solving S(age + left) = U S(age) for the survival function S.
func (r *generator) timeLeft(d *rng.Dist, age float64) float64 {
	return max(0, inverseSurvival(d, age, r.uniform())-age)
}

// inverseSurvival returns the time that a share u of the survivors to age will pass.
func inverseSurvival(d *rng.Dist, age, u float64) float64 {
	switch d.Family {
	case rng.Exponential:
		if d.Rate == 0 {
			return never
		}
		return age - math.Log(u)/d.Rate
	case rng.Weibull:
		hazard := -math.Log(u)
		if age > d.Location {
			hazard += math.Pow((age-d.Location)/d.Scale, d.Shape)
		}
		return d.Location + d.Scale*math.Pow(hazard, 1/d.Shape)
	case rng.Lognormal:
		return math.Exp(normalInverseSurvival(d, math.Log(age), u))
	case rng.Normal:
		return normalInverseSurvival(d, age, u)
	case rng.Gamma:
		tail := u * mathext.GammaIncRegComp(d.Shape, age/d.Scale)
		if tail == 0 {
			// So far out, the hazard has settled at 1/scale.
			return age - d.Scale*math.Log(u)
		}
		return d.Scale * mathext.GammaIncRegCompInv(d.Shape, tail)
	case rng.Uniform:
		return d.Max - u*(d.Max-max(age, d.Min))
	case rng.Triangular:
		return triangularInverseSurvival(d, age, u)
	case rng.Empirical:
		n := d.Sample.Len()
		passed := sort.Search(n, func(i int) bool { return age == 0 || d.Sample.At(i) > age })
		return d.Sample.At(passed + int((1-u)*float64(n-passed)))
	case rng.Fixed:
		return d.Location
	default:
		return never
	}
}

func normalInverseSurvival(d *rng.Dist, from, u float64) float64 {
	if d.Sigma == 0 {
		return d.Mu
	}
	z := (from - d.Mu) / d.Sigma
	tail := u * math.Erfc(z/math.Sqrt2) / 2
	if tail == 0 {
		// So far out, the hazard is z/sigma.
		return from - d.Sigma*math.Log(u)/z
	}
	return d.Mu - d.Sigma*mathext.NormalQuantile(tail)
}

func triangularInverseSurvival(d *rng.Dist, age, u float64) float64 {
	width := d.Max - d.Min
	rising, falling := width*(d.Mode-d.Min), width*(d.Max-d.Mode)
	tail := u
	switch {
	case width == 0 || age >= d.Max:
		return d.Max
	case age > d.Mode:
		tail *= (d.Max - age) * (d.Max - age) / falling
	case age > d.Min:
		tail *= 1 - (age-d.Min)*(age-d.Min)/rising
	}
	if tail < (d.Max-d.Mode)/width {
		return d.Max - math.Sqrt(tail*falling)
	}
	return d.Min + math.Sqrt((1-tail)*rising)
}
