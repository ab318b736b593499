package rng_test

import (
	"fmt"

	"github.com/mcsim/mcsim/rng"
)

// Two designs that are given the same words have the same luck: the better pump
// lasts a fifth longer in every run.
func Example() {
	var stream rng.Stream
	stream.Seed(1)
	words := make([]uint64, 3)
	stream.Bits(words)

	lives := make([]float64, len(words))
	for _, scale := range []float64{1000, 1200} {
		pump := rng.Dist{Family: rng.Weibull, Shape: 1.5, Scale: scale}
		pump.Transform(lives, words)
		fmt.Printf("%v has mean %.0f and draws %.0f\n", pump, pump.Mean(), lives)
	}
	// Output:
	// Weibull(shape 1.5, scale 1000) has mean 903 and draws [557 496 80]
	// Weibull(shape 1.5, scale 1200) has mean 1083 and draws [669 596 96]
}

func ExampleDist_String() {
	fmt.Println(rng.Dist{})
	fmt.Println(rng.Dist{Family: rng.Exponential, Rate: 1.0 / 3})
	fmt.Println(rng.Dist{Family: rng.Normal, Mu: 8, Sigma: 3})
	// Output:
	// never
	// exponential(rate 0.333333)
	// normal(mean 8, stddev 3, cut off at 0)
}

func ExampleDist_Check() {
	fmt.Println(rng.Dist{Family: rng.Exponential, Scale: 5}.Check())
	// Output: an exponential Dist has only a Rate, which is 1/mean, finite and 0 or more; this one has Scale: 5
}
