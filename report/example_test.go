package report_test

import (
	"bytes"
	"context"
	"fmt"
	"log"

	"github.com/mcsim/mcsim/report"
	"github.com/mcsim/mcsim/scenarios"
	"github.com/mcsim/mcsim/sim"
)

func ExampleResult() {
	ctx := context.Background()
	m, err := scenarios.Load("parallel")
	if err != nil {
		log.Fatal(err)
	}
	r, err := sim.Run(ctx, m, sim.Options{Runs: 10_000, Seed: 1})
	if err != nil {
		log.Fatal(err)
	}
	page, err := report.Result(ctx, r, m, report.Options{})
	if err != nil {
		log.Fatal(err)
	}
	// os.WriteFile("parallel.html", page, 0o666) would save it.
	fmt.Println("has plots:", bytes.Contains(page, []byte("<svg")))
	// Output: has plots: true
}
