package fit

import (
	"cmp"
	"fmt"
	"math"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/mcsim/mcsim/rng"
)

// Uncertain is a fit with the uncertainty of its parameters, as lines for a model. Its numbers carry the unit of the data.
type Uncertain struct {
	// Params has a line for each parameter, to put under params. They are named after the group and the mode, or else the file.
	Params string `json:"params"`
	// Life is the line that gives a component the life with those params.
	Life string `json:"life"`
}

// fewestForWidth is the failures that it takes to bound a width as well as a centre.
const fewestForWidth = 3

// uncertainRate is the gamma distribution of a constant rate. With a shape equal to the number of failures, its percentiles are the exact
// bounds for units that were all run to failure. Counts in a fixed time add a half to the shape, as with Jeffreys' prior.
func (j job) uncertainRate(s *sample, failures, exposure float64) *Uncertain {
	shape := failures + 0.5*(1-s.failures/s.units)
	if j.isExposure() {
		shape = failures + 0.5
	}
	name := j.paramName("rate")
	return &Uncertain{
		fmt.Sprintf("%s: {gamma: {shape: %s, scale: %s%s}}", name, figure(shape), figure(1/(exposure*s.unit)), j.unit("/")),
		"life: {rate: " + name + "}",
	}
}

// uncertain makes each parameter a lognormal with the 5th and 95th percentiles of its posterior. The prior is flat in the centre and
// in the logarithm of the width. For a complete sample from a location-scale family, its percentiles are exact confidence bounds, where
// those from the curvature at the peak are too close. It is nil if the data leave a parameter unbounded.
func (j job) uncertain(u *surface, s *sample) *Uncertain {
	if u.kind == rng.Exponential {
		failures := 1 / (u.centreStep * u.centreStep) // the exact failures that would give the same standard error
		return j.uncertainRate(s, failures, failures*math.Exp(u.centre))
	}
	quantities := u.params
	if u.kind == rng.Gamma { // the scale and the shape are so closely tied that their product would be too rough
		quantities = []quantity{u.params[0], {"mean", centre, fromLog}}
	}
	logs, weights := u.posterior(s, quantities)
	if s.failures < fewestForWidth || weights == nil {
		return nil
	}
	var params, keys [2]string
	for i, q := range quantities {
		low, high := outerPercentiles(logs[i], weights)
		if !(math.Abs(low) < 600 && math.Abs(high) < 600 && high-low < 40) {
			return nil
		}
		for n, x := range logs[i] { // or the far tails of a small sample would decide the correlation
			logs[i][n] = min(max(x, 2*low-high), 2*high-low)
		}
		name, unit := j.paramName(q.name), j.unit(" ")
		switch keys[i] = q.name + ": " + name; q.name {
		case "mu": // a logarithm can carry no unit
			name = j.paramName("median")
			keys[i] = "mu: log(" + name + ")"
		case "shape", "sigma":
			unit = ""
		}
		params[i] = fmt.Sprintf("%s: {lognormal: {median: %s%s, error_factor: %s}", name, figure(math.Exp((low+high)/2)), unit, figure(math.Exp((high-low)/2)))
	}
	first, _, _ := strings.Cut(params[0], ":")
	if u.kind == rng.Gamma {
		keys[1] = "scale: " + j.paramName("mean") + "/" + first
	}
	return &Uncertain{
		fmt.Sprintf("%s}\n%s, correlation: {%s: %.6f}}", params[0], params[1], first, stat.Correlation(logs[0], logs[1], weights)),
		fmt.Sprintf("life: {%s: {%s, %s}}", u.name, keys[0], keys[1]),
	}
}

// posterior returns the logarithms of two quantities on a grid that follows the ridge of the likelihood, and the weight of each point.
func (u *surface) posterior(s *sample, quantities []quantity) (logs [2][]float64, weights []float64) {
	const (
		perError   = 3  // steps in a standard error
		negligible = 10 // the fall in the logarithm of a weight
		mostSteps  = 100
	)
	for _, side := range []float64{1, -1} {
		centre := u.centre
		for k := (1 - side) / 2; ; k++ {
			lnWidth := u.lnWidth + side*k*u.widthStep/perError
			if k > mostSteps || lnWidth < u.narrowest || lnWidth > u.widest {
				return logs, nil
			}
			best, step := u.bestCentre(centre, lnWidth)
			if centre = best.x; !(best.y-u.peak+math.Log(step/u.centreStep) > -negligible) {
				break
			}
			for i := -6.0 * perError; i <= 6*perError; i++ {
				at := centre + i*step/perError
				weight := step / u.centreStep * math.Exp(u.logLik(at, lnWidth)-u.peak)
				if !(weight > 0) {
					continue
				}
				weights = append(weights, weight)
				for n, q := range quantities {
					logs[n] = append(logs[n], q.logarithm(at, lnWidth, s.unit))
				}
			}
		}
	}
	return logs, weights
}

// logarithm is -Inf for a normal mean below 0.
func (q quantity) logarithm(centre, lnWidth, unit float64) float64 {
	v := lnWidth
	if q.offset != nil {
		v = centre + q.offset(lnWidth)
	}
	if q.name == "mu" {
		return q.show(v, unit)
	}
	return math.Log(max(q.show(v, unit), 0))
}

// outerPercentiles returns the 5th and the 95th of some weighted values. Equal values stand at the middle of their weight.
func outerPercentiles(values, weights []float64) (low, high float64) {
	values, weights = slices.Clone(values), slices.Clone(weights)
	stat.SortWeighted(values, weights)
	total, below, last, lastShare := floats.Sum(weights), 0.0, math.NaN(), 0.0
	for i := 0; i < len(values); {
		x, weight := values[i], 0.0
		for ; i < len(values) && values[i] == x; i++ {
			weight += weights[i] / total
		}
		share := below + weight/2
		for p, found := range map[float64]*float64{0.05: &low, 0.95: &high} {
			if lastShare < p && p <= share {
				*found = last + (x-last)*(p-lastShare)/(share-lastShare)
			}
		}
		below, last, lastShare = below+weight, x, share
	}
	return low, high
}

func (j job) paramName(parameter string) string {
	file := filepath.Base(j.Summary().File)
	return nameInModel(cmp.Or(strings.TrimSpace(j.name), strings.TrimSuffix(file, filepath.Ext(file)))) + "_" + parameter
}

// unit returns the data's unit of time after a mark, if they have one.
func (j job) unit(mark string) string {
	if unit := j.Summary().TimeUnit; unit != "" {
		return mark + unit
	}
	return ""
}

func figure(x float64) string { return strconv.FormatFloat(x, 'g', 6, 64) }
