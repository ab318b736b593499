package main

import (
	"slices"
	"strings"

	"github.com/mcsim/mcsim/internal/input/openpsa"
	"github.com/mcsim/mcsim/internal/output/render"
	"github.com/mcsim/mcsim/internal/spec"
	"github.com/mcsim/mcsim/internal/text"
)

// check refuses values that the library lets pass: it would take the next flag for a missing
// value, and let the last of two values win. Only the arguments show where an = was written.
func (f flag) check(values, args []string) error {
	for _, value := range values {
		joined := slices.Contains(args, "--"+f.name+"="+value) || slices.Contains(args, "-"+f.name+"="+value)
		switch {
		case f.value == "" && joined:
			return spec.Refuse("--%s takes no value", f.name)
		case strings.TrimSpace(value) == "", strings.HasPrefix(value, "--") && !joined:
			return f.refuseNoValue()
		case value != values[0] && !f.repeats:
			return spec.Refuse("--%s is given twice, as %s and as %s", f.name, text.Quote(values[0]), text.Quote(value))
		}
	}
	return nil
}

func (f flag) refuseNoValue() error {
	return spec.Refuse("--%s needs a value: --%[1]s %s", f.name, f.value)
}

// refuseFlag rewords the library's two usage errors, which both end in the name of the flag.
func (cmd *command) refuseFlag(usage error, all []*command) error {
	_, name, _ := strings.Cut(usage.Error(), ": -")
	if f, ok := cmd.flag(strings.TrimPrefix(name, "-")); ok && strings.Contains(usage.Error(), "needs an argument") {
		return f.refuseNoValue()
	}
	var takers, known []string
	for _, other := range all {
		if _, ok := other.flag(name); ok {
			takers = append(takers, other.name)
		}
	}
	if len(takers) > 0 {
		return spec.Refuse("--%s has no effect on %s; it is a flag of %s", name, cmd.name, render.List(takers, "and"))
	}
	for _, f := range cmd.flags {
		known = append(known, f.name)
	}
	if near := text.Suggest(name, append(known, "help")); near != "" {
		return spec.Refuse("unknown flag %s; did you mean \"--%s\"?", text.Quote("--"+name), near)
	}
	return spec.Refuse("unknown flag %s; see \"mcsim %s --help\"", text.Quote("--"+name), cmd.name)
}

// refuseFirst explains a first argument that is no command.
func refuseFirst(word string, all []*command) error {
	switch {
	case word == "version":
		return spec.Refuse(`unknown command "version"; did you mean "--version"?`)
	case strings.HasPrefix(word, "-"):
		if hint := text.DidYouMean(word, []string{"--help", "--version"}); hint != "" {
			return spec.Refuse("unknown flag %s%s", text.Quote(word), hint)
		}
		return spec.Refuse("the command comes before %s, as in \"mcsim run MODEL --runs 1e6\"; see \"mcsim --help\"", text.Quote(word))
	}
	return refuseCommand(word, all)
}

func refuseCommand(word string, all []*command) error {
	if strings.ContainsAny(word, `./\`) {
		return spec.Refuse("%s is not a command; to simulate a model, write \"mcsim run MODEL\"", text.Quote(word))
	}
	var names []string
	for _, cmd := range all {
		names = append(names, cmd.name)
	}
	return unknown("command", word, append(names, "help"))
}

// joins reports whether several operands are the files of one Open-PSA model.
func (o operand) joins(operands []string) bool {
	return (o.noun == modelOperand.noun || o.noun == treeOperand.noun) &&
		!slices.ContainsFunc(operands, func(path string) bool { return !openpsa.IsModel(path) })
}

func (cmd *command) checkOperands(operands []string) error {
	switch {
	case len(operands) > 0 && cmd.operand.noun == "":
		return spec.Refuse("%s takes no argument, and got %s", cmd.name, text.Quote(operands[0]))
	case len(operands) > 1 && !cmd.operand.many && !cmd.operand.joins(operands):
		return spec.Refuse("%s takes one %s, and got %s and %s; a value with spaces needs quotes",
			cmd.name, cmd.operand.noun, text.Quote(operands[0]), text.Quote(operands[1]))
	case slices.Contains(operands, ""):
		return spec.Refuse("the name of the %s is empty", cmd.operand.noun)
	}
	return nil
}
