package exact

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"slices"

	"github.com/mcsim/mcsim/internal/exact/curve"
	"github.com/mcsim/mcsim/internal/exact/statespace"
	"github.com/mcsim/mcsim/internal/exact/work"
	"github.com/mcsim/mcsim/internal/spec"
	"github.com/mcsim/mcsim/internal/structure"
)

// joint is a module with outputs in several places of the system, such as the
// pumps of two trains that have a common cause. Its chain gives the chance of
// each pattern of outputs that are down. By the chain rule those become
// independent variables: the k-th is true with the chance of pattern k, given
// that it is no earlier one.
type joint struct {
	chain *statespace.Chain
	// A pattern has a value for each output: 0 for down and 1 for up, or else what the output delivers.
	patterns  [][]int64
	patternOf []int // of each state
	// changes lists the transitions between patterns. It is nil if they do not tell the system's failures.
	changes []change
	rates   []float64 // of the changes, at the time last looked at
}

// change is a transition from one pattern to another.
type change struct{ from, to int }

func (a change) compare(b change) int { return cmp.Or(a.from-b.from, a.to-b.to) }

const (
	mostPatterns = 256
	// mostCells bounds the states times the rewards of a joint module's chain.
	mostCells = 1 << 25
)

// With the features in oneWay, every event either fails units or mends them, and is seen in the next state.
const oneWay = structure.Classic&^(structure.Restriction|structure.InstantRepair|structure.FixedLife|structure.Diagram) | structure.Rota | unphased

var errManyPatterns = fmt.Errorf("%w, since a module reaches the system in too many ways", errNoFactoring)

func (d *divided) findPatterns(m *module) (err error) {
	j, rewards := m.joint, []reward{workCost}
	for _, n := range m.class.Outputs {
		rewards = append(rewards, reward{Kind: statespace.NodeDown, Of: int(n)})
	}
	if j.chain, err = d.buildChain(m.class, false, rewards, mostCells/len(rewards)); errors.Is(err, statespace.ErrTooLarge) && d.span == spec.FirstLife {
		return errManyPatterns // the whole plant's chain ends at the first failure, so it may be smaller
	} else if err != nil {
		return err
	}
	err = j.group(mostPatterns, func(state int) ([]int64, string) {
		pattern := make([]int64, len(rewards)-1)
		for k, r := range rewards[1:] {
			pattern[k] = 1 - int64(j.chain.Rewards[r][state])
		}
		return pattern, d.effectOf(m.Outputs, pattern)
	})
	if err == nil && d.span != spec.FirstLife && m.analysis.All().Within(oneWay) {
		j.findChanges()
	}
	return err
}

// group finds the patterns of the chain's states. Those with the same key count as one.
func (j *joint) group(most int, patternIn func(state int) (pattern []int64, key string)) error {
	numbers := map[string]int{}
	for state := range j.chain.States() {
		pattern, key := patternIn(state)
		if _, seen := numbers[key]; !seen {
			numbers[key], j.patterns = len(j.patterns), append(j.patterns, pattern)
		}
		if j.patternOf = append(j.patternOf, numbers[key]); len(j.patterns) > min(most, mostCells/j.chain.States()) {
			return errManyPatterns
		}
	}
	return nil
}

// worsens reports whether a change lowers any output.
func (j *joint) worsens(c change) bool {
	for k, value := range j.patterns[c.to] {
		if value < j.patterns[c.from][k] {
			return true
		}
	}
	return false
}

// effectOf is the same for patterns that the blocks outside the module cannot tell apart.
func (d *divided) effectOf(outputs []spec.Node, pattern []int64) string {
	if slices.ContainsFunc(outputs, func(n spec.Node) bool { return d.Above(n).Any(structure.Network | structure.Threshold) }) {
		return fmt.Sprint(pattern) // these blocks do more than count
	}
	counts := map[spec.Node][2]int{} // of the module's outputs among the members: down, and up
	for k, n := range outputs {
		for _, b := range d.Parents(n) {
			count := counts[b]
			count[pattern[k]]++
			counts[b] = count
		}
	}
	var key []byte
	for _, n := range slices.Sorted(maps.Keys(counts)) {
		b, down, up := d.Block(n), counts[n][0], counts[n][1]
		if d.Of(n).Any(structure.Series | structure.Parallel) {
			down = min(max(down, up+down-b.Need), len(b.Members)-b.Need+1) // beyond these the block is up, or down, anyway
		}
		key = fmt.Append(key, down, " ")
	}
	return string(key)
}

