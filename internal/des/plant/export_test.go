package plant

// DropRoutines makes the machines of a layout play every event by the rules.
func (l *Layout) DropRoutines() { l.wireTimers() }
