package galileo

import (
	"cmp"
	"fmt"
	"slices"
)

// warnOfOpenOrder warns where failures can be pending together, which the
// format leaves in an open order, and the order can change the result.
func (t *tree) warnOfOpenOrder() {
	ordered := t.orderSensitive()
	// Dependencies can fire at one instant if their triggers share an element,
	// or if one fails something under the trigger of another. The events that
	// may start failed count as the dependents of one more trigger.
	start := len(t.elements)
	together, triggers := newGroups(start+1), make([]bool, start)
	for _, e := range kept(t.downward) {
		for _, above := range kept(slices.Concat(e.rules, e.parents)) {
			if above.kind == dependency || triggers[above.id] {
				triggers[e.id] = true
				together.join(above.id, e.id)
			}
		}
	}
	causes := func(e *element) (ids []int) {
		for _, d := range e.strikers {
			ids = append(ids, d.id)
		}
		if e.mayStartFailed() {
			ids = append(ids, start)
		}
		return ids
	}
	for _, e := range kept(t.downward) {
		for _, id := range causes(e) {
			if triggers[e.id] {
				together.join(id, e.id)
			}
		}
	}
	first, warned := map[int]*element{}, map[int]bool{}
	for _, e := range kept(t.elements) {
		for _, id := range causes(e) {
			switch group := together.of(id); {
			case !ordered[e.id] || warned[group] || first[group] == e:
			case first[group] == nil:
				first[group] = e
			case id == start:
				warned[group] = true
				t.warn(e.line, "%s and %s can both fail at time 0, and their order may matter; events with prob fail in the order of the file", first[group], e)
			default:
				warned[group] = true
				t.warn(t.elements[id].line, "%s and %s can fail at one instant, in an order that the format leaves open and that may matter; "+
					"dependents fail from last to first", first[group], e)
			}
		}
	}
}

// orderSensitive marks what can lead to a failure under a priority gate, a
// mutex or a spare gate that shares.
func (t *tree) orderSensitive() []bool {
	marked := t.sharingGates()
	var todo []*element
	for _, e := range kept(t.elements) {
		if marked[e.id] || e.kind == pand || e.kind == por || e.kind == exclusion {
			todo = append(todo, e)
		}
	}
	for ; len(todo) > 0; todo = todo[1:] {
		for _, e := range slices.Concat(todo[0].inputs(), todo[0].strikers) {
			if !marked[e.id] {
				marked[e.id], todo = true, append(todo, e)
			}
		}
	}
	return marked
}

// warnOfOwnRules warns where the format has no rule, so that the model's applies.
func (t *tree) warnOfOwnRules() {
	const noRule = "the format has no rule for repair under the %s %s; here "
	restricted := make([]bool, len(t.elements))
	for _, e := range kept(t.downward) {
		restricted[e.id] = slices.ContainsFunc(e.rules, func(rule *element) bool { return rule.kind != dependency }) ||
			slices.ContainsFunc(e.parents, func(p *element) bool { return restricted[p.id] })
		if restricted[e.id] && e.ages() && (!e.has("lambda") || e.values["phases"] > 1 || e.has("prob")) {
			t.warn(e.line, "%s is not exponential, and does not age at all while a seq or mutex forbids its failure; other tools may let it", e)
		}
	}
	for _, e := range kept(t.elements) {
		if !slices.ContainsFunc(kept(e.children), isRepaired) {
			continue
		}
		switch e.kind {
		case spare:
			t.warn(e.line, noRule+"a repaired child, the primary too, waits as a spare until it is needed", e.word, e)
		case dependency:
			t.warn(e.line, noRule+"a dependent stays failed until its own repair, whatever becomes of the trigger", e.word, e)
		case por:
			t.warn(e.line, noRule+"it fails if its first child does while the others are up, and is mended with that child", e.word, e)
		case sequence, exclusion:
			t.warn(e.line, noRule+"it forbids failures by what is down at the time", e.word, e)
		default:
		}
	}
}

// maxAlike is how many warnings of one kind are spelled out.
const maxAlike = 5

// warnings keeps a large tree from giving thousands of the same kind.
type warnings struct {
	list         []Remark
	count, final map[string]int // by format: how many there were, and the place of the last one kept
}

func (w *warnings) warn(line int, format string, args ...any) {
	if w.count == nil {
		w.count, w.final = map[string]int{}, map[string]int{}
	}
	if w.count[format]++; w.count[format] <= maxAlike {
		w.final[format] = len(w.list)
		w.list = append(w.list, *remark(line, format, args...))
	}
}

func (w *warnings) byLine() []Remark {
	list := slices.Clone(w.list)
	for format, count := range w.count {
		if count > maxAlike {
			list[w.final[format]].Message += fmt.Sprintf(" (and %d more like this)", count-maxAlike)
		}
	}
	slices.SortStableFunc(list, func(a, b Remark) int { return cmp.Compare(a.Line, b.Line) })
	return list
}
