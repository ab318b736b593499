// Package scenarios holds the built-in models. Each is a plain model file that
// can serve as the start of one's own.
package scenarios

import (
	"embed"
	"slices"
	"strings"

	"github.com/mcsim/mcsim/internal/spec"
	"github.com/mcsim/mcsim/internal/text"
	"github.com/mcsim/mcsim/model"
)

const extension = ".yaml"

//go:embed *.yaml
var files embed.FS

// Names lists the scenarios in alphabetical order.
func Names() []string {
	entries, _ := files.ReadDir(".") // the root of an embedded tree always exists
	names := make([]string, len(entries))
	for i, entry := range entries {
		names[i] = strings.TrimSuffix(entry.Name(), extension)
	}
	slices.Sort(names)
	return names
}

// Source returns the model file of a scenario.
func Source(name string) ([]byte, error) {
	source, err := files.ReadFile(strings.ToLower(name) + extension)
	if err != nil {
		hint := text.DidYouMean(name, Names())
		if hint == "" {
			hint = "; choose from " + strings.Join(Names(), ", ")
		}
		return nil, spec.Refuse("unknown scenario %s%s", text.Quote(name), hint)
	}
	return source, nil
}

// Load returns the model of a scenario.
func Load(name string) (*model.Model, error) {
	source, err := Source(name)
	if err != nil {
		return nil, err
	}
	return model.Parse(strings.ToLower(name)+extension, source)
}
