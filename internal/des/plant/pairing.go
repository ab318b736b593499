package plant

// SourceKeys names each source of a layout with Options.Separate by what it is
// for. A source keeps its key in a model in which one unit has been changed, so
// that the two can be run on common random numbers.
func (l *Layout) SourceKeys() []uint64 {
	const ofUnit, ofInspection, afterUnits = 1 << 60, 2 << 60, 3 << 60
	keys := make([]uint64, len(l.Sources))
	firstOfUnits := len(keys)
	for u := range l.wiring {
		w := &l.wiring[u]
		first := w.life.source
		if w.diagram != nil {
			first = w.luck - int32(len(w.moves))
		}
		for s := first; s <= w.luck; s++ {
			keys[s] = ofUnit | uint64(u)<<28 | uint64(s-first)
		}
		firstOfUnits = min(firstOfUnits, int(first))
	}
	for _, w := range l.inspections {
		c := &l.Components[w.component]
		last := uint64(c.First + c.Count - 1)
		keys[w.first], keys[w.every] = ofInspection|last<<1, ofInspection|last<<1|1
	}
	for s := range keys {
		if s < firstOfUnits {
			keys[s] = uint64(s)
		} else if keys[s] == 0 { // counted from the end, since a dependency before them may be gone
			keys[s] = afterUnits | uint64(len(keys)-s)
		}
	}
	return keys
}
