package exact

import (
	"context"
	"errors"
	"fmt"
	"math"
	"testing"

	"github.com/mcsim/mcsim/internal/exact/ctmc"
	"github.com/mcsim/mcsim/internal/exact/statespace"
	"github.com/mcsim/mcsim/internal/spec"
	"github.com/mcsim/mcsim/model"
)

func parse(t testing.TB, format string, args ...any) *spec.Model {
	t.Helper()
	m, err := model.Parse("test.yaml", fmt.Appendf(nil, format, args...))
	if err != nil {
		t.Fatal(err)
	}
	return spec.Open((*spec.Sealed)(m))
}

// figure is a query and its right answer.
type figure struct {
	id   string
	at   float64 // the time, or the level of reliable_life
	of   int
	want float64
}

func (f figure) query() spec.Query {
	measure, ok := spec.MeasureByID(f.id)
	if !ok {
		panic("no measure " + f.id)
	}
	if measure.Kind == spec.ReliableLife {
		return spec.Query{Measure: measure, Level: f.at}
	}
	return spec.Query{Measure: measure, Time: f.at, Of: f.of}
}

func queriesOf(figures []figure) (queries []spec.Query) {
	for _, f := range figures {
		queries = append(queries, f.query())
	}
	return queries
}

func ask(t testing.TB, m *spec.Model, effort Effort, figures ...figure) ([]float64, []error) {
	t.Helper()
	values, reasons, err := Solve(t.Context(), m, queriesOf(figures), effort)
	if err != nil {
		t.Fatal(err)
	}
	return values, reasons
}

func check(t testing.TB, m *spec.Model, tolerance float64, figures ...figure) {
	t.Helper()
	checkMethod(t, solve, m, tolerance, figures...)
}

func checkMethod(t testing.TB, by method, m *spec.Model, tolerance float64, figures ...figure) {
	t.Helper()
	for i, a := range by(t.Context(), m, queriesOf(figures), Full.limits()) {
		if f := figures[i]; a.Value != f.want && !(math.Abs(a.Value/f.want-1) <= tolerance) {
			t.Errorf("%s: %s of %d at %g = %.16g, want %.16g (reason: %v)", m.Name, f.id, f.of, f.at, a.Value, f.want, a.Reason)
		}
	}
}

func refused(t *testing.T, m *spec.Model, effort Effort, f figure, want error) {
	t.Helper()
	if values, reasons := ask(t, m, effort, f); !math.IsNaN(values[0]) || !errors.Is(reasons[0], want) {
		t.Errorf("%s = %g with reason %v, want reason %v", f.id, values[0], reasons[0], want)
	}
}

func TestEveryMeasureOfTwoUnitsInSeries(t *testing.T) {
	m := parse(t, `
components:
  a: {life: {rate: 0.1}, repair: {rate: 2}, capacity: 0.75, costs: {repair: 7}}
  b: {life: {rate: 0.3}, repair: {rate: 2}}
system: {series: [a, b]}
when_down: pause
economics: {revenue: 50, service_cost: 4, downtime_cost: 20, purchase_cost: 30}`)
	const at, fail, sum = 3, 0.4, 2.4
	down := -fail / sum * math.Expm1(-sum*at)
	timeDown := (fail*at - down) / sum
	timeUp := at - timeDown
	cost := 30 + 4*at + 20*timeDown + 7*0.1*timeUp
	check(t, m, 1e-13,
		figure{"reliability", at, 0, math.Exp(-fail * at)},
		figure{"reliability", 200, 0, math.Exp(-80)},
		figure{"unreliability_no_repair", 1e-30, 0, 0.4e-30},
		figure{"mttf", 0, 0, 2.5},
		figure{"life_stddev", 0, 0, 2.5},
		figure{"reliable_life", 0.9, 0, -math.Log(0.9) / fail},
		figure{"reliable_life", 1 - 0x1p-45, 0, -math.Log1p(-0x1p-45) / fail},
		figure{"reliable_life_no_repair", 1e-30, 0, -math.Log(1e-30) / fail},
		figure{"lifetime_profit", 0, 0, 46*2.5 - 30},
		figure{"availability", at, 0, 1 - down},
		figure{"unavailability", at, 0, down},
		figure{"mean_availability", at, 0, timeUp / at},
		figure{"mean_availability", 0, 0, 1},
		figure{"mean_unavailability", at, 0, timeDown / at},
		figure{"failures", at, 0, fail * timeUp},
		figure{"cost", at, 0, cost},
		figure{"profit", at, 0, 50*timeUp - cost},
		figure{"mean_capacity", at, 0, 0.75 * timeUp / at},
		figure{"birnbaum", at, 0, 1 - 0.75*down},
		figure{"failure_share", at, 0, 0.25},
		figure{"downtime_share", at, 1, 0.75},
		figure{"steady_availability", 0, 0, 2 / sum},
		figure{"steady_unavailability", 0, 0, fail / sum},
		figure{"cost_rate", 0, 0, 4 + (20*fail+0.7*2)/sum},
	)
	refused(t, m, Full, figure{id: "failure_share"}, ErrNoOutage)
	refused(t, m, Full, figure{id: "cost", at: 1e308}, ctmc.ErrRange)
}

