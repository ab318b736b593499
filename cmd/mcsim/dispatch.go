package main

import (
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/urfave/cli/v3"

	"github.com/mcsim/mcsim/internal/output/render"
	"github.com/mcsim/mcsim/internal/spec"
)

// The pages of help, as templates over a cli.Command. The library aligns the columns at the tabs.
const (
	overviewPage = `mcsim estimates the reliability and availability of systems by Monte Carlo simulation.

Usage:
  mcsim COMMAND [arguments] [flags]
  mcsim help COMMAND
  mcsim --version

Commands:
{{range .VisibleCommands}}  {{.Name}}	{{.Usage}}
{{end}}
Example:
  mcsim run --scenario feeding --runs 1e7
`
	commandPage = `mcsim {{.Name}}: {{.Usage}}

Usage:
  mcsim {{.Name}}{{with .ArgsUsage}} {{.}}{{end}}{{if .Flags}} [flags]

Flags:{{range .Flags}}
  --{{.Name}} {{.DefaultText}}	{{.Usage}}{{end}}{{end}}

Examples:{{range .Metadata.examples}}
  mcsim {{.}}{{end}}
`
)

var helpFlags = []string{"--help", "-help", "-h"}

// dispatch runs the command that the arguments name.
func dispatch(ctx context.Context, all []*command, args []string, con console) error {
	var page strings.Builder // the library would pass over a write that fails
	root := &cli.Command{
		Name: "mcsim", SkipFlagParsing: true, HideHelp: true, CustomRootCommandHelpTemplate: overviewPage,
		Writer: &page, ErrWriter: con.stderr,
		ExitErrHandler: func(context.Context, *cli.Command, error) {}, // the library would end the process
		Action: func(_ context.Context, root *cli.Command) error {
			if len(args) > 0 {
				return refuseFirst(args[0], all)
			}
			cli.HelpPrinter(con.stderr, overviewPage, root)
			return spec.Refuse("a command is needed")
		},
	}
	unlisted := func(name string, aliases []string, action func(args []string) error) *cli.Command {
		return &cli.Command{Name: name, Aliases: aliases, Hidden: true, SkipFlagParsing: true,
			Action: func(_ context.Context, parsed *cli.Command) error { return action(parsed.Args().Slice()) }}
	}
	root.Commands = []*cli.Command{
		unlisted("help", helpFlags, func(topics []string) error {
			switch {
			case len(topics) > 1:
				return spec.Refuse("help takes one command")
			case len(topics) == 0 || topics[0] == "help" || slices.Contains(helpFlags, topics[0]):
				return cli.ShowRootCommandHelp(root)
			case !slices.Contains(root.VisibleCommands(), root.Command(topics[0])):
				return refuseCommand(topics[0], all)
			}
			return cli.ShowCommandHelp(ctx, root, topics[0])
		}),
		unlisted("--version", []string{"-version"}, func(rest []string) error {
			if len(rest) > 0 {
				return spec.Refuse("--version takes nothing after it")
			}
			return con.print("mcsim " + release() + "\n")
		}),
		unlisted("__complete", nil, func(words []string) error { return con.print(completions(all, words)) }),
	}
	for _, cmd := range all {
		root.Commands = append(root.Commands, cmd.bind(ctx, all, args, con))
		if len(args) > 0 && args[0] == cmd.name && asksHelp(args) {
			args = []string{"help", cmd.name}
		}
	}
	if err := root.Run(ctx, append([]string{root.Name}, args...)); err != nil || page.Len() == 0 {
		return err
	}
	return con.print(page.String())
}

// asksHelp reports whether help is asked for anywhere among the flags. It is given even on a line
// that is otherwise wrong, where the library would stop at the fault.
func asksHelp(args []string) bool {
	i := slices.IndexFunc(args, func(arg string) bool { return arg == "--" || slices.Contains(helpFlags, arg) })
	return i >= 0 && args[i] != "--"
}

// bind turns a declaration into the library's command.
func (cmd *command) bind(ctx context.Context, all []*command, args []string, con console) *cli.Command {
	c := &call{console: con, ctx: ctx, command: cmd, given: map[string][]string{}}
	bound := &cli.Command{
		Name: cmd.name, Usage: cmd.summary, ArgsUsage: cmd.operand.usage,
		Metadata: map[string]any{"examples": cmd.examples}, CustomHelpTemplate: commandPage,
		OnUsageError: func(_ context.Context, _ *cli.Command, err error, _ bool) error { return cmd.refuseFlag(err, all) },
		Action: func(_ context.Context, parsed *cli.Command) error {
			for _, f := range cmd.flags {
				if err := f.check(c.texts(f), args); err != nil {
					return err
				}
				if !f.repeats {
					c.given[f.name] = slices.Compact(c.texts(f))
				}
			}
			c.operands = parsed.Args().Slice()
			if err := cmd.checkOperands(c.operands); err != nil {
				return err
			}
			return cmd.action(c)
		},
	}
	margin := "" // as wide as all that stands left of a usage in the help
	for _, f := range cmd.flags {
		margin = fmt.Sprintf("%-*s", len("  --"+f.name+" "+f.value+"  "), margin)
	}
	for _, f := range cmd.flags {
		usage := strings.ReplaceAll(strings.TrimSpace(render.Paragraph(margin, f.usage)), margin, "\t")
		bound.Flags = append(bound.Flags, &cli.GenericFlag{Name: f.name, DefaultText: f.value, Usage: usage, Value: collector{f, c.given}})
	}
	return bound
}

// collector is a cli.Value that keeps each value of a flag as it was written.
type collector struct {
	flag
	given map[string][]string
}

func (v collector) Set(value string) error {
	v.given[v.name] = append(v.given[v.name], value)
	return nil
}

func (v collector) Get() any         { return v }
func (v collector) String() string   { return strings.Join(v.given[v.name], ",") }
func (v collector) IsBoolFlag() bool { return v.value == "" }
