package variants

import (
	"cmp"
	"errors"
	"math"
	"slices"

	"github.com/mcsim/mcsim/internal/spec"
	"github.com/mcsim/mcsim/internal/text"
	"github.com/mcsim/mcsim/model"
)

// Param is a param by which a model's measures can be differentiated.
type Param struct {
	model *model.Model
	name  string
	value float64
	base  *spec.Model // at that value
	// No step may move a fixed time past one of these report times.
	times []float64
	// side, unless 0, is the sign that every step must have.
	side float64
}

// NewParam refuses a param that cannot move a little in either direction.
func NewParam(m *model.Model, name string) (*Param, error) {
	if err := checkNames(m, []string{name}); err != nil {
		return nil, err
	}
	p := &Param{model: m, name: name, value: m.Params()[name], base: open(m)}
	nudge := 1e-6 * p.size()
	_, above := p.moved(nudge)
	if _, below := p.moved(-nudge); above == nil || below == nil {
		return p, nil
	}
	if errors.Is(above, errLevels) {
		return nil, spec.Refuse("param %s moves the levels of capacity_probability, so that has no derivative by it", text.Quote(name))
	}
	if errors.Is(above, errStructure) || isWhole(m, name, p.value) {
		return nil, spec.Refuse("param %s is a whole number that sets the structure of the model, so it has no derivative; "+
			"compare its values with study.Sweep", text.Quote(name))
	}
	return nil, spec.Refuse("param %s cannot change by itself, so it has no derivative: %v", text.Quote(name), above)
}

func (p *Param) stuck() error {
	return spec.Refuse("param %s cannot change by itself, so it has no derivative", text.Quote(p.name))
}

// isWhole reports whether a param can move from a value by 1, though not by a little.
func isWhole(m *model.Model, name string, value float64) bool {
	takes := func(step float64) bool {
		_, above := vary(m, map[string]float64{name: value + step})
		_, below := vary(m, map[string]float64{name: value - step})
		return above == nil || below == nil
	}
	return value == math.Round(value) && !takes(1e-3) && takes(1)
}

// size is the scale of the steps to try first.
func (p *Param) size() float64 { return cmp.Or(math.Abs(p.value), 1) }

var (
	errStructure = errors.New("the structure changes")
	errLevels    = errors.New("the levels of delivery change")
)

// moved returns the model with the param moved by a step.
func (p *Param) moved(step float64) (*spec.Model, error) {
	m, err := vary(p.model, map[string]float64{p.name: p.value + step})
	if err == nil && !slices.Equal(wholeNumbers(m), wholeNumbers(p.base)) {
		return nil, errStructure
	}
	if err == nil && !slices.Equal(m.Deliveries, p.base.Deliveries) {
		return nil, errLevels
	}
	return m, err
}

// movedBy returns the models at some multiples of a step, or nil if the param cannot go there.
func (p *Param) movedBy(step float64, multiples ...float64) []*spec.Model {
	models := make([]*spec.Model, len(multiples))
	for i, k := range multiples {
		var err error
		if models[i], err = p.moved(k * step); err != nil || k*step*p.side < 0 ||
			p.times != nil && !inSameOrder(calendarsOf(p.base), calendarsOf(models[i]), p.times) {
			return nil
		}
	}
	return models
}

// hair is the share of a param that parts two times which were the same instant, and hardly changes a derivative.
const hair = 1e-9

const (
	tieNote = "at this value of the param a fixed time falls on the report time, where the measure can jump or bend; " +
		"the figure is the mean of the slopes on the two sides"
	sawtoothNote = "the param sets how often something recurs, so this local slope can be far from the trend; " +
		"study.Sweep or a long-run measure shows that"
)

// part is some queries that can share their steps.
type part struct {
	asked []int
	// sides has the param itself. If a fixed time that it moves falls on the report time, it has the param a hair to each side instead.
	sides []Param
	notes []string // for each of its rows
}

// split sets apart the queries whose steps no fixed time limits, those that have a tie at their time, and those that lie on a sawtooth.
func (p *Param) split(queries []spec.Query) (parts []part) {
	var beside []Param
	var moved [][]calendar
	for _, side := range []float64{-1, 1} {
		step := float64(side * hair * p.size())
		if m, err := p.moved(step); err == nil {
			beside, moved = append(beside, Param{model: p.model, name: p.name, value: p.value + step, base: m, side: side}), append(moved, calendarsOf(m))
		}
	}
	own := calendarsOf(p.base)
	moves := slices.ContainsFunc(moved, func(other []calendar) bool { return !slices.EqualFunc(own, other, calendar.equal) })
	type limits struct{ moves, tied, recurs bool }
	limitsOf := func(q spec.Query) (l limits) {
		l.moves = moves && q.Kind.Traits().Timed
		for i := 0; l.moves && i < len(moved); i++ {
			l.tied, l.recurs = l.tied || !inSameOrder(own, moved[i], []float64{q.Time}), l.recurs || recursOtherwise(own, moved[i], q.Time)
		}
		return l
	}
	for _, asked := range GroupBy(queries, limitsOf) {
		l, sides, notes := limitsOf(queries[asked[0]]), []Param{*p}, []string(nil)
		if l.tied {
			sides = slices.Clone(beside)
		}
		if len(sides) > 1 {
			notes = append(notes, tieNote)
		}
		if l.recurs {
			notes = append(notes, sawtoothNote)
		}
		for _, q := range Pick(queries, asked) {
			for i := 0; q.Kind.Traits().Timed && i < len(sides); i++ {
				sides[i].times = append(sides[i].times, q.Time)
			}
		}
		parts = append(parts, part{asked, sides, notes})
	}
	return parts
}
