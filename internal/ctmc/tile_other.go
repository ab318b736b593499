//go:build !amd64 || purego

package ctmc

// Without vector registers, rung.apply does all the rows.
const hasTiles = false

func addTile(*[tileRows][tileColumns]float64, *float64, int, *[tileColumns]float64, int) {}
