package main

import (
	"strings"

	"github.com/mcsim/mcsim/model"
)

func schemaCommand() *command {
	return &command{
		name:     "schema",
		summary:  "print the JSON Schema of the model file, for editors",
		flags:    []flag{outFlag},
		examples: []string{"schema --out mcsim.schema.json"},
		action: func(c *call) error {
			out, err := c.destination()
			if err != nil {
				return err
			}
			return out.write(strings.TrimSpace(string(model.Schema())) + "\n")
		},
	}
}
