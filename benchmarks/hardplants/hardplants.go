// Package hardplants makes plants that are hard to simulate and whose answers
// are known, and scores the simulator's intervals against those answers.
//
// A plant is one or more sections in series. Each section has a knob, which is
// turned until the section adds its part to a target between 1e-2 and 1e-12. No
// right value comes from simulation: see truth.go.
package hardplants

import (
	"context"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"

	"github.com/mcsim/mcsim/internal/spec"
)

// Plant is a model with the right values of one to three of its rows.
type Plant struct {
	Number int
	Family string
	Source string // YAML
	Rows   []Row
}

// Row is a query with its right value.
type Row struct {
	spec.Query
	Name         string // the measure, and the component if it has one
	Truth, Error float64
}

// String returns the model, with the right values in comments.
func (p *Plant) String() string {
	text := fmt.Sprintf("# Hard plant %d, of the family %s.\n", p.Number, p.Family)
	for _, r := range p.Rows {
		text += fmt.Sprintf("# %s = %.7g\n", r.Name, r.Truth)
	}
	return text + p.Source
}

// gauges maps each measure that a plant may ask for to the one that says how rare its failures are.
var gauges = map[spec.Kind]spec.Kind{
	spec.Unreliability: spec.Unreliability, spec.MTTF: spec.MTTF, spec.ReliableLife: spec.MTTF,
	spec.Unavailability: spec.Unavailability, spec.Birnbaum: spec.Unavailability,
	spec.MeanUnavailability: spec.MeanUnavailability, spec.Cost: spec.MeanUnavailability, spec.DowntimeShare: spec.MeanUnavailability,
	spec.Failures: spec.Failures, spec.FailureShare: spec.Failures,
	spec.SteadyUnavailability: spec.SteadyUnavailability, spec.CostRate: spec.SteadyUnavailability,
	spec.FailureFrequency: spec.FailureFrequency,
}

// measures lists the commonest questions more than once.
var measures = []spec.Kind{
	spec.Unreliability, spec.Unreliability, spec.Unreliability, spec.MTTF, spec.MTTF, spec.ReliableLife,
	spec.Unavailability, spec.MeanUnavailability, spec.MeanUnavailability, spec.Failures, spec.Cost,
	spec.SteadyUnavailability, spec.SteadyUnavailability, spec.FailureFrequency, spec.CostRate,
	spec.Birnbaum, spec.FailureShare, spec.FailureShare, spec.DowntimeShare, spec.DowntimeShare,
}

func isMoney(k spec.Kind) bool { return k == spec.Cost || k == spec.CostRate }

// FamilyOf returns the family of a plant without making it.
func FamilyOf(number int) string { return families[number%len(families)].name }

// New makes the plant with a number, which must not be negative.
func New(ctx context.Context, number int) (*Plant, error) {
	r := rand.New(rand.NewPCG(uint64(number), 1))
	return draw(ctx, r, number, 2+10*r.Float64())
}

// draw tries recipes until one has a known answer near the target. It holds on to
// a measure for a few tries, or those that are harder to know would be scarce.
func draw(ctx context.Context, r *rand.Rand, number int, decades float64) (*Plant, error) {
	const attempts, perMeasure = 200, 4
	f, err, lead := families[number%len(families)], errUnfit, spec.Unreliability
	for i := 0; i < attempts && errors.Is(err, errUnfit); i++ {
		if i%perMeasure == 0 {
			if lead = pick(r, measures...); f.leads != nil {
				lead = pick(r, f.leads...)
			}
		}
		p := &Plant{Number: number, Family: f.name}
		if err = newRecipe(r, f, lead, decades).fill(ctx, r, p); err == nil {
			return p, nil
		}
	}
	return nil, fmt.Errorf("hard plant %d: %w", number, err)
}

var errUnfit = errors.New("the draw has no known answer near its target")

// recipe is all that it takes to write a plant.
type recipe struct {
	kinds          []spec.Kind // the first is the one that is tuned
	horizon, level float64
	priced         bool
	downtimeCost   float64
	parts          []part
}

// part is one section of a plant, with its random choices and its knob.
type part struct {
	section
	seed          uint64
	decades, knob float64
}

func newRecipe(r *rand.Rand, f family, lead spec.Kind, decades float64) *recipe {
	c := &recipe{horizon: pick(r, 730.0, 8760, 8760, 8760, 43800, 87600), level: pick(r, 0.5, 0.9, 0.9, 0.99), downtimeCost: 1}
	c.kinds = []spec.Kind{lead}
	for range r.IntN(4) {
		if k := pick(r, measures...); !slices.Contains(c.kinds, k) {
			c.kinds = append(c.kinds, k)
		}
	}
	c.priced = slices.ContainsFunc(c.kinds, isMoney)
	for i, choices := range f.sections {
		p := part{section: pick(r, choices...), seed: r.Uint64(), decades: decades, knob: 1}
		if i > 0 { // from a tenth to three times as much as the first section
			p.decades = max(2.3, decades+1.5*r.Float64()-0.5)
		}
		if p.section != nil {
			c.parts = append(c.parts, p)
		}
	}
	return c
}

