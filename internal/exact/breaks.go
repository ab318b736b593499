package exact

import (
	"cmp"
	"math"
	"slices"

	"github.com/mcsim/mcsim/internal/exact/work"
	"github.com/mcsim/mcsim/internal/structure"
)

// Up to fewBreaks breaks are all kept, and more than mostBreaks are refused.
const fewBreaks, mostBreaks = 32, 1 << 22

// breakpoint is a time at which a module's curve is not smooth. Another within its reach will do as well.
type breakpoint struct{ at, reach float64 }

// breaks lists the times between which the system's curve is integrated. A jump must be
// one of them. A kink had better be, since quadrature is slow across it and may
// underrate its error. But among many it need only lie near one, or a plant of a
// thousand unlike units would have thousands of pieces.
func (d *divided) breaks(until float64) ([]float64, error) {
	var points []breakpoint
	for _, c := range d.classes {
		if !c.inSystem || c.Breaks == nil && c.Period == 0 {
			continue
		}
		own, err := c.breaks(until)
		if err == nil {
			err = d.budget.Spend(100 * float64(len(own)))
		}
		if err != nil {
			return nil, err
		}
		jumps := c.Sudden || c.Period > 0 || c.analysis.All().Any(structure.FixedLife|structure.Empirical|structure.Inspection|structure.Preventive|structure.Diagram|structure.Timed)
		for k, t := range own {
			reach := t
			if k > 0 {
				reach = t - own[k-1]
			}
			if k+1 < len(own) {
				reach = min(reach, own[k+1]-t)
			}
			if jumps {
				reach = 0
			}
			points = append(points, breakpoint{t, reach / 2})
		}
		if len(points) > 2*mostBreaks {
			if points = thin(points); len(points) > mostBreaks {
				return nil, work.ErrLimit
			}
		}
	}
	var times []float64
	for _, t := range thin(points) {
		times = append(times, t.at)
	}
	return times, nil
}

// thin sorts the points, and drops those that have an earlier one within their reach.
func thin(points []breakpoint) []breakpoint {
	slices.SortFunc(points, func(a, b breakpoint) int { return cmp.Or(cmp.Compare(a.at, b.at), cmp.Compare(a.reach, b.reach)) })
	kept := points[:0]
	for _, t := range points {
		if len(kept) == 0 || t.at-kept[len(kept)-1].at > t.reach || len(points) <= fewBreaks && t.at > kept[len(kept)-1].at {
			kept = append(kept, t)
		}
	}
	return kept
}

// breaks returns those of the curve. In the long run, the limit is a whole number of its periods.
func (c *class) breaks(until float64) ([]float64, error) {
	if c.Period == 0 {
		return c.Breaks(until)
	}
	var own []float64
	var err error
	if c.Breaks != nil {
		own, err = c.Breaks(c.Period)
	}
	if err != nil || float64(len(own)+1)*until/c.Period > mostBreaks {
		return nil, work.ErrLimit
	}
	var all []float64
	for k := range int(math.Round(until / c.Period)) {
		all = append(all, float64(k)*c.Period)
		for _, t := range own {
			all = append(all, float64(k)*c.Period+t)
		}
	}
	return all, nil
}
