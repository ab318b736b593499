package rng

import (
	"fmt"
	"math"
	"unsafe"

	"github.com/mcsim/mcsim/result"
)

// Check returns a [*result.InputError] unless d is a distribution: its family
// is known, the fields that the family reads are finite and in range, and all
// others are zero. Every method but String panics with that error rather than
// give a wrong number, so check a Dist whose fields come from outside the program.
func (d Dist) Check() error {
	if d.valid() {
		return nil
	}
	return d.refusal()
}

// valid runs in every call of a method, so it tests all unread fields in one step.
func (d *Dist) valid() bool {
	bits := math.Float64bits
	rate, shapeScale, location := bits(d.Rate), bits(d.Shape)|bits(d.Scale), bits(d.Location)
	muSigma, minMax, mode := bits(d.Mu)|bits(d.Sigma), bits(d.Min)|bits(d.Max), bits(d.Mode)
	var unread uint64
	var inRange bool
	switch d.Family {
	case Never:
		unread, inRange = rate|shapeScale|location|muSigma|minMax|mode, true
	case Exponential:
		unread, inRange = shapeScale|location|muSigma|minMax|mode, from(0, d.Rate)
	case Weibull:
		unread, inRange = rate|muSigma|minMax|mode, positive(d.Shape) && positive(d.Scale) && from(0, d.Location)
	case Lognormal, Normal:
		unread, inRange = rate|shapeScale|location|minMax|mode, from(-math.MaxFloat64, d.Mu) && from(0, d.Sigma)
	case Gamma:
		unread, inRange = rate|location|muSigma|minMax|mode, positive(d.Shape) && positive(d.Scale)
	case Uniform:
		unread, inRange = rate|shapeScale|location|muSigma|mode, d.Min >= 0 && from(d.Min, d.Max)
	case Triangular:
		unread, inRange = rate|shapeScale|location|muSigma, d.Min >= 0 && d.Mode >= d.Min && from(d.Mode, d.Max)
	case Fixed:
		unread, inRange = rate|shapeScale|muSigma|minMax|mode, from(0, d.Location)
	case Empirical:
		return (rate|shapeScale|location|muSigma|minMax|mode)<<1 == 0 && d.Sample.valid()
	}
	return inRange && d.Sample == Sample{} && unread<<1 == 0 // the shift lets -0 pass
}

// soundWeibull is a test for valid Weibulls that is small enough to be inlined.
// Their hazards are the inner loop of weighted runs, where a call of family would
// take a tenth of the time. The bits of floats from 0 up are in the order of their values.
func (d *Dist) soundWeibull() bool {
	const rate, shape, scale, location, mu, sigma, least, mode, most = 0, 1, 2, 3, 4, 5, 6, 7, 8
	const inf = 0x7ff << 52
	bits := (*[9]uint64)(unsafe.Pointer(&d.Rate))
	return d.Family == Weibull && bits[shape]-1 < inf-1 && bits[scale]-1 < inf-1 && bits[location] < inf &&
		bits[rate]|bits[mu]|bits[sigma]|bits[least]|bits[mode]|bits[most] == 0 && d.Sample == Sample{}
}

func from(least, x float64) bool { return least <= x && x <= math.MaxFloat64 }
func positive(x float64) bool    { return 0 < x && x <= math.MaxFloat64 }

// needs says in words what valid asks of each family.
var needs = map[Family]string{
	Never:       "a Dist with no Family is a time that never comes, and has no fields",
	Exponential: "an exponential Dist has only a Rate, which is 1/mean, finite and 0 or more",
	Weibull:     "a Weibull Dist has only a Shape and a Scale above 0 and a Location of 0 or more, all finite",
	Lognormal:   "a lognormal Dist has only a Mu, and a Sigma of 0 or more, both finite",
	Normal:      "a normal Dist has only a Mu, and a Sigma of 0 or more, both finite",
	Gamma:       "a gamma Dist has only a Shape and a Scale, both finite and above 0",
	Uniform:     "a uniform Dist has only 0 <= Min <= Max, both finite",
	Triangular:  "a triangular Dist has only 0 <= Min <= Mode <= Max, all finite",
	Fixed:       "a fixed Dist has only a Location, which is finite and 0 or more",
	Empirical:   "an empirical Dist has only a Sample of one or more times, all finite and 0 or more",
}

func (d Dist) refusal() error {
	need, known := needs[d.Family]
	if !known {
		return &result.InputError{Message: "the Dist has the " + d.String()}
	}
	given := ""
	for i, x := range []float64{d.Rate, d.Shape, d.Scale, d.Location, d.Mu, d.Sigma, d.Min, d.Mode, d.Max} {
		if x != 0 {
			given += fmt.Sprintf(", %s: %v", []string{"Rate", "Shape", "Scale", "Location", "Mu", "Sigma", "Min", "Mode", "Max"}[i], x)
		}
	}
	if n := d.Sample.Len(); n > 0 {
		given += fmt.Sprintf(", Sample: %d times from %v to %v", n, d.Sample.At(0), d.Sample.At(n-1))
	}
	if given == "" {
		return &result.InputError{Message: need + "; this one has none set"}
	}
	return &result.InputError{Message: need + "; this one has" + given[1:]}
}
