package boolean

import (
	"github.com/mcsim/mcsim/internal/exact/work"
	"github.com/mcsim/mcsim/internal/structure"
)

// Simplify returns a graph with the same function.
func Simplify(b *work.Budget, f *structure.Function) (*Graph, error) {
	g := fromFunction(f)
	return g.rewrite(func(to *Graph, id int, inputs []Literal) Literal { return to.like(g.Nodes[id], inputs) }), b.Spend(100 * float64(len(g.Nodes)))
}
