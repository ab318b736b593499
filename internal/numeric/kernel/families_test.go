package kernel_test

import (
	"encoding/binary"
	"fmt"
	"hash/fnv"
	"testing"

	"github.com/mcsim/mcsim/internal/numeric/kernel"
	"github.com/mcsim/mcsim/rng"
)

// The families are here, not in rng, because only this package's tests can
// choose the path.
var families = []struct {
	name string
	rng.Dist
}{
	{"exponential", rng.Dist{Family: rng.Exponential, Rate: 0.3}},
	{"weibull", rng.Dist{Family: rng.Weibull, Shape: 1.7, Scale: 30, Location: 1}},
	{"lognormal", rng.Dist{Family: rng.Lognormal, Mu: 1, Sigma: 0.6}},
	{"normal", rng.Dist{Family: rng.Normal, Mu: 3, Sigma: 2.5}},
	{"erlang", rng.Dist{Family: rng.Gamma, Shape: 3, Scale: 2}},
	{"gamma", rng.Dist{Family: rng.Gamma, Shape: 0.4, Scale: 2}},
	{"uniform", rng.Dist{Family: rng.Uniform, Min: 1, Max: 4.4}},
	{"triangular", rng.Dist{Family: rng.Triangular, Min: 1, Mode: 2, Max: 4.4}},
	{"fixed", rng.Dist{Family: rng.Fixed, Location: 2}},
}

// The digest was recorded on amd64 and says nothing about being right. It shows
// that every path, architecture and compiler setting draws the same bits, and
// changes whenever the draws are meant to.
func TestDrawsAreTheSameEverywhere(t *testing.T) {
	const want = 0x8be730935ab5e543
	kernel.OnEachPath(func() {
		var s rng.Stream
		s.Seed(1, 2, 3)
		digest, draws := fnv.New64a(), make([]float64, 5003)
		for _, f := range families {
			f.Fill(draws, &s)
			if err := binary.Write(digest, binary.LittleEndian, draws); err != nil {
				t.Fatal(err)
			}
		}
		if got := digest.Sum64(); got != want {
			t.Errorf("%s: digest %#x, want %#x", kernel.Name(), got, uint64(want))
		}
	})
}

func BenchmarkFill(b *testing.B) {
	for _, f := range families {
		for _, n := range []int{8, 32, 256, 1024} {
			kernel.OnEachPath(func() {
				b.Run(fmt.Sprintf("%s/n=%d/%s", f.name, n, kernel.Name()), func(b *testing.B) {
					var s rng.Stream
					s.Seed(1)
					draws := make([]float64, n)
					for b.Loop() {
						f.Fill(draws, &s)
					}
					kernel.ReportPerValue(b, n)
				})
			})
		}
	}
}
