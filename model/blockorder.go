package model

import (
	"container/heap"
	"slices"
	"strings"

	"github.com/mcsim/mcsim/internal/spec"
	"github.com/mcsim/mcsim/internal/text"
)

// sortBlocks numbers the blocks so that each follows its members, and
// otherwise keeps to the order of the file. The blocks under a standby count as
// written where it is: the order of standby blocks settles which gets a shared
// spare, and must not depend on where their members are defined.
func (l *layout) sortBlocks() {
	for _, d := range l.drafts {
		l.measureHeight(d, nil)
	}
	ready := &queue{rank: make([]int, len(l.drafts))}
	for i := range ready.rank {
		ready.rank[i] = i
	}
	hoisted := make([]bool, len(l.drafts))
	var hoist func(d *draft, rank int)
	hoist = func(d *draft, rank int) {
		if d == nil || hoisted[d.place] {
			return
		}
		hoisted[d.place], ready.rank[d.place] = true, min(d.place, rank)
		for _, m := range d.members {
			hoist(m.block, rank)
		}
	}
	waiting, parents := make([]int, len(l.drafts)), make([][]int, len(l.drafts))
	for i, d := range l.drafts {
		if d.Kind == spec.Standby {
			hoist(d, i)
		}
		for _, m := range d.members {
			if m.block != nil {
				waiting[i]++
				parents[m.block.place] = append(parents[m.block.place], i)
			}
		}
		if waiting[i] == 0 {
			ready.places = append(ready.places, i)
		}
	}
	for heap.Init(ready); ready.Len() > 0; {
		d := l.drafts[heap.Pop(ready).(int)]
		d.node = spec.Node(len(l.m.Units) + len(l.sorted))
		l.sorted = append(l.sorted, d)
		for _, parent := range parents[d.place] {
			if waiting[parent]--; waiting[parent] == 0 {
				heap.Push(ready, parent)
			}
		}
	}
}

// onPath is the height of a block while those under it are measured.
const onPath = -1

// measureHeight refuses cycles and deep nesting. path leads down to d.
func (l *layout) measureHeight(d *draft, path []*draft) int {
	if d.height > 0 {
		return d.height
	}
	if d.height == onPath {
		var names []string
		for _, above := range path[slices.Index(path, d):] {
			if above.Name != "" {
				names = append(names, text.Quote(above.Name))
			}
		}
		l.fail(d.rec.node, "%s contains itself, in the cycle %s -> %s", d.rec.where, strings.Join(names, " -> "), names[0])
	}
	path, d.height = append(path, d), onPath
	below := 0
	for _, m := range d.members {
		if m.block != nil && len(path) <= maxHeight {
			below = max(below, l.measureHeight(m.block, path))
		}
	}
	limit := maxDepth // a block that acts on its units keeps a list of them
	if d.Kind == spec.Series || d.Kind == spec.Parallel || d.Kind.Negates() || len(path) > maxHeight {
		limit = maxHeight
	}
	if d.height = below + 1; d.height > limit || len(path) > maxHeight {
		l.fail(d.rec.node, "%s passes the limit of nesting %d deep", d.rec.where, limit)
	}
	return d.height
}

// queue is a heap of the places of blocks, by rank and then by place.
type queue struct{ places, rank []int }

func (q *queue) Len() int      { return len(q.places) }
func (q *queue) Swap(i, j int) { q.places[i], q.places[j] = q.places[j], q.places[i] }
func (q *queue) Push(x any)    { q.places = append(q.places, x.(int)) }

func (q *queue) Less(i, j int) bool {
	a, b := q.places[i], q.places[j]
	return q.rank[a] < q.rank[b] || q.rank[a] == q.rank[b] && a < b
}

func (q *queue) Pop() any {
	last := q.places[len(q.places)-1]
	q.places = q.places[:len(q.places)-1]
	return last
}
