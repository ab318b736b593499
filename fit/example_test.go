package fit_test

import (
	"context"
	"fmt"
	"log"

	"github.com/mcsim/mcsim/fit"
)

// Four failures in a total of 8000 hours give an exponential rate of 1/2000.
func ExampleRun() {
	data, err := fit.NewData(fit.Failure(100), fit.Failure(400), fit.Failure(700), fit.Failure(1400), fit.Survivor(1800).Count(3))
	if err != nil {
		log.Fatal(err)
	}
	r, err := fit.Run(context.Background(), data, fit.Options{})
	if err != nil {
		log.Fatal(err)
	}
	best := r.Fits[0] // best.Dist can go straight into model.New
	fmt.Println(best.Life())
	fmt.Println("the hazard is", r.Hazard.Trend)
	// Output:
	// life: {exponential: {rate: 0.0005}}
	// the hazard is flat
}

func ExampleParse() {
	sheet := []byte("km,cause\n1200,seal\n3400,bearing\n5000,sold\n")
	data, err := fit.Parse("returns.csv", sheet, fit.ReadOptions{TimeColumn: "km", StatusColumn: "cause", Failed: []string{"seal", "bearing"}})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(data.Summary().Failures, "failed and", data.Summary().Survivors, "survived")
	// Output: 2 failed and 1 survived
}
