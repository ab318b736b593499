package validate_test

import (
	"context"
	"fmt"
	"log"

	"github.com/mcsim/mcsim/model"
	"github.com/mcsim/mcsim/validate"
)

func ExampleRun() {
	m, err := model.Parse("pair.yaml", []byte(`
components: {pump: {count: 2, life: {mean: 100}}}
system: {parallel: [pump]}
claims: [{measure: mttf, value: 200}]
`))
	if err != nil {
		log.Fatal(err)
	}
	report, err := validate.Run(context.Background(), validate.Options{Runs: 100_000}, m)
	if err != nil {
		log.Fatal(err)
	}
	claim := report.Models[0].Claims[0]
	fmt.Printf("%s: %s is %.0f, not %s\n", claim.Verdict, claim.Measure, *claim.Exact, claim.Text)
	// Output: refuted: mttf is 150, not 200
}
