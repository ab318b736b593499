package randmodel

import "fmt"

// rota makes a standby block run more members than it needs, or hand back.
func (d *draft) rota(b *node) {
	if b.width() > b.need && d.chance(0.5) {
		b.extra = 1
		b.keys.add("run", b.need+1)
	}
	if d.chance(0.7) {
		b.keys.add("hand_back", true)
	}
}

// age gives some units an age that any of the lives can pass.
func (d *draft) age(c *node) {
	if !c.life.exponential && d.chance(0.6) {
		c.keys.add("age", oneOf(d, 1, 2, 3, d.between(0.5, 5)))
	}
}

// empirical lists round times, which tie with calendars and with each other.
func (d *draft) empirical(mean float64) dist {
	return dist{text: fmt.Sprintf("{empirical: [%v, %v, %[2]v, %v]}", d.round(mean/2), d.round(mean), d.round(mean)+oneOf(d, 1.0, 2, 0.37))}
}
