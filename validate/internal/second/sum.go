package second

// sum is a time made of many spans, by compensated summation (Kahan, "Further
// remarks on reducing truncation errors", 1965). A plain sum may be off by a part
// in 1e16 for each span, which after some 10,000 spans can part two times that tie.
// This one stays within a few parts in 1e16.
type sum struct {
	value float64
	lost  float64 // what rounding has left out of value
}

func (s *sum) add(span float64) {
	span += s.lost
	next := s.value + span
	if next == never {
		*s = sum{value: never}
		return
	}
	s.value, s.lost = next, span-(next-s.value)
}

func (s sum) minus(other sum) float64 { return (s.value - other.value) + (s.lost - other.lost) }
