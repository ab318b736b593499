package terminal

import (
	"strings"

	"github.com/mcsim/mcsim/internal/output/render"
	"github.com/mcsim/mcsim/result"
	"github.com/mcsim/mcsim/scenarios"
)

// Scenarios is the list of the built-in models.
type Scenarios struct {
	Format    int        `json:"format"`
	Scenarios []scenario `json:"scenarios"`
}

type scenario struct {
	Name        string `json:"name"`
	Description string `json:"description"`
}

// ListScenarios describes each built-in model in one line.
func ListScenarios() (*Scenarios, error) {
	list := &Scenarios{Format: result.Format}
	for _, name := range scenarios.Names() {
		m, err := scenarios.Load(name)
		if err != nil {
			return nil, err
		}
		list.Scenarios = append(list.Scenarios, scenario{name, strings.Join(strings.Fields(m.Description()), " ")})
	}
	return list, nil
}

// Table lists the scenarios, and says how to use one.
func (list *Scenarios) Table() string {
	names, descriptions := render.Column{Title: "name"}, render.Column{Title: "description", Folds: true}
	for _, s := range list.Scenarios {
		names.Cells, descriptions.Cells = append(names.Cells, s.Name), append(descriptions.Cells, s.Description)
	}
	return render.Sections(render.Columns(names, descriptions),
		"Run one with \"mcsim run --scenario NAME\", or copy it with \"mcsim scenarios NAME > my-plant.yaml\".\n")
}

// CSV has a line for each scenario.
func (list *Scenarios) CSV() string {
	records := [][]string{{"name", "description"}}
	for _, s := range list.Scenarios {
		records = append(records, []string{s.Name, render.CSVText(s.Description)})
	}
	return render.Records(records)
}
