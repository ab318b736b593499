package galileo_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/mcsim/mcsim/model"
)

// reference is a small tree of exponential events, solved by the format's own
// rules with no code of the product. Children come before their gates.
type reference struct {
	parts  []part
	top    int
	module [maxParts]int
	known  map[course]float64
}

const maxParts = 16

type part struct {
	word       string // empty for an event
	children   []int
	rate, dorm float64
}

// course is what has happened so far.
type course struct {
	failed, safe, active, doomed [maxParts]bool // active is by module
	uses                         [maxParts]int  // by spare gate: the place of the child in use
}

func (p part) isGate() bool { return p.word != "fdep" && p.word != "seq" && p.word != "mutex" }

func randomTree(r *rand.Rand) *reference {
	x := &reference{known: map[course]float64{}}
	events := 4 + r.IntN(3)
	for range events {
		x.parts = append(x.parts, part{rate: float64(1 + r.IntN(4)), dorm: []float64{0, 0.5, 1}[r.IntN(3)]})
	}
	// Taking mostly parts that have no parent yet gives trees with some sharing.
	free := r.Perm(events)
	for range 2 + r.IntN(4) {
		gate := part{word: []string{"and", "or", "or", "vot2", "pand", "por", "wsp", "wsp", "wsp", "wsp"}[r.IntN(10)]}
		for size := 2 + r.IntN(4)/3; len(gate.children) < size; {
			c := r.IntN(len(x.parts))
			if len(free) > 0 && r.IntN(6) > 0 {
				c, free = free[0], free[1:]
			}
			if !slices.Contains(gate.children, c) {
				gate.children = append(gate.children, c)
			}
		}
		free, x.parts = slices.Insert(free, r.IntN(len(free)+1), len(x.parts)), append(x.parts, gate)
	}
	// A last event beside the tree keeps the MTTF finite.
	n := len(x.parts)
	x.parts, x.top = append(x.parts, part{rate: 0.25, dorm: 1}, part{word: "or", children: []int{n - 1, n}}), n+1
	for range r.IntN(3) {
		rule := part{word: []string{"fdep", "fdep", "seq", "mutex"}[r.IntN(4)], children: []int{r.IntN(n), r.IntN(events)}}
		if rule.children[0] != rule.children[1] {
			x.parts = append(x.parts, rule)
		}
	}
	return x
}

func (x *reference) String() string {
	s := fmt.Sprintf("toplevel n%d;\n", x.top)
	for i, p := range x.parts {
		s += fmt.Sprintf("n%d %s", i, p.word)
		for _, c := range p.children {
			s += fmt.Sprintf(" n%d", c)
		}
		if p.word == "" {
			s += fmt.Sprintf("lambda=%v dorm=%v", p.rate, p.dorm)
		}
		s += ";\n"
	}
	return s
}

func (x *reference) mttf() float64 {
	var start course
	for i, p := range x.parts {
		x.module[i], start.active[i] = i, true
		for _, c := range p.children {
			for j, old := 0, x.module[c]; j < i && p.isGate() && p.word != "wsp"; j++ {
				if x.module[j] == old {
					x.module[j] = i
				}
			}
		}
	}
	for _, p := range x.parts {
		for _, c := range p.children {
			if p.word == "wsp" && x.module[c] != x.module[x.top] {
				start.active[x.module[c]] = false
			}
		}
	}
	return x.timeLeft(start)
}

func (x *reference) timeLeft(c course) float64 {
	if c.failed[x.top] {
		return 0
	}
	for range x.parts {
		for i, p := range x.parts {
			if p.word == "wsp" && c.active[x.module[i]] && !c.failed[i] {
				c.active[x.module[p.children[c.uses[i]]]] = true
			}
		}
	}
	if left, ok := x.known[c]; ok {
		return left
	}
	total, sum := 0.0, 1.0
	for i, p := range x.parts {
		if p.word != "" || c.failed[i] {
			continue
		}
		next, allowed := x.fail(c, i)
		if allowed && c.doomed[i] {
			return x.timeLeft(next)
		}
		if !c.active[x.module[i]] {
			p.rate *= p.dorm
		}
		if allowed && p.rate > 0 {
			total, sum = total+p.rate, sum+p.rate*x.timeLeft(next)
		}
	}
	x.known[c] = sum / total
	return sum / total
}

// fail takes one step, and reports whether the restrictions allow it.
func (x *reference) fail(c course, event int) (course, bool) {
	c.failed[event] = true
	for i, p := range x.parts {
		if p.word == "" || c.failed[i] || c.safe[i] {
			continue
		}
		down, inOrder, first := 0, true, c.failed[p.children[0]]
		for place, child := range p.children {
			if c.failed[child] {
				down, inOrder = down+1, inOrder && place == down
			}
		}
		switch p.word {
		case "and", "or", "vot2":
			c.failed[i] = down >= map[string]int{"and": len(p.children), "or": 1, "vot2": 2}[p.word]
		case "pand":
			c.failed[i], c.safe[i] = down == len(p.children), !inOrder
		case "por":
			c.failed[i], c.safe[i] = first, !first && down > 0
		case "wsp":
			x.claim(&c, i)
		case "fdep":
			c.doomed[p.children[1]] = c.doomed[p.children[1]] || first
		default:
			if p.word == "seq" && !inOrder || p.word == "mutex" && down > 1 {
				return c, false
			}
		}
	}
	return c, true
}

func (x *reference) claim(c *course, gate int) {
	taken := func(child int) bool {
		for i, p := range x.parts {
			if i != gate && p.word == "wsp" && !c.failed[i] && p.children[c.uses[i]] == child {
				return true
			}
		}
		return false
	}
	children := x.parts[gate].children
	for c.failed[children[c.uses[gate]]] || taken(children[c.uses[gate]]) {
		if c.uses[gate]++; c.uses[gate] == len(children) {
			c.failed[gate] = true
			return
		}
	}
}

// A tree has the answer that the format gives it, unless a warning says that it may not.
func TestNeverSilentlyDifferent(t *testing.T) {
	trees := 3000
	if testing.Short() {
		trees = 200
	}
	r, compared := rand.New(rand.NewPCG(1, 2)), 0
	for range trees {
		x := randomTree(r)
		m, err := model.Parse("t.dft", []byte(x.String()))
		if err != nil {
			if !strings.Contains(err.Error(), "both have the primary") {
				t.Fatalf("%v\n%s", err, x)
			}
			continue
		}
		if said := strings.Join(m.Warnings(), "\n"); strings.Contains(said, "may differ") || strings.Contains(said, "may matter") || strings.Contains(said, "overlap") {
			continue
		}
		compared++
		if got, want := solve(t, m), x.mttf(); !(math.Abs(got-want) < 1e-8) {
			t.Fatalf("mttf is %v, want %v\n%s%q", got, want, x, m.Warnings())
		}
	}
	if compared < trees/3 {
		t.Errorf("only %d of %d trees had no such warning", compared, trees)
	}
}
