package variants

import (
	"cmp"
	"errors"
	"math"
	"slices"
)

var errUnreachable = errors.New("the target is out of reach")

// reach finds where the measure equals a target, from a scan of so many runs.
// If it does so nowhere, reach returns the nearest point and errUnreachable.
func (s *search) reach(scan []reading, runs int64, target float64) (found, error) {
	below, above, ok := straddle(scan, target)
	if !ok {
		sign := math.Copysign(1, scan[0].value-target)
		nearest, err := s.minimize(scan, sign)
		if err != nil {
			return found{}, err
		}
		if below, above, ok = straddle(append(slices.Clip(scan), nearest.reading), target); !ok {
			return nearest, nearest.missed(target, 0)
		}
	}
	if s.simulate && s.Runs == 0 {
		// The few points that are left can afford more runs. Those may move the
		// crossing, so the bracket reaches further on either side.
		line := box{below.u, above.u}
		again, _, err := s.read([][]float64{line.along(-0.5), line.along(0.5), line.along(1.5)}, bisectionShare*runs, 0)
		if err != nil {
			return found{}, err
		}
		if a, b, ok := straddle(again, target); ok {
			below, above, runs = a, b, bisectionShare*runs
		}
	}
	// A measure that jumps over the target stays further from it than this.
	slack := 1e-7 * min(above.value-below.value, max(math.Abs(target), math.Abs(below.value)), math.MaxFloat64)
	for {
		nearer := slices.MinFunc([]reading{below, above}, func(a, b reading) int {
			return cmp.Compare(math.Abs(a.value-target), math.Abs(b.value-target))
		})
		gap := distance(below.u, above.u)
		if nearer.value == target || above.value-below.value < nearer.stderr/4 || gap < 1e-12 {
			f := found{nearer, min(gap/4, 1e-4)}
			if !s.simulate {
				f.resolution = 1e-11
			}
			return f, f.missed(target, slack)
		}
		middle := box{below.u, above.u}.along(0.5)
		readings, _, err := s.read([][]float64{middle}, runs, 0)
		if err != nil {
			return found{}, err
		}
		if readings[0].value < target {
			below = readings[0]
		} else {
			above = readings[0]
		}
	}
}

// missed returns errUnreachable if a reading is too far from the target for noise or rounding.
func (r reading) missed(target, slack float64) error {
	if math.Abs(r.value-target) > 3*r.stderr+slack+1e-14*math.Abs(target) {
		return errUnreachable
	}
	return nil
}

// straddle returns the closest two readings on either side of a target; of equally close pairs, the first.
func straddle(readings []reading, target float64) (below, above reading, ok bool) {
	closest := math.Inf(1)
	for _, a := range readings {
		for _, b := range readings {
			if d := distance(a.u, b.u); a.value <= target && target <= b.value && d < closest-1e-9 {
				below, above, closest, ok = a, b, d, true
			}
		}
	}
	return below, above, ok
}

func distance(u, v []float64) (d float64) {
	for i := range u {
		d += math.Abs(u[i] - v[i])
	}
	return d
}

// crossings counts how often a scan along one param clearly passes a target.
func crossings(scan []reading, target float64) (n int) {
	side := 0.0
	for _, r := range scan {
		if off := r.value - target; math.Abs(off) > 3*r.stderr {
			if side*off < 0 {
				n++
			}
			side = math.Copysign(1, off)
		}
	}
	return n
}
