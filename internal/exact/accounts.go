package exact

import (
	"cmp"
	"context"
	"errors"
	"slices"

	"github.com/mcsim/mcsim/internal/exact/ctmc"
	"github.com/mcsim/mcsim/internal/exact/curve"
	"github.com/mcsim/mcsim/internal/exact/statespace"
	"github.com/mcsim/mcsim/internal/numeric/quadrature"
	"github.com/mcsim/mcsim/internal/spec"
	"github.com/mcsim/mcsim/internal/structure"
)

// accountRewards has what each unit adds to a kind of account.
var accountRewards = map[spec.Kind]statespace.RewardKind{
	spec.ComponentFailures: statespace.UnitFailureRate, spec.CrewUtilization: statespace.UnderWork, spec.Stockouts: statespace.StockoutRate,
}

// account is a measure of one component, crew or stock.
type account struct {
	kind spec.Kind
	of   int
}

// amounts has the total of each of some rewards up to each report time. UnderWork and Busy are means over that time.
type amounts map[reward][]Answer

// entry says that a reward of a class's module counts in an account.
type entry struct {
	*class
	reward
	account
}

// solveAccounts answers queries of which IsAccount is true. Each is a sum over the
// modules, and each module is solved by itself, so the structure above them costs nothing.
func solveAccounts(ctx context.Context, m *spec.Model, queries []spec.Query, l limits) []Answer {
	d := newDivided(ctx, m, queries, l)
	totals := map[account][]Answer{}
	for _, q := range queries {
		if key := (account{q.Kind, q.Of}); totals[key] == nil {
			totals[key] = make([]Answer, len(d.reportTimes))
		}
	}
	var entries []entry
	rewards := map[*class][]reward{}
	for _, module := range d.Modules(spec.Window) {
		for _, e := range d.entriesOf(module, func(a account) bool { return totals[a] != nil }) {
			if entries = append(entries, e); !slices.Contains(rewards[e.class], e.reward) {
				rewards[e.class] = append(rewards[e.class], e.reward)
			}
		}
	}
	solved := map[*class]amounts{}
	for _, c := range d.classes {
		c.short = shortRepair{} // it has no failures or work to count
		solved[c] = d.amountsOf(c, rewards[c])
		c.LongRun = curve.LongRun{}
	}
	for _, e := range entries {
		for j, amount := range solved[e.class][e.reward] {
			totals[e.account][j] = totals[e.account][j].plus(1, amount)
		}
	}
	answers := make([]Answer, len(queries))
	for i, q := range queries {
		j, _ := slices.BinarySearch(d.reportTimes, q.Time)
		if answers[i] = totals[account{q.Kind, q.Of}][j].finite(); q.Kind == spec.CrewUtilization {
			answers[i] = utilization(answers[i], &m.Crews[q.Of], q.Time)
		}
	}
	return answers
}

// entriesOf lists what a module adds to the accounts that are wanted.
func (d *divided) entriesOf(module structure.Module, wanted func(account) bool) (entries []entry) {
	x := d.Extract(module)
	for i, component := range x.Causes[:len(x.Components)] {
		c := &d.Components[component]
		for _, a := range []account{{spec.ComponentFailures, component}, {spec.CrewUtilization, c.Crew}, {spec.Stockouts, c.Stock}} {
			e := entry{reward: reward{Kind: accountRewards[a.kind], Of: i}, account: a}
			if e.Kind == statespace.UnderWork && d.Of(spec.Node(c.First)).Any(structure.Shifts|structure.CallOut) {
				e.reward = reward{Kind: statespace.Busy, Of: x.Components[i].Crew}
			}
			if wanted(a) && !slices.Contains(entries, e) {
				entries = append(entries, e)
			}
		}
	}
	if entries != nil {
		c := d.classOf(x, module, true, false)
		for i := range entries {
			entries[i].class = c
		}
	}
	return entries
}

