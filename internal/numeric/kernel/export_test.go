package kernel

// OnEachPath calls f with each path that this machine has in use, the Go twins first.
func OnEachPath(f func()) {
	defer func(was path) { active = was }(active)
	for active = pathGo; active <= widestPath(); active++ {
		f()
	}
}