// findChanges finds none if the event of a date can make the module worse, since that has no rate.
func (j *joint) findChanges() {
	if t := j.chain.Timetable; t != nil {
		for _, e := range t.Events {
			for k, jump := range e.Jumps {
				from := j.patternOf[t.Seasons[e.From][k]]
				if slices.ContainsFunc(jump, func(to statespace.Entry) bool { return j.worsens(change{from, j.patternOf[to.State]}) }) {
					return
				}
			}
		}
	}
	changes := map[change]bool{}
	for s, from := range j.patternOf {
		for _, to := range j.chain.To[j.chain.Row[s]:j.chain.Row[s+1]] {
			if j.patternOf[to] != from {
				changes[change{from, j.patternOf[to]}] = true
			}
		}
	}
	if len(changes)*len(j.patternOf) <= mostCells/8 {
		j.changes = slices.AppendSeq([]change{}, maps.Keys(changes))
		slices.SortFunc(j.changes, change.compare)
	}
}

// encode adds gates that work out from the variables whether each output is down, and returns them.
func (j *joint) encode(f *structure.Function, first int) []structure.Input {
	downIn, noneYet := make([][]structure.Input, len(j.patterns[0])), f.All()
	for k, pattern := range j.patterns {
		chosen := noneYet
		if k < len(j.patterns)-1 {
			v := structure.Input(first + k)
			chosen, noneYet = f.All(noneYet, v), f.All(noneYet, f.None(v))
		}
		for output, value := range pattern {
			if value == 0 {
				downIn[output] = append(downIn[output], chosen)
			}
		}
	}
	outputs := make([]structure.Input, len(downIn))
	for k, patterns := range downIn {
		outputs[k] = f.Any(patterns...)
	}
	return outputs
}

// solveJoint follows the chance of each pattern and the rate of each change.
func (d *divided) solveJoint(c *class, q question) error {
	j, states := c.joint, c.joint.chain.Places()
	rewards := make([][]float64, len(j.patterns)+len(j.changes))
	if err := work.Room(8 * states * len(rewards)); err != nil {
		return err
	}
	for i := range rewards {
		rewards[i] = make([]float64, states)
	}
	for s, from := range j.patternOf {
		rewards[from][s] = 1
		for i := j.chain.Row[s]; i < j.chain.Row[s+1]; i++ {
			if k, ok := slices.BinarySearchFunc(j.changes, change{from, j.patternOf[j.chain.To[i]]}, change.compare); ok {
				rewards[len(j.patterns)+k][s] += j.chain.Rate[i]
			}
		}
	}
	return d.followChain(c, q, j.chain, append(rewards, j.chain.Rewards[workCost]), len(rewards), func(means []float64) curve.Point {
		j.rates = means[len(j.patterns):]
		later := means[len(j.patterns)-1]
		for k := len(j.patterns) - 2; k >= 0; k-- {
			p := curve.Point{Up: 1}
			if left := means[k] + later; left > 0 {
				p.Down, p.Up, later = means[k]/left, later/left, left
			}
			p.Error = 2 * chainError * min(p.Down, p.Up)
			c.points[k] = p
		}
		return c.points[0]
	})
}

// jointFailureRate sums, over the changes of pattern, their rate times the
// chance that the rest of the system makes them a failure.
func (d *divided) jointFailureRate(m *module) (rate Answer) {
	j := m.joint
	down, up := slices.Clone(d.down), slices.Clone(d.up)
	given := make([]status, len(j.patterns))
	for k := range given {
		for v := range m.variables() {
			down[m.variable+v], up[m.variable+v] = 0, 1
			if v == k {
				down[m.variable+v], up[m.variable+v] = 1, 0
			}
		}
		isDown, isUp := d.diagram.Probability(down, up)
		given[k] = status{d.conditional(isDown), d.conditional(isUp)}
	}
	for k, c := range j.changes {
		before, after := given[c.from], given[c.to]
		rise := after.down.plus(-1, before.down)
		if after.down.Value > 0.5 {
			rise = before.up.plus(-1, after.up)
		}
		if rise.Value > 0 {
			rate = rate.plus(j.rates[k], rise)
		}
	}
	return rate.plus(1, Answer{Error: chainError * rate.Value})
}
