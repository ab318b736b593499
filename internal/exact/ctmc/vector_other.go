//go:build !amd64 || purego

package ctmc

// Without vector registers the plain twins do all the work, and these are never called.
const hasVectors = false

func addTile(*[tileRows][tileColumns]float64, *float64, int, *[tileColumns]float64, int) {}

func vectorFlows(*[lanes]float64, []piece, []float64, [][lanes]float64) {}
