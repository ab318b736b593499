package model_test

import (
	"errors"
	"math"
	"reflect"
	"strings"
	"testing"
	"time"

	"go.yaml.in/yaml/v4"

	"github.com/mcsim/mcsim/internal/spec"
	"github.com/mcsim/mcsim/model"
	"github.com/mcsim/mcsim/result"
	"github.com/mcsim/mcsim/rng"
	"github.com/mcsim/mcsim/scenarios"
)

// goValue turns YAML into what a program would write.
func goValue(n *yaml.Node) any {
	switch n.Kind {
	case yaml.DocumentNode:
		return goValue(n.Content[0])
	case yaml.AliasNode:
		return goValue(n.Alias)
	case yaml.SequenceNode:
		var items []any
		for _, item := range n.Content {
			items = append(items, goValue(item))
		}
		return items
	case yaml.MappingNode:
		var entries model.Ordered
		for i := 0; i < len(n.Content); i += 2 {
			entries = append(entries, model.Map{n.Content[i].Value: goValue(n.Content[i+1])})
		}
		return entries
	default:
		return n.Value
	}
}

// content is a model without what tells where it came from.
func content(m *model.Model) spec.Model {
	s := *spec.Open((*spec.Sealed)(m))
	s.File, s.Source, s.Origin, s.Name, s.Warnings, s.Claims = "", nil, nil, "", nil, make([]spec.Claim, len(s.Claims))
	return s
}

func TestEveryScenarioCanBeBuiltFromValues(t *testing.T) {
	for _, name := range scenarios.Names() {
		want, _ := scenarios.Load(name)
		var root yaml.Node
		if err := yaml.Unmarshal([]byte(want.YAML()), &root); err != nil {
			t.Fatal(err)
		}
		if strings.Contains(want.YAML(), "<<") {
			continue // a program has variables in place of merges
		}
		values := model.Map{}
		for _, entry := range goValue(&root).(model.Ordered) {
			for key, value := range entry {
				values[key] = value
			}
		}
		built, err := model.New(values)
		if err != nil {
			t.Fatalf("%s: %v", name, err)
		}
		again, err := model.Parse("again.yaml", []byte(built.YAML()))
		if err != nil || !reflect.DeepEqual(content(built), content(want)) || !reflect.DeepEqual(content(again), content(want)) {
			t.Errorf("%s differs when built from values (%v):\n%s", name, err, built.YAML())
		}
	}
}

func onePump(pump any) model.Map {
	return model.Map{"components": model.Map{"pump": pump}, "system": "pump"}
}

func TestValuesKeepTheirMeaning(t *testing.T) {
	for _, d := range []rng.Dist{
		{},
		{Family: rng.Exponential, Rate: 1e-7 / 3},
		{Family: rng.Weibull, Shape: math.Pi, Scale: 1e21, Location: 0.1},
		{Family: rng.Lognormal, Mu: -2, Sigma: 0.5},
		{Family: rng.Normal, Mu: 5, Sigma: 1},
		{Family: rng.Gamma, Shape: 2, Scale: 3},
		{Family: rng.Uniform, Min: 1, Max: 2},
		{Family: rng.Triangular, Min: 1, Mode: 2, Max: 4},
		{Family: rng.Fixed, Location: 7},
	} {
		m, err := model.New(onePump(model.Map{"life": model.Map{"mean": 1}, "repair": d}))
		if err != nil || content(m).Components[0].Repair != d {
			t.Errorf("%v was changed: %v", d, err)
		}
	}
	for _, name := range []string{"a: b", "#1", `"x"\`, "<<", "*a", "null", "- x", "[1]", "Ölpumpe 水", "1,5"} {
		m, err := model.New(model.Map{"components": model.Map{name: model.Map{"life": model.Map{"mean": 1}}}, "system": name})
		if err != nil || content(m).Components[0].Name != name {
			t.Errorf("the name %q was changed: %v", name, err)
		}
	}
}

func TestBadValuesAreRefusedByTheirPath(t *testing.T) {
	cycle := model.Map{}
	cycle["life"] = cycle
	for want, values := range map[string]model.Map{
		`model: components.pump.lfe: unknown key "lfe"`:          onePump(model.Map{"lfe": 1}),
		"components.pump.overload[1]: a number must be finite":   onePump(model.Map{"overload": []float64{1, math.NaN()}}),
		"components.pump.life: an exponential Dist has only":     onePump(model.Map{"life": rng.Dist{Family: rng.Exponential, Scale: 5}}),
		"components.pump.life.mean: cannot read":                 onePump(model.Map{"life": model.Map{"mean": time.Hour}}),
		"components.pump.states: a diagram starts in its first":  onePump(model.Map{"states": map[string]string{"working": "up", "failed": "down"}}),
		"components.pump: each element of an Ordered holds one":  onePump(model.Ordered{{"count": 1, "life": "never"}}),
		"components.pump: the value is nil":                      onePump(nil),
		"components.pump: a model cannot hold a value of type *": onePump(new(int)),
		"is not UTF-8":                      onePump("\xff"),
		"holds itself":                      onePump(cycle),
		"model: the model needs components": nil,
	} {
		_, err := model.New(values)
		if !errors.As(err, new(*model.Error)) || !errors.As(err, new(*result.InputError)) || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want a refusal with %q", err, want)
		}
	}
}
