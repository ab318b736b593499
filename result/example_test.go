package result_test

import (
	"context"
	"errors"
	"fmt"
	"log"

	"github.com/mcsim/mcsim/markov"
	"github.com/mcsim/mcsim/model"
	"github.com/mcsim/mcsim/result"
)

func ExampleResult_Find() {
	m, err := model.Parse("pump.yaml", []byte("{times: [100, 1000], components: {pump: {life: {mean: 1000}}}, system: pump}"))
	if err != nil {
		log.Fatal(err)
	}
	r, err := markov.Solve(context.Background(), m)
	if err != nil {
		log.Fatal(err)
	}
	row, err := r.Find("reliability", result.At(1000))
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%.6f\n", *row.Exact)
	// Output: 0.367879
}

func ExampleInputError() {
	_, err := model.Parse("pump.yaml", []byte("components:\n  pump: {life: {mean: -5}}\nsystem: pump\n"))
	if refusal, ok := errors.AsType[*result.InputError](err); ok {
		fmt.Println("mend line", refusal.Line, "of", refusal.File)
	}
	// Output: mend line 2 of pump.yaml
}
