// Package stream1 adds up the tallies that were saved with stream version 1, and
// turns them into the rows that their release printed.
//
// It is frozen. It repeats that release's layout of the tallies, its intervals
// and its notes, faults included, so that the simulator is free to change. Never
// correct it, and never make it share code with the simulator.
package stream1

import (
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/mcsim/mcsim/internal/spec"
	"github.com/mcsim/mcsim/result"
)

// Point is the runs of one point of a sweep, or all those of a plain run.
type Point struct {
	state state
	model *spec.Model
	rows  []result.Row // as some part saved them: the labels, engines, methods and exact values
}

// Read reads the state of a point that has at most so many runs, beside the rows
// that were saved with it and the model at that point.
func Read(text []byte, rows []result.Row, m *spec.Model, runs int64) (*Point, error) {
	p := &Point{rows: slices.Clone(rows), model: m}
	return p, p.state.decode(text, len(experiments(rows, m.IsDiagram)), runs)
}

// MarshalJSON writes the state as the release did.
func (p *Point) MarshalJSON() ([]byte, error) { return json.Marshal(&p.state) }

// Runs returns the number of runs that are done.
func (p *Point) Runs() int64 { return p.state.Tally.Runs + p.state.tail().Runs }

// Fits says why another part's runs of the same point cannot be added, or returns nil.
func (p *Point) Fits(other *Point) error {
	sameLabel := func(a, b result.Row) bool {
		return a.Measure == b.Measure && a.Method == b.Method && a.Of == b.Of && value(a.Time) == value(b.Time)
	}
	if !slices.EqualFunc(p.rows, other.rows, sameLabel) || !p.state.Tally.alike(other.state.Tally) {
		return errShape
	}
	if p.state.overlaps(&other.state) {
		return errors.New("it holds runs of another part")
	}
	return nil
}

// Merge adds runs that fit.
func (p *Point) Merge(other *Point) {
	p.state.merge(&other.state)
	for i, row := range other.rows {
		if slices.Contains(row.Notes, mayTurnSafe) { // a part without samples does not say so
			p.rows[i] = row
		}
	}
}

// Report fills in the rows, runs, method and events of a result at its confidence.
// The points are in the order of the sweep.
func Report(r *result.Result, points []*Point) (err error) {
	defer func() {
		// Each number may be in range, and yet a sheet is too short for its rows.
		if fault := recover(); fault != nil {
			err = fmt.Errorf("the tallies contradict each other (%v)", fault)
		}
	}()
	r.Results, r.Runs, r.Method, r.Timing.Events = nil, 0, "plain", 0
	for _, p := range points {
		r.Runs = max(r.Runs, p.Runs())
	}
	byPoint, most := make([][]result.Row, len(points)), 0
	for i, p := range points {
		byPoint[i], most = p.report(r), max(most, len(p.rows))
	}
	for k := range most {
		for _, rows := range byPoint {
			if k < len(rows) {
				r.Results = append(r.Results, rows[k])
			}
		}
	}
	return nil
}

// Deal undoes the order of Report: it returns the rows of each of the points that
// have these params. Points with equal params take their rows in turn.
func Deal(rows []result.Row, params []map[string]float64) [][]result.Row {
	turns, dealt := map[string][]int{}, make([][]result.Row, len(params))
	for i, p := range params {
		key := fmt.Sprint(p) // with sorted keys, and every digit
		turns[key] = append(turns[key], i)
	}
	for _, row := range rows {
		key := fmt.Sprint(row.Params)
		if queue := turns[key]; len(queue) > 0 {
			dealt[queue[0]], turns[key] = append(dealt[queue[0]], row), append(queue[1:], queue[0])
		}
	}
	return dealt
}

func (p *Point) report(r *result.Result) []result.Row {
	rows, total := slices.Clone(p.rows), p.state.total()
	for i, x := range experiments(p.rows, p.model.IsDiagram) {
		x.sheet, x.Model, x.confidence = total.Sheets[i], p.model, r.Confidence
		r.Timing.Events += x.Events
		if x.rare {
			r.Method = "rare"
		}
		for _, q := range x.queries {
			row := &rows[q.row]
			fill(row, x.estimate(q), q.measure)
			if row.Samples = 0; x.Samples != total.Runs {
				row.Samples = x.Samples
			}
			if total.Runs != r.Runs {
				row.Samples = cmp.Or(row.Samples, total.Runs)
			}
		}
	}
	return rows
}

// fill puts an estimate into a saved row, within the range of its measure.
func fill(row *result.Row, e estimate, measure string) {
	for _, note := range row.Notes {
		if strings.HasPrefix(note, "plain runs were used: ") {
			e.notes = append(e.notes, note)
		}
	}
	low, high := 0.0, 1.0
	switch measure {
	case "lifetime_profit", "profit", "cost", "cost_rate":
		low, high = -inf, inf
	case "mttf", "life_stddev", "reliable_life", "state_time", "failures":
		high = inf
	}
	if math.IsNaN(e.Low) || math.IsNaN(e.High) || math.IsNaN(e.Stderr) {
		e = e.withdraw(outOfRange)
	}
	e.Low, e.High = min(max(e.Low, low), high), max(min(e.High, high), low)
	if row.Exact != nil {
		x, slack := value(row.Exact), 0.0
		if !math.IsInf(x, 0) {
			slack = 6*e.Stderr + 1e-9*math.Abs(x)
		}
		if x < e.Low-slack || x > e.High+slack {
			e.notes = append(e.notes, "the exact value lies far outside the interval: the runs have missed something rare, so trust the exact value")
		}
	}
	if row.Estimate = nil; !math.IsNaN(e.Estimate) {
		row.Estimate = new(result.Value(min(max(e.Estimate, low), high)))
	}
	row.Stderr, row.Low, row.High = new(result.Value(e.Stderr)), new(result.Value(e.Low)), new(result.Value(e.High))
	row.Inconclusive, row.Notes = e.inconclusive, e.notes
}

func value(v *result.Value) float64 {
	if v == nil {
		return 0
	}
	return float64(*v)
}
