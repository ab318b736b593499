package statespace

import (
	"slices"

	"github.com/mcsim/mcsim/internal/spec"
	"github.com/mcsim/mcsim/internal/structure"
)

// ways counts the states in which a node is up, and those in which it is down.
type ways struct{ up, down float64 }

// countLimit bounds the work of counting the states of one block.
const countLimit = 1 << 22

// countable are the features that leave every set of units able to be down together.
const countable = structure.Classic &^ (structure.Dependent | structure.Trigger | structure.Restriction)

// leastStates returns a number of states that the chain surely has, so that a
// model which is far too large is refused at once. It counts the ways in which
// repairable units can be down under series, parallel and load-sharing blocks, all of which
// can be reached, and takes everything else to stay up.
func leastStates(m *spec.Model, firstLife bool) float64 {
	a := structure.Analyze(m)
	if !a.All().Within(countable) || m.Block(m.System) == nil {
		return 1
	}
	lives, counts := m.OwnLives(), make([]ways, m.Nodes())
	for i := range m.Blocks {
		b, n := &m.Blocks[i], len(m.Units)+i
		counts[n] = ways{up: 1}
		spare := len(b.Members) - b.Need
		if !a.Of(spec.Node(n)).Within(structure.Series|structure.Parallel|structure.LoadShare) || len(b.Members)*spare > countLimit {
			continue
		}
		// lost[k] counts the states with k members down; the last, those with more than can be spared.
		lost := make([]float64, spare+2)
		lost[0] = 1
		for _, member := range b.Members {
			switch {
			case m.Block(member) != nil:
				addMember(lost, counts[member])
			case !a.Of(member).Any(structure.Shared) && int(member) == m.ComponentOf(member).First:
				life, _ := erlangOf(lives[m.Units[member].Component])
				if repair, _ := erlangOf(m.ComponentOf(member).Repair); life.rate > 0 && repair.rate > 0 && !slices.Contains(m.ComponentOf(member).Overload, 0) {
					addAlike(lost, m.ComponentOf(member).Count)
				}
			}
		}
		counts[n] = ways{down: lost[spare+1]}
		for _, states := range lost[:spare+1] {
			counts[n].up += states
		}
	}
	if firstLife || m.Pause {
		return counts[m.System].up
	}
	return counts[m.System].up + counts[m.System].down
}

func addMember(lost []float64, member ways) {
	last := len(lost) - 1
	lost[last] = min(lost[last]*(member.up+member.down)+lost[last-1]*member.down, 1e100)
	for k := last - 1; k >= 0; k-- {
		if lost[k] *= member.up; k > 0 {
			lost[k] += lost[k-1] * member.down
		}
		lost[k] = min(lost[k], 1e100)
	}
}

// addAlike adds n identical units, of which only the number that are down counts.
func addAlike(lost []float64, n int) {
	last := len(lost) - 1
	for k := last; k >= 0; k-- {
		for down := 1; down <= n && lost[k] > 0; down++ {
			if k+down >= last {
				lost[last] = min(lost[last]+lost[k]*float64(n-down+1), 1e100)
				break
			}
			lost[k+down] += lost[k]
		}
	}
}
