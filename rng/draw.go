package rng

import (
	"math"
	"unsafe"

	"github.com/mcsim/mcsim/internal/numeric/kernel"
)

// block is how many draws go through all passes together, so that they stay in
// the first-level cache.
const block = 1024

// Fill fills dst with draws. It gives what [Stream.Bits] followed by
// [Dist.Transform] gives, and uses as many words whatever the family.
func (d Dist) Fill(dst []float64, s *Stream) {
	for len(dst) > 0 {
		part := dst[:min(len(dst), block)]
		words := unsafe.Slice((*uint64)(unsafe.Pointer(&part[0])), len(part))
		s.Bits(words)
		d.transform(part, words)
		dst = dst[len(part):]
	}
}

// Transform turns random words into draws: dst[i] depends on d and bits[i]
// alone. It panics if bits is shorter than dst.
//
// A word stands for a uniform u strictly inside (0, 1), and the draw is the time
// that is outlasted with probability u. So a greater word gives a shorter time,
// and a small change in d a small change in the draw. The gamma family uses
// rejection and keeps to this only roughly.
//
// Draws are never negative or NaN, and exponential draws are never 0.
func (d Dist) Transform(dst []float64, bits []uint64) {
	if len(bits) < len(dst) {
		panic("rng: Transform has fewer words than draws")
	}
	for len(dst) > 0 {
		n := min(len(dst), block)
		d.transform(dst[:n], bits[:n])
		dst, bits = dst[n:], bits[n:]
	}
}

// transform allows dst and words to be the same memory.
func (d *Dist) transform(dst []float64, words []uint64) {
	switch d.family() {
	case Exponential:
		kernel.Exponentials(dst, words, 1/d.Rate)
	case Weibull:
		kernel.Exponentials(dst, words, 1)
		kernel.Logs(dst)
		kernel.Exps(dst, min(1/d.Shape, math.MaxFloat64), 0, d.Scale, d.Location)
	case Lognormal:
		kernel.Normals(dst, words, 0)
		kernel.Exps(dst, d.Sigma, d.Mu, 1, 0)
	case Normal:
		if d.Mu < 0 { // the kernel cuts off at most a half
			kernel.Exponentials(dst, words, 1)
			for i, h := range dst {
				dst[i] = d.cutNormalAtCumHazard(h)
			}
			return
		}
		kernel.Normals(dst, words, normalTail(d.Mu/d.Sigma))
		kernel.Ramp(dst, d.Sigma, d.Mu)
	case Gamma:
		drawGammas(dst, words, d.Shape, d.Scale)
	case Uniform:
		kernel.Uniforms(dst, words, d.Min-d.Max, d.Max)
	case Triangular:
		for i, word := range words {
			u := kernel.Uniform(word)
			dst[i] = d.triangularQuantile(1-u, u)
		}
	case Empirical:
		d.Sample.draw(dst, words)
	default:
		t := d.onlyTime()
		for i := range dst {
			dst[i] = t
		}
	}
}

// family is d.Family, but Never for a rate of 0 and Fixed where there is no
// spread, so that no formula divides by 0. Every method starts here, so this is
// where a Dist that is no distribution is stopped.
func (d *Dist) family() Family {
	if !d.valid() {
		panic(d.refusal())
	}
	switch d.Family {
	case Exponential:
		if d.Rate == 0 {
			return Never
		}
	case Lognormal, Normal:
		if d.Sigma == 0 {
			return Fixed
		}
	case Uniform, Triangular:
		if d.Min == d.Max {
			return Fixed
		}
	default:
	}
	return d.Family
}

// onlyTime returns the one value of a d whose family() is Never or Fixed.
func (d *Dist) onlyTime() float64 {
	switch d.Family {
	case Fixed:
		return max(d.Location, 0) // not -0
	case Lognormal:
		return kernel.Exp(d.Mu)
	case Normal:
		return max(d.Mu, 0)
	case Uniform, Triangular:
		return max(d.Min, 0)
	default:
	}
	return math.Inf(1)
}

// triangularQuantile returns the time with the shares below and above on either
// side. They add up to 1; both are given so that the smaller keeps its digits.
func (d *Dist) triangularQuantile(below, above float64) float64 {
	width := d.Max - d.Min
	rise, fall := (d.Mode-d.Min)/width, (d.Max-d.Mode)/width
	if below <= rise && above >= fall {
		return min(math.FMA(width, math.Sqrt(below*rise), d.Min), d.Max)
	}
	// This is 1 - sqrt(above*fall) without the subtraction.
	share := math.FMA(below, fall, rise) / (1 + math.Sqrt(above*fall))
	return min(math.FMA(width, share, d.Min), d.Max)
}

// drawGammas uses the method of Marsaglia and Tsang. The first proposal comes
// from the word by inversion and is nearly always accepted, which keeps most of
// the benefit of common random numbers; the rest is hashed from the word.
func drawGammas(dst []float64, words []uint64, shape, scale float64) {
	if shape == 1 {
		kernel.Exponentials(dst, words, scale)
		return
	}
	centre := shape - 1.0/3
	if shape < 1 {
		centre = shape + 2.0/3
	}
	spread := 1 / (3 * math.Sqrt(centre))
	var proposals, boosts [64]float64
	var seeds [len(proposals)]uint64
	for len(dst) > 0 {
		n := min(len(dst), len(proposals))
		kernel.Normals(proposals[:n], words, 0)
		for i, z := range proposals[:n] {
			extra := splitMix(words[i])
			dst[i] = centre * acceptCube(z, centre, spread, &extra)
			seeds[i] = uint64(extra)
		}
		if shape < 1 {
			// Gamma(a) is Gamma(a+1) times U^(1/a).
			for i, seed := range seeds[:n] {
				seeds[i] = (*splitMix)(&seed).next()
			}
			kernel.Exponentials(boosts[:n], seeds[:], 1)
			kernel.Exps(boosts[:n], -1/shape, 0, 1, 0)
			for i, boost := range boosts[:n] {
				dst[i] *= boost
			}
		}
		kernel.Scale(dst[:n], scale)
		dst, words = dst[n:], words[n:]
	}
}

// acceptCube returns (1+y)^3, y = spread*z, for the first normal z that is
// accepted. The logarithm of the chance of that is 3 centre times what is left
// of ln(1+y) after three terms of its series, which is at least
// -y^4 / (4 min(1, 1+y)). That bound settles nearly every case.
func acceptCube(z, centre, spread float64, extra *splitMix) float64 {
	for {
		if root := math.FMA(spread, z, 1); root > 0 {
			cube, y := float64(root*root*root), spread*z
			u := kernel.Uniform(extra.next())
			if (1-u)*min(1, root) > 0.75*centre*(y*y)*(y*y) ||
				kernel.Log(u) < math.FMA(centre, 1-cube+kernel.Log(cube), 0.5*z*z) {
				return cube
			}
		}
		var fresh [1]float64
		kernel.Normals(fresh[:], []uint64{extra.next()}, 0)
		z = fresh[0]
	}
}
