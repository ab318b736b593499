//go:build !purego

package ctmc

import "golang.org/x/sys/cpu"

var hasVectors = cpu.X86.HasAVX2

// addTile adds to sums the product of tileRows rows, which start stride numbers
// apart, with the n rows of a panel. It rounds each product before adding it.
//
//go:noescape
func addTile(sums *[tileRows][tileColumns]float64, rows *float64, stride int, panel *[tileColumns]float64, n int)

// vectorFlows gives the bits of plainFlows, for one piece or more.
//
//go:noescape
func vectorFlows(flows *[lanes]float64, pieces []piece, x []float64, rates [][lanes]float64)
