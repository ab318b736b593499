package model

import (
	"errors"
	"maps"
	"math"
	"slices"
	"strings"

	"github.com/mcsim/mcsim/internal/input/expr"
	"github.com/mcsim/mcsim/internal/spec"
	"github.com/mcsim/mcsim/internal/text"
)

// exactTolerance is how good a formula or an expression is taken to be, as a
// share of its value.
const exactTolerance = 1e-9

// claimTable is one entry under claims, which may state many figures: one for each
// combination of its sets, times and levels.
type claimTable struct {
	record
	common        spec.Claim
	sets          []map[string]float64
	times, levels []float64
	tolerance     float64 // as written, or NaN
	relative      float64 // the same, as a share of the figure
}

func (r *reader) readClaim(rec record) {
	t := claimTable{record: rec, tolerance: rec.numberOr("tolerance", aTolerance, math.NaN()), relative: rec.numberOr("relative_tolerance", aFactor, math.NaN())}
	if rec.has("tolerance") {
		rec.forbid("does not go with tolerance; give one of the two", "relative_tolerance")
	}
	t.common.Query.Measure = r.measure(rec.need("measure"))
	t.common.Query.Of = r.readSubject(rec, t.common.Query.Measure)
	if n := rec.get("derivative"); n != nil {
		t.common.Derivative = r.params.name(r.find(r.params, n, rec.where))
	}
	if n := rec.get("known_wrong"); n != nil {
		if word := strings.ToLower(n.Text); word == "false" || word == "no" {
			rec.forbid("holds the reason why the claim is wrong; leave it out of a right one", "known_wrong")
		}
		t.common.KnownWrong = text.Printable(strings.Join(strings.Fields(r.text(n, rec.what("known_wrong"))), " "))
	}
	isFormula := rec.oneOf("value", "formula") == "formula"
	t.readAxes(isFormula)
	if len(r.m.Claims)+len(t.sets)*len(t.times)*len(t.levels) > maxClaims {
		r.fail(rec.node, "the model passes the limit of %d claimed figures", maxClaims)
	}
	if isFormula {
		t.addFormula()
	} else {
		t.addValues()
	}
}

func (r *reader) readSubject(rec record, measure spec.Measure) int {
	index := r.subjects[measure.Kind]
	if index == nil {
		index = map[string]int{}
		for i, name := range r.m.Subjects(measure.Kind) {
			index[name] = i
		}
		r.subjects[measure.Kind] = index
	}
	if len(index) == 0 {
		rec.forbid("has no effect: "+measure.String()+" is a measure of the whole system", "of")
		return 0
	}
	name := r.text(rec.need("of"), rec.what("of"))
	of, ok := index[name]
	if !ok {
		r.fail(rec.get("of"), "there is no %s of %s%s", measure, text.Quote(name), choices(name, r.m.Subjects(measure.Kind)))
	}
	return of
}

func (t *claimTable) readAxes(isFormula bool) {
	r, measure := t.r, t.common.Query.Measure
	t.times, t.levels = []float64{0}, []float64{0}
	switch {
	case !measure.Kind.Traits().Timed:
		t.forbid("has no effect: "+measure.String()+" does not depend on time", "time")
	case isFormula && !t.has("time"):
		t.times = r.m.Times
	default:
		t.times = r.numbers(t.need("time"), t.what("time"), aTime)
	}
	switch {
	case measure.Kind == spec.CapacityProbability:
		t.levels = r.numbers(t.need("level"), t.what("level"), aFactor)
	case measure.Kind != spec.ReliableLife:
		t.forbid("has no effect; it belongs to reliable_life and capacity_probability", "level")
	case len(r.levels) == 1 && !t.has("level"):
		t.levels = r.levels
	default:
		t.levels = r.numbers(t.need("level"), t.what("level"), aLevel)
	}
	t.readSets()
}

func (t *claimTable) readSets() {
	r := t.r
	t.sets = []map[string]float64{nil}
	set := map[string]float64{}
	var varied *node
	var column []float64
	for _, p := range t.named("set") {
		want := anyQuantity
		if q := r.asWritten(r.find(r.params, p.Key, t.where)); q.Power != 0 && !q.Loose {
			want.power = q.Power
		}
		values := r.numbers(p.Value, t.what(p.Key.Text), want)
		if len(values) > 1 {
			if varied != nil {
				r.fail(p.Key, "only one param in the set of %s may have several values", t.where)
			}
			varied, column = p.Key, values
		}
		set[p.Key.Text], t.sets[0] = values[0], set
	}
	for i := 1; i < len(column); i++ {
		const workPerEntry = 50
		r.charge(varied, workPerEntry*(len(set)+4))
		t.sets = append(t.sets, maps.Clone(set))
		t.sets[i][varied.Text] = column[i]
	}
}

// each calls add for every figure in the table, with the scope of its params.
func (t *claimTable) each(add func(spec.Claim, *scope)) {
	for _, set := range t.sets {
		s := t.r.scope
		if set != nil {
			s = t.r.newScope(set, t.r.overrides.params)
		}
		for _, time := range t.times {
			for _, level := range t.levels {
				c := t.common
				c.Set, c.Query.Time, c.Query.Level = set, time, level
				add(c, s)
			}
		}
	}
}

