package plant

// Odds goes through all the ways in which the chances of one event can fall,
// when the event is played again and again with Decide as the machine's.
type Odds struct {
	Luck   []byte  // how the chances fall this time: 1 for true; false beyond its end
	Chance float64 // of the way in which they have fallen so far
	used   int
}

// Begin is called before each playing.
func (o *Odds) Begin() { o.used, o.Chance = 0, 1 }

// Used returns how many chances have come up in this playing.
func (o *Odds) Used() int { return o.used }

// Decide settles a chance as Luck says.
func (o *Odds) Decide(p float64) bool {
	if o.used == len(o.Luck) {
		o.Luck = append(o.Luck, 0)
	}
	o.used++
	if o.Luck[o.used-1] == 0 {
		o.Chance *= 1 - p
		return false
	}
	o.Chance *= p
	return true
}

// Next moves on to the next way, counting in binary over the chances that came
// up. It is false after the last, and Luck is then empty.
func (o *Odds) Next() bool {
	for n := len(o.Luck); n > 0; n-- {
		if o.Luck[n-1] == 0 {
			o.Luck[n-1] = 1
			o.Luck = o.Luck[:n]
			return true
		}
	}
	o.Luck = o.Luck[:0]
	return false
}
