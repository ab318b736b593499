package rare

import (
	"github.com/mcsim/mcsim/internal/spec"
)

// phased returns the risk of a Timeline: that of any system which may be needed within the window.
func (g *importanceFunction) phased(timeline *spec.Block) (r risk) {
	end, begins := g.m.Now()+g.length, g.m.Now()
	g.counted = append(g.counted[:0], make([]bool, len(timeline.Members))...)
	for k := 0; k < len(g.Phases) && begins <= end; k++ {
		i := (g.m.Phase() + k) % len(g.Phases)
		p := &g.Phases[i]
		if !p.Shutdown && !g.counted[p.System] && (g.phase == none || g.phase == i) {
			r, g.counted[p.System] = r.or(g.groups[timeline.Members[p.System]].any()), true
		}
		if begins += p.Lasts.AtCumHazard(0.01); k == 0 { // the next begins as soon as is at all likely
			begins = g.m.PhaseEnds()
		}
	}
	return r
}

// inPhase reports whether a failure now is one that the experiment counts.
func (x *experiment) inPhase(b *branch) bool { return x.phase == none || b.Phase() == x.phase }