func TestLifeThatMayNeverEnd(t *testing.T) {
	const text = `
states: {new: up, safe: up, failed: down}
transitions: [{from: new, to: safe, rate: 1}, {from: new, to: failed, rate: 1}]
economics: {revenue: %g, service_cost: 2}`
	inf := math.Inf(1)
	check(t, parse(t, text, 3.0), 1e-13,
		figure{"mttf", 0, 0, inf}, figure{"life_stddev", 0, 0, inf}, figure{"lifetime_profit", 0, 0, inf},
		figure{"state_time", 0, 0, 0.5}, figure{"state_time", 0, 1, inf},
		figure{"reliable_life", 0.75, 0, math.Ln2 / 2}, figure{"reliable_life", 0.5, 0, inf}, figure{"reliable_life", 0.1, 0, inf},
		figure{"state_probability", 1e15, 1, 0.5}, figure{"steady_availability", 0, 0, 0.5})
	check(t, parse(t, text, 1.0), 0, figure{"lifetime_profit", 0, 0, -inf})
	check(t, parse(t, text, 2.0), 0, figure{"lifetime_profit", 0, 0, 0})
}

func TestFailedAtStart(t *testing.T) {
	const text = "components: {a: {life: {rate: 2}, failed_at_start: %g}}\nsystem: a"
	check(t, parse(t, text, 0.25), 1e-13,
		figure{"reliability", 0, 0, 0.75}, figure{"mttf", 0, 0, 0.375}, figure{"life_stddev", 0, 0, math.Sqrt(0.375 - 0.375*0.375)},
		figure{"reliable_life", 0.9, 0, 0}, figure{"reliable_life", 0.375, 0, math.Ln2 / 2},
		figure{"failures", 1, 0, 1 - 0.75*math.Exp(-2)})
	check(t, parse(t, text, 1.0), 0,
		figure{"reliability", 5, 0, 0}, figure{"mttf", 0, 0, 0}, figure{"life_stddev", 0, 0, 0}, figure{"reliable_life", 0.1, 0, 0})
}

func TestMarkovOnlyWithoutRepair(t *testing.T) {
	m := parse(t, "components: {a: {count: 2, life: {rate: 1}, repair: {fixed: 3}}}\nsystem: {parallel: [a]}")
	values, reasons := ask(t, m, Cheap, figure{id: "mttf"}, figure{id: "mttf_no_repair"})
	if !math.IsNaN(values[0]) || !errors.Is(reasons[0], statespace.ErrNotMarkov) || values[1] != 1.5 || reasons[1] != nil {
		t.Error(values, reasons)
	}
}

func TestCheapGivesUp(t *testing.T) {
	refused(t, unlikeUnits(t, 20, inParallel(20, 1)), Cheap, figure{id: "mttf"}, statespace.ErrTooLarge)
}

func TestCancellation(t *testing.T) {
	ctx, cancel := context.WithCancel(context.Background())
	cancel()
	if _, _, err := Solve(ctx, unlikeUnits(t, 20, inParallel(20, 1)), []spec.Query{{}}, Full); !errors.Is(err, context.Canceled) {
		t.Error(err)
	}
}
