package model_test

import (
	"fmt"

	"github.com/mcsim/mcsim/model"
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
