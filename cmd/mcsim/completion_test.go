package main

import (
	"os/exec"
	"strings"
	"testing"
)

func TestBashCompletes(t *testing.T) {
	for typed, want := range map[string]string{
		"sol":                    "solve",
		"help tr":                "trace",
		"run x.yaml --prec":      "--precision",
		"solve --prec":           "",
		"run --scenario stand":   "standby",
		"run --format = j":       "json",
		"run --quiet --engine c": "chain",
		"completion z":           "zsh",
	} {
		line := `source <(mcsim completion bash); COMP_WORDS=(mcsim ` + typed + `); COMP_CWORD=$((${#COMP_WORDS[@]}-1)); _mcsim; echo "${COMPREPLY[*]}"`
		if got := shell(t, t.TempDir(), line); got != (outcome{stdout: want + "\n"}) {
			t.Errorf("%s: %+v", typed, got)
		}
	}
}

func TestScriptsParse(t *testing.T) {
	for _, name := range shells {
		t.Run(name, func(t *testing.T) {
			if _, err := exec.LookPath(name); err != nil {
				t.Skip(name, "is not installed")
			}
			cmd := exec.Command(name, "-n")
			cmd.Stdin = strings.NewReader(succeed(t, "completion "+name))
			if out, err := cmd.CombinedOutput(); err != nil {
				t.Errorf("%v: %s", err, out)
			}
		})
	}
}
