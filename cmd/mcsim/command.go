package main

import (
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/urfave/cli/v2"

	"github.com/mcsim/mcsim/internal/output/render"
	"github.com/mcsim/mcsim/internal/spec"
	"github.com/mcsim/mcsim/internal/text"
)

// command declares a command once, for parsing, help and completion.
type command struct {
	name, summary string
	operand       operand
	examples      []string // each without the leading "mcsim "
	flags         []flag
	action        func(*call) error
}

// operand is what a command takes besides flags. The zero value takes nothing.
type operand struct {
	usage   string
	noun    string
	many    bool
	choices []string // for completion; files if there are none
}

// flag declares a flag. Its value is read as text, since the library's own
// numbers take 010 for eight and refuse 1e7.
type flag struct {
	name    string
	value   string // stands for the value in the help; empty for a switch
	usage   string
	repeats bool
	choices []string // for completion, and for call.choice
	file    bool     // completes to a file name
}

// call is one use of a command.
type call struct {
	console
	ctx      context.Context
	operands []string
	parsed   *cli.Context
	inputs   []string // the files that were read, which no output may overwrite
}

// text returns the value of a flag, which is empty only if it was not given.
// The values of one that repeats make one list.
func (c *call) text(f flag) string {
	if values := c.texts(f); values != nil {
		return strings.Join(values, ",")
	}
	return c.parsed.String(f.name)
}

// texts returns the values of a flag that repeats.
func (c *call) texts(f flag) []string { return c.parsed.StringSlice(f.name) }

// has reports whether a flag was given.
func (c *call) has(f flag) bool { return c.parsed.IsSet(f.name) }

// choice returns the value of a flag that must be one of its choices, or "" if it was not given.
func (c *call) choice(f flag) (string, error) {
	value := strings.ToLower(c.text(f))
	if value != "" && !slices.Contains(f.choices, value) {
		return "", f.blame(unknown(f.name, c.text(f), f.choices))
	}
	return value, nil
}

// blame makes an error the fault of a flag's value. It passes nil through.
func (f flag) blame(err error) error {
	if err == nil {
		return nil
	}
	return spec.Refuse("--%s: %v", f.name, err)
}

// unknown refuses a word, and names the nearest known one, or else all of them.
func unknown(noun, word string, known []string) error {
	hint := text.DidYouMean(word, known)
	if hint == "" {
		hint = "; choose from " + render.List(known, "or")
	}
	return spec.Refuse("unknown %s %s%s", noun, text.Quote(word), hint)
}

func findCommand(all []*command, name string) (*command, error) {
	var names []string
	for _, cmd := range all {
		if cmd.name == name {
			return cmd, nil
		}
		names = append(names, cmd.name)
	}
	if strings.ContainsAny(name, `./\`) {
		return nil, spec.Refuse("%s is not a command; to simulate a model, write \"mcsim run MODEL\"", text.Quote(name))
	}
	return nil, unknown("command", name, append(names, "help"))
}

// dispatch runs the command that the arguments name.
func dispatch(ctx context.Context, all []*command, args []string, con console) error {
	if len(args) == 0 {
		fmt.Fprint(con.stderr, overview(all))
		return spec.Refuse("a command is needed")
	}
	switch first := args[0]; {
	case first == "help" || asksHelp(first):
		return help(all, args[1:], con)
	case first == "--version" || first == "-version":
		if len(args) > 1 {
			return spec.Refuse("--version takes nothing after it")
		}
		return con.print("mcsim " + release() + "\n")
	case first == "version":
		return spec.Refuse(`unknown command "version"; did you mean "--version"?`)
	case strings.HasPrefix(first, "-"):
		if hint := text.DidYouMean(first, []string{"--help", "--version"}); hint != "" {
			return spec.Refuse("unknown flag %s%s", text.Quote(first), hint)
		}
		return spec.Refuse("the command comes before %s, as in \"mcsim run MODEL --runs 1e6\"; see \"mcsim --help\"", text.Quote(first))
	}
	cmd, err := findCommand(all, args[0])
	if err != nil {
		return err
	}
	args = args[1:]
	if slices.ContainsFunc(args[:slices.Index(append(slices.Clip(args), "--"), "--")], asksHelp) {
		return con.print(cmd.help())
	}
	flags, operands, err := cmd.arrange(args, all)
	if err != nil {
		return err
	}
	app := &cli.App{
		Name: "mcsim", HideHelp: true, DisableSliceFlagSeparator: true, Writer: con.stdout, ErrWriter: con.stderr,
		ExitErrHandler: func(*cli.Context, error) {}, // the library would end the process
		Commands: []*cli.Command{{
			Name: cmd.name, HideHelp: true, Flags: cmd.cliFlags(),
			Action: func(parsed *cli.Context) error {
				return cmd.action(&call{console: con, ctx: ctx, operands: operands, parsed: parsed})
			},
		}},
	}
	return app.RunContext(ctx, append([]string{app.Name, cmd.name}, flags...))
}

func (cmd *command) cliFlags() []cli.Flag {
	var flags []cli.Flag
	for _, f := range cmd.flags {
		switch {
		case f.value == "":
			flags = append(flags, &cli.BoolFlag{Name: f.name})
		case f.repeats:
			flags = append(flags, &cli.StringSliceFlag{Name: f.name})
		default:
			flags = append(flags, &cli.StringFlag{Name: f.name})
		}
	}
	return flags
}