// fill tunes the recipe, and gives the plant its text and the rows that are known.
func (c *recipe) fill(ctx context.Context, r *rand.Rand, p *Plant) error {
	for i := range c.parts {
		if err := c.tune(ctx, &c.parts[i]); err != nil {
			return err
		}
	}
	if c.priced {
		if err := c.priceDowntime(ctx, math.Pow(10, 2*r.Float64()-1)); err != nil {
			return err
		}
	}
	var known []spec.Kind
	for i, k := range c.kinds {
		rows, err := c.solve(ctx, k, c.parts)
		if err != nil && !errors.Is(err, errUnfit) {
			return err
		}
		if rows = slices.DeleteFunc(rows, isTrivial); len(rows) > 0 && len(p.Rows) < 3 {
			known, p.Rows = append(known, k), append(p.Rows, pick(r, rows...))
		} else if i == 0 {
			return errUnfit
		}
	}
	p.Source, _ = c.write(known, c.parts, false)
	return nil
}

// isTrivial reports whether a row is about nothing rare, or lies beyond the range of the benchmark.
func isTrivial(r Row) bool {
	switch r.Kind {
	case spec.FailureShare, spec.DowntimeShare:
		return r.Truth < 0.01 || r.Truth > 0.99
	case spec.MTTF, spec.ReliableLife, spec.Cost, spec.CostRate:
		return r.Truth <= 0 || r.Truth > 1e19
	case spec.FailureFrequency:
		return r.Truth < 1e-18
	default:
		return r.Truth < 1e-13 || r.Truth > 0.1
	}
}

// tune turns a section's knob by the secant method, in logarithms, until the
// section by itself is within a factor of two of its target.
func (c *recipe) tune(ctx context.Context, p *part) error {
	gauge := gauges[c.kinds[0]]
	slope, lastX, lastY := 2.5, 0.0, 0.0
	for step := range 8 {
		rows, err := c.solve(ctx, gauge, []part{*p})
		if err != nil {
			return err
		}
		rarity := rows[0].Truth
		switch gauge {
		case spec.MTTF:
			rarity = c.horizon / rarity
		case spec.FailureFrequency:
			rarity *= c.horizon
		default:
		}
		x, y := math.Log10(p.knob), math.Log10(rarity)+p.decades
		if math.Abs(y) < 0.3 {
			return nil
		}
		if step > 0 {
			slope = (y - lastY) / (x - lastX)
		}
		if !(slope > 0.1) || math.IsInf(y, 0) {
			break
		}
		lastX, lastY, p.knob = x, y, math.Pow(10, x-max(-4, min(4, y/slope)))
	}
	return errUnfit
}

// priceDowntime makes the outages cost so many times as much as the work.
func (c *recipe) priceDowntime(ctx context.Context, ratio float64) error {
	money := c.kinds[slices.IndexFunc(c.kinds, isMoney)]
	work, err := c.solve(ctx, money, c.parts)
	var down []Row
	if err == nil {
		down, err = c.solve(ctx, gauges[money], c.parts)
	}
	switch {
	case errors.Is(err, errUnfit): // the row will be left out
		return nil
	case err != nil:
		return err
	}
	downtime := down[0].Truth
	if money == spec.Cost {
		downtime *= c.horizon
	}
	if downtime > 0 {
		c.downtimeCost = ratio * work[0].Truth / downtime
	}
	return nil
}

// write returns the YAML of some sections in series, or of their Markov twin.
func (c *recipe) write(kinds []spec.Kind, parts []part, twin bool) (string, *draft) {
	d := &draft{span: c.kinds[0].Traits().Span, horizon: c.horizon, priced: c.priced, twin: twin}
	var blocks, ids []string
	for i, p := range parts {
		d.Rand, d.suffix, d.decades, d.knob = rand.New(rand.NewPCG(p.seed, 2)), string(rune('A'+i)), p.decades, p.knob
		blocks = append(blocks, p.section(d))
	}
	for _, k := range kinds {
		ids = append(ids, spec.Measure{Kind: k}.String())
	}
	text := fmt.Sprintf("time_unit: h\ntimes: [%g]\nmeasures: [%s]\n", c.horizon, strings.Join(ids, ", "))
	if slices.Contains(kinds, spec.ReliableLife) {
		text += fmt.Sprintf("levels: [%g]\n", c.level)
	}
	text += d.lists() + "system:\n  series:\n    - " + strings.Join(blocks, "\n    - ") + "\n"
	if c.priced {
		text += fmt.Sprintf("economics: {downtime_cost: %.3g}\n", c.downtimeCost)
	}
	return text, d
}

func pick[T any](r *rand.Rand, from ...T) T { return from[r.IntN(len(from))] }
