// Package kernel holds the vector loops of the simulator.
//
// Each kernel exists three times: in AVX-512 and AVX2 assembly, both written by
// tools/kernelgen, and as a plain Go twin, which is its specification. All give
// the same bits for any length. The twins spell out every fused multiply-add
// and round every other product with float64(), so that no compiler can change
// a bit. Nothing here allocates.
package kernel

//go:generate go run -C ../../../tools/kernelgen . -dir ../../internal/numeric/kernel

// Lanes is the number of generators, and of partial sums, that run side by side.
const Lanes = 8

// A path is one of the three versions of the kernels.
type path uint8

const (
	pathGo path = iota
	pathAVX2
	pathAVX512
)

// active is the path in use. Only tests change it.
var active = widestPath()

// Name returns the kernels in use: "avx512", "avx2" or "go".
func Name() string {
	return [...]string{pathGo: "go", pathAVX2: "avx2", pathAVX512: "avx512"}[active]
}
