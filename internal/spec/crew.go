package spec

// OnDuty returns the time for which the crew's members are at hand from 0 to t, added up.
func (c *Crew) OnDuty(t float64) float64 {
	if c.Shifts != nil {
		return c.Shifts.Area(t)
	}
	return float64(c.Size) * t
}

// SizeAt returns how many of the crew are on duty at a time.
func (c *Crew) SizeAt(t float64) float64 {
	if c.Shifts != nil {
		return c.Shifts.At(t)
	}
	return float64(c.Size)
}

// MeanSize returns that of the long run.
func (c *Crew) MeanSize() float64 {
	if c.Shifts != nil {
		return c.Shifts.Mean()
	}
	return float64(c.Size)
}

// MeanCallOut is 0 if there is none.
func (c *Crew) MeanCallOut() float64 {
	if c.CallOut == nil {
		return 0
	}
	return c.CallOut.Mean()
}

// Elapsed returns about how long some work takes by the calendar, erring high, given that the crew is off at times.
func (c *Crew) Elapsed(work float64) float64 {
	if c.Shifts == nil || c.Shifts.Period == 0 {
		return work
	}
	duty := c.Shifts.Mean() - c.Shifts.Excess(0, c.Shifts.Period, 1)/c.Shifts.Period // the share of the time with anyone at hand
	return work/duty + float64((1-duty)*c.Shifts.Period)
}
