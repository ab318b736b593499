package sim_test

import (
	"context"
	"fmt"
	"log"

	"github.com/mcsim/mcsim/model"
	"github.com/mcsim/mcsim/sim"
)

func ExampleRun() {
	m, err := model.Parse("pumps.yaml", []byte(`
times: [1000]
measures: [reliability]
components:
  pump: {count: 2, life: {rate: 0.001}}
system: {parallel: [pump]}
`))
	if err != nil {
		log.Fatal(err)
	}
	r, err := sim.Run(context.Background(), m, sim.Options{Runs: 1_000_000, Seed: 1})
	if err != nil {
		log.Fatal(err)
	}
	for _, row := range r.Results {
		fmt.Printf("%s at %g: %.2f, exactly %.6f\n", row.Measure, *row.Time, *row.Estimate, *row.Exact)
	}
	// Output: reliability at 1000: 0.60, exactly 0.600424
}
