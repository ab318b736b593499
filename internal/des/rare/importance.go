package rare

import (
	"math"
	"slices"

	"github.com/mcsim/mcsim/internal/des/plant"
	"github.com/mcsim/mcsim/internal/numeric/cacheline"
	"github.com/mcsim/mcsim/internal/numeric/kernel"
	"github.com/mcsim/mcsim/internal/spec"
	"github.com/mcsim/mcsim/rng"
)

// risk is the chance that a node is down at the end of a window, and the
// expected number of times that it goes down and comes back before that.
type risk struct{ down, passing float64 }

// and is the risk that two independent things are both down.
func (a risk) and(b risk) risk {
	return risk{a.down * b.down, float64(a.down*b.passing) + float64(a.passing*b.down)}
}

func (a risk) or(b risk) risk {
	return risk{a.down + float64(b.down*(1-a.down)), float64(a.passing*(1-b.down)) + float64(b.passing*(1-a.down))}
}

// importanceFunction estimates from the block structure what a state will go on to score.
// Members count as independent, apart from the few that are known to be shared.
type importanceFunction struct {
	*outline
	backAt []float64 // for each unit; 0 if it is sound
	spent  float64   // work, which the caller takes
	backs  []float64
	wait   float64 // until a crew may come free
	own    []risk  // of each unit by itself
	risks  []risk
	lost   []risk // lost[k]: at least k+1 members of a block are down
}

func newImportanceFunction(g *outline) *importanceFunction {
	return &importanceFunction{
		outline: g, backs: cacheline.Slice[float64](len(g.Units)), backAt: cacheline.Slice[float64](len(g.Units)), own: cacheline.Slice[risk](len(g.Units)),
		risks: cacheline.Slice[risk](g.Nodes()), lost: cacheline.Slice[risk](g.Nodes()),
	}
}

// mostWindows is how many of the times at which units come back are looked at.
const mostWindows = 5

// of looks at several windows, each until some unit is back, and
// takes the most dangerous.
func (j *importanceFunction) of(m *plant.Machine) float64 {
	now, backs := m.Now(), j.backs[:0]
	for u := range j.backAt {
		if j.backAt[u] = 0; !m.Sound(u) {
			j.backAt[u] = m.BackAt(u, j.parts[j.Units[u].Component].outage)
			backs = append(backs, j.backAt[u])
		}
	}
	if len(backs) == 0 { // only a stock is short
		_, due := m.Next()
		backs = append(backs, due)
	}
	slices.Sort(backs)
	backs = slices.Compact(backs)
	first, last := backs[0], backs[len(backs)-1]
	if j.wait = first - now; math.IsInf(j.wait, 1) {
		j.wait = 0
	}
	if j.aim == downAtEnd {
		h := j.window(m, j.horizon).down
		if last < j.horizon { // further failures would have to keep the excursion going
			h *= kernel.Exp((last - j.horizon) / (2 * j.slowest))
		}
		return h
	}
	end := j.horizon
	if j.span != mission {
		end = now + 10*j.calm
	}
	h, windows := 0.0, min(len(backs), mostWindows)
	for i := range windows {
		until := backs[i*(len(backs)-1)/max(windows-1, 1)]
		if h = max(h, j.score(m, min(until, end))); until >= end {
			break
		}
	}
	// In a busy plant a further failure may well come before the last unit is
	// back, and the excursion then outlasts all that is known of it.
	if goesOn := (last - now) / j.calm; last < end && j.slowest > j.calm/10 {
		h = max(h, min(goesOn, 1)*j.score(m, min(last+2*j.slowest, end)))
	}
	return h
}

func (j *importanceFunction) score(m *plant.Machine, until float64) float64 {
	r := j.window(m, until)
	if j.aim != downtime {
		return min(r.down+r.passing, 1)
	}
	if j.IsDiagram && !m.Down() {
		return r.down * min(j.parts[0].outage, j.horizon-m.Now())
	}
	return r.down * (until - m.Now())
}

// window returns the system's risk up to a time.
func (j *importanceFunction) window(m *plant.Machine, until float64) risk {
	for u := range j.own {
		j.own[u] = j.unitRisk(m, u, until)
	}
	j.spent += j.work
	system := j.system(m, none, none)
	var common [mostCommon]risk
	for i, n := range j.common {
		common[i] = j.risks[n]
	}
	for i, n := range j.common {
		if r := common[i]; r.down < 0.5 {
			system = system.or(r.and(j.system(m, n, none)))
		}
	}
	for i := range j.CommonCauses {
		r := wear(m, j.ShockClock(i), &j.CommonCauses[i].After, until-m.Now(), j.parts[j.CommonCauses[i].Components[0]].outage)
		system = system.or(r.and(j.system(m, none, i)))
	}
	return system
}