func (t *claimTable) add(c spec.Claim, written *node) {
	switch {
	case !math.IsNaN(t.tolerance):
		// Beside a figure in percent, a tolerance in percent is plainly in points.
		if c.Tolerance = t.tolerance; inPercent(t.get("tolerance")) && !inPercent(written) {
			t.r.warn(t.get("tolerance"), "the tolerance of %s is absolute, so it allows %.12g either way; "+
				"for a share of the figure, write relative_tolerance", t.where, t.tolerance)
		}
	case !math.IsNaN(t.relative) && !math.IsInf(c.Value, 0):
		c.Tolerance = t.relative * math.Abs(c.Value)
	case c.KnownWrong == "" && c.Tolerance > 0 && c.Tolerance >= math.Abs(c.Value)*(1-exactTolerance):
		t.r.warn(written, "%s is good only to its last digit, so %s would be confirmed by anything from %.12g to %.12g; write more digits, or give a tolerance",
			text.Quote(written.Text), t.where, c.Value-c.Tolerance, c.Value+c.Tolerance)
	}
	c.Text, c.Line = written.Text, written.Line
	if strings.ContainsAny(c.Text, "\n\t\v\f\r\u0085\u2028\u2029") {
		c.Text = strings.Join(strings.Fields(c.Text), " ")
	}
	t.r.m.Claims = append(t.r.m.Claims, c)
}

func inPercent(n *node) bool { return strings.HasSuffix(strings.TrimSpace(n.Text), "%") }

func (t *claimTable) addValues() {
	r, values, what := t.r, t.list("value"), t.what("value")
	figures := len(t.sets) * len(t.times) * len(t.levels)
	if figures != max(len(t.sets), len(t.times), len(t.levels)) {
		r.fail(t.node, "only one of time, level and set in %s may have several values", t.where)
	}
	if len(values) != figures {
		r.fail(t.get("value"), "%s has %d values, but its time, level and set call for %d%s", t.where, len(values), figures, commaHint(t.get("value")))
	}
	want := anyQuantity
	if t.common.Derivative == "" {
		want.power = map[spec.Dimension]float64{spec.Duration: 1, spec.Volume: 1, spec.MoneyPerTime: -1, spec.Frequency: -1}[t.common.Query.Kind.Traits().Dimension]
	}
	t.each(func(c spec.Claim, s *scope) {
		n := values[0]
		values = values[1:]
		q := expr.Quantity{Value: math.Inf(1)}
		if !slices.Contains([]string{"inf", ".inf", "infinity"}, strings.ToLower(n.Text)) {
			q = s.number(n, what, want)
			var plain bool
			if c.Tolerance, plain = expr.LastDigit(n.Text, site{s, n}); !plain {
				c.Tolerance = exactTolerance * math.Abs(q.Value)
			}
		}
		c.Value, c.Stale = q.Value, !q.Varies && r.altered(c.Set, n)
		t.add(c, n)
	})
}

// altered reports whether the changes to the model give a param another value
// than it has for a claim with this set.
func (r *reader) altered(set map[string]float64, at *node) bool {
	if len(r.overrides.params) == 0 {
		return false
	}
	r.charge(at, len(r.overrides.params))
	stated := r.newScope(set)
	for name, v := range r.overrides.params {
		if _, pinned := set[name]; !pinned && stated.value(r.params.index[name]).Value != v {
			return true
		}
	}
	return false
}

func (t *claimTable) addFormula() {
	r, n, what := t.r, t.get("formula"), t.what("formula")
	timed := t.common.Query.Kind.Traits().Timed
	eval := func(s *scope, time float64) (float64, bool) {
		var scope expr.Scope = site{s, n}
		if timed {
			scope = atTime{site{s, n}, time}
		}
		q, err := expr.Eval(r.scalar(n, what), scope)
		if err != nil && !errors.Is(err, expr.ErrNotFinite) {
			r.failNumber(n, what, err)
		}
		return q.Value, err == nil
	}
	eval(r.scope, 1) // a slip shows even while there are no report times
	t.each(func(c spec.Claim, s *scope) {
		var finite bool
		// Closed forms divide by zero where two rates meet. The model is sound there.
		if c.Value, finite = eval(s, c.Query.Time); !finite {
			r.warn(n, "the formula of %s is left out where it has no finite value", t.where)
			return
		}
		c.Tolerance = exactTolerance * math.Abs(c.Value)
		t.add(c, n)
	})
}

// atTime is the expr.Scope of a formula, in which t is the report time.
type atTime struct {
	site
	time float64
}

func (s atTime) Lookup(name string) (expr.Quantity, bool) {
	if name != "t" {
		return s.site.Lookup(name)
	}
	if _, clash := s.r.params.index[name]; clash {
		s.r.fail(s.at, "t in a formula is the report time, so the param \"t\" needs another name")
	}
	return expr.Quantity{Value: s.time}, true
}