// utilization divides the mean number of a crew who are at work by that of those on duty. It is 0 if none have been.
func utilization(busy Answer, crew *spec.Crew, t float64) Answer {
	size := crew.SizeAt(0)
	if t > 0 && crew.Shifts != nil {
		size = crew.OnDuty(t) / t
	}
	if size == 0 {
		return Answer{Reason: busy.Reason}
	}
	return busy.over(Answer{Value: size}, nil)
}

func (d *divided) amountsOf(c *class, rewards []reward) amounts {
	found := amounts{}
	err := checkWhole(c.Model)
	if err == nil || c.dated {
		err = d.chainAmounts(c, rewards, found)
	} else if c.isBareUnit() {
		err = cmp.Or(d.unitAmounts(c, rewards, found), err)
	}
	for _, r := range rewards {
		for len(found[r]) < len(d.reportTimes) {
			found[r] = append(found[r], noAnswer(explain(d.Model, c.first, err)))
		}
	}
	return found
}

// chainAmounts adds the amounts at one report time after another, until the work runs out.
func (d *divided) chainAmounts(c *class, rewards []reward, found amounts) error {
	chain, err := d.buildChain(c, false, rewards, MaxStates)
	if err != nil {
		return err
	}
	values := make([][]float64, len(rewards))
	for i, r := range rewards {
		values[i] = chain.Rewards[r]
	}
	transient := ctmc.New(chain).Transient(d.budget, values, slices.Max(d.reportTimes), len(d.reportTimes))
	for _, t := range d.reportTimes {
		point, err := transient.At(t)
		if err != nil {
			return err
		}
		for i, r := range rewards {
			amount := chain.AtStart[r] + point.Integral[i]
			if r.Kind == statespace.UnderWork || r.Kind == statespace.Busy {
				if amount /= t; t == 0 {
					amount = point.Value[i]
				}
			}
			found[r] = append(found[r], fromChain(amount, nil))
		}
	}
	return nil
}

// unitAmounts is chainAmounts for one unit that is not Markov. Its failures are the
// integral of its curve's rate. Unless it waits, it is under work whenever it is down.
func (d *divided) unitAmounts(c *class, rewards []reward, found amounts) error {
	horizon, unit := slices.Max(d.reportTimes), &c.Components[0]
	if err := d.solveClass(c, question{span: spec.Window, horizon: horizon}); err != nil {
		return err
	}
	var breaks []float64
	start, err := c.At(0)
	if err == nil && c.Breaks != nil {
		breaks, err = c.Breaks(horizon)
	}
	if err != nil {
		return err
	}
	totals, before := make([]quadrature.Sum, 2), 0.0
	integrand := func(t float64, into []quadrature.Sum) error {
		p, err := c.At(t)
		into[0], into[1] = quadrature.Sum{Value: p.Rate, Error: p.RateError}, quadrature.Sum{Value: p.Down, Error: p.Error}
		return cmp.Or(err, d.budget.Spend(100))
	}
	for _, t := range d.reportTimes {
		if err := quadrature.AddPieces(totals, integrand, before, t, breaks); err != nil {
			return err
		}
		before = t
		failed := Answer{Value: start.Down, Error: start.Error}
		for _, r := range rewards {
			switch {
			case r.Kind == statespace.UnitFailureRate && c.oneLife() && unit.Preventive == nil:
				p, err := c.At(t)
				found[r] = append(found[r], Answer{Value: p.Down, Error: p.Error, Reason: err})
			case r.Kind == statespace.UnitFailureRate && c.Sudden:
				found[r] = append(found[r], noAnswer(errors.New("a unit that can fail at a fixed time has no rate of failure to integrate")))
			case r.Kind == statespace.UnitFailureRate:
				found[r] = append(found[r], failed.plus(1, fromSum(totals[0])))
			case r.Kind != statespace.UnderWork || unit.Inspection != nil || unit.Stock != spec.None || !unit.Repaired() || c.Shutdowns() != nil:
				// The curve does not tell, so the amount is left without an answer.
			case t == 0:
				found[r] = append(found[r], failed)
			default:
				found[r] = append(found[r], fromSum(totals[1]).times(1/t))
			}
		}
	}
	return nil
}
