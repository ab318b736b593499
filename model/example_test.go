package model_test

import (
	"fmt"
	"time"

	"github.com/mcsim/mcsim/model"
	"github.com/mcsim/mcsim/rng"
)

func ExampleModel_With() {
	m, err := model.Parse("pump.yaml", []byte(`
time_unit: h
params: {mtbf: 1 year, overhaul: mtbf/4}
components:
  pump: {life: {weibull: {shape: 2, mean: mtbf}}, preventive: {at_age: overhaul}}
system: pump
`))
	if err == nil {
		m, err = m.With(model.Changes{Params: map[string]float64{"mtbf": 4000}})
	}
	if err != nil {
		fmt.Println(err)
		return
	}
	fmt.Println(m.Name(), m.Params())
	// Output: pump map[mtbf:4000 overhaul:1000]
}

func ExampleError() {
	_, err := model.Parse("pumps.yaml", []byte("components:\n  pump:\n    lfe: {rate: 0.01}\nsystem: pump\n"))
	fmt.Println(err)
	// Output: pumps.yaml:3:5: unknown key "lfe" in component "pump"; did you mean "life"?
}

func ExampleNew() {
	pumps := model.Map{}
	for i, scale := range []float64{9000, 12000} {
		pumps[fmt.Sprint("pump", i+1)] = model.Map{
			"life":   rng.Dist{Family: rng.Weibull, Shape: 2, Scale: scale},
			"repair": model.Map{"mean": "mttr"},
		}
	}
	m, err := model.New(model.Map{
		"name":       "station",
		"time_unit":  "h",
		"params":     model.Map{"mttr": 36 * time.Hour},
		"components": pumps,
		"system":     model.Map{"parallel": []string{"pump1", "pump2"}},
	})
	if err != nil {
		fmt.Println(err)
		return
	}
	fmt.Println(m.Name(), m.Params())
	// Output: station map[mttr:36]
}