const none = -1

func (j *importanceFunction) unitRisk(m *plant.Machine, u int, until float64) risk {
	p, span := &j.parts[j.Units[u].Component], until-m.Now()
	switch {
	case m.IsDown(spec.Node(u)) && j.backAt[u] >= until:
		return risk{down: 1}
	case p.reach == nil && j.ComponentOf(spec.Node(u)).Crew != spec.None:
		return wear(m, j.LifeClock(u), &p.life, span, p.outage+j.wait)
	case p.reach == nil:
		return wear(m, j.LifeClock(u), &p.life, span, p.outage)
	case m.Sound(u) || m.IsDown(spec.Node(u)):
		return spread(p.reach[0]*span/min(p.stay, j.horizon), span, p.outage)
	}
	return risk{down: p.reach[m.StateOf(spec.Node(u))]}
}

// wear is the risk from a clock. A spare counts as running, since it will be by the time it matters.
func wear(m *plant.Machine, clock int, d *rng.Dist, span, outage float64) risk {
	source, speed := m.Running(clock)
	use := max(speed, 1) * span
	if spec.Memoryless(*d) {
		return spread(d.Rate*use, span, outage)
	}
	age := 0.0
	if source >= 0 && m.Sources[source].Role == plant.Wear {
		age = m.Age(clock)
	}
	return spread(d.CumHazard(age+use)-d.CumHazard(age), span, outage)
}

// spread divides the failures that are expected in a window between those that
// last to its end and those that are mended before.
func spread(failures, span, outage float64) risk {
	if !(failures > 0) {
		return risk{}
	}
	failures = min(failures, 1e6)
	// The share that lasts is (1 - exp(-x))/x for exponential repairs, and this is close.
	x := span / outage
	lasting := failures / (1 + x*(1+x)/(2+x))
	if !(lasting > 0) {
		lasting = 0
	}
	return risk{lasting / (1 + lasting), (failures - lasting) / (1 + lasting)}
}

// system works the risks up the blocks, with one node down or one shock come for certain.
func (j *importanceFunction) system(m *plant.Machine, certain spec.Node, shock int) risk {
	copy(j.risks, j.own)
	if shock != none {
		cause := &j.CommonCauses[shock]
		for _, c := range cause.Components {
			for u := range j.Components[c].Count {
				u += j.Components[c].First
				j.risks[u] = j.risks[u].or(risk{down: cause.Probability})
			}
		}
	}
	j.climb(m, certain)
	if len(j.Dependencies) > 0 {
		for _, d := range j.Dependencies {
			if !m.IsDown(d.Trigger) {
				for _, u := range d.Fails {
					j.risks[u] = j.risks[u].or(j.risks[d.Trigger].and(risk{down: d.Probability}))
				}
			}
		}
		j.climb(m, certain)
	}
	return j.risks[j.System]
}

func (j *importanceFunction) climb(m *plant.Machine, certain spec.Node) {
	if certain != none {
		j.risks[certain] = risk{down: 1}
	}
	for i := range j.Blocks {
		if n := spec.Node(len(j.Units) + i); n != certain {
			j.risks[n] = j.block(m, &j.Blocks[i])
		}
	}
}

func (j *importanceFunction) block(m *plant.Machine, b *spec.Block) risk {
	if b.Kind == spec.FailsFirst {
		return j.risks[b.Members[0]]
	}
	// The members that are certainly down come off the count first.
	needed := len(b.Members) - b.Need + 1
	for _, member := range b.Members {
		if j.risks[member].down == 1 {
			needed--
		}
	}
	if needed <= 0 {
		return risk{down: 1}
	}
	lost, seen := j.lost[:needed], 0
	clear(lost)
	for _, member := range b.Members {
		r := j.risks[member]
		if r.down == 1 {
			continue
		}
		if b.SwitchSuccess < 1 && !m.Runs(member) {
			r = r.or(risk{down: 1 - b.SwitchSuccess})
		}
		for k := min(seen, needed-1); k >= 0; k-- {
			below := risk{down: 1}
			if k > 0 {
				below = lost[k-1]
			}
			// P(k+1 or more) grows by P(this member) times P(exactly k of the others).
			lost[k] = risk{
				lost[k].down + float64(r.down*(below.down-lost[k].down)),
				float64(lost[k].passing*(1-r.down)) + float64(below.passing*r.down) + float64(r.passing*(below.down-lost[k].down)),
			}
		}
		seen++
	}
	return lost[needed-1]
}
