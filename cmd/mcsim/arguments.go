package main

import (
	"slices"
	"strings"

	"github.com/mcsim/mcsim/internal/output/render"
	"github.com/mcsim/mcsim/internal/spec"
	"github.com/mcsim/mcsim/internal/text"
)

// arrange checks the arguments and parts the flags from the operands. Left to
// itself, the library would drop flags that follow a file name, and let the
// last of two values win.
func (cmd *command) arrange(args []string, all []*command) (flags, operands []string, err error) {
	given := map[string]string{}
	for len(args) > 0 {
		arg := args[0]
		args = args[1:]
		if arg == "--" {
			operands = append(operands, args...)
			break
		}
		if len(arg) < 2 || arg[0] != '-' {
			operands = append(operands, arg)
			continue
		}
		name, value, joined := strings.Cut(strings.TrimPrefix(arg[1:], "-"), "=")
		f, ok := cmd.flag(name)
		switch {
		case !ok:
			return nil, nil, cmd.refuseFlag(name, all)
		case f.value == "" && joined:
			return nil, nil, spec.Refuse("--%s takes no value", name)
		case f.value == "":
			value = "true"
		case !joined && len(args) > 0 && !strings.HasPrefix(args[0], "--"):
			value, args = args[0], args[1:]
		}
		if strings.TrimSpace(value) == "" {
			return nil, nil, spec.Refuse("--%s needs a value: --%[1]s %s", name, f.value)
		}
		if earlier, twice := given[name]; twice && earlier != value && !f.repeats {
			return nil, nil, spec.Refuse("--%s is given twice, as %s and as %s", name, text.Quote(earlier), text.Quote(value))
		}
		given[name] = value
		flags = append(flags, "--"+name+"="+value)
	}
	return flags, operands, cmd.checkOperands(operands)
}

func (cmd *command) flag(name string) (flag, bool) {
	if i := slices.IndexFunc(cmd.flags, func(f flag) bool { return f.name == name }); i >= 0 {
		return cmd.flags[i], true
	}
	return flag{}, false
}

func (cmd *command) refuseFlag(name string, all []*command) error {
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

func (cmd *command) checkOperands(operands []string) error {
	switch {
	case len(operands) > 0 && cmd.operand.noun == "":
		return spec.Refuse("%s takes no argument, and got %s", cmd.name, text.Quote(operands[0]))
	case len(operands) > 1 && !cmd.operand.many:
		return spec.Refuse("%s takes one %s, and got %s and %s; a value with spaces needs quotes",
			cmd.name, cmd.operand.noun, text.Quote(operands[0]), text.Quote(operands[1]))
	case slices.Contains(operands, ""):
		return spec.Refuse("the name of the %s is empty", cmd.operand.noun)
	}
	return nil
}
