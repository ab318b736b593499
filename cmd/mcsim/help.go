package main

import (
	"fmt"
	"strings"

	"github.com/mcsim/mcsim/internal/output/render"
	"github.com/mcsim/mcsim/internal/spec"
)

func asksHelp(arg string) bool { return arg == "--help" || arg == "-help" || arg == "-h" }

func help(all []*command, args []string, con console) error {
	switch {
	case len(args) > 1:
		return spec.Refuse("help takes one command")
	case len(args) == 0 || args[0] == "help" || asksHelp(args[0]):
		return con.print(overview(all))
	}
	cmd, err := findCommand(all, args[0])
	if err != nil {
		return err
	}
	return con.print(cmd.help())
}

func overview(all []*command) string {
	var entries [][2]string
	for _, cmd := range all {
		entries = append(entries, [2]string{cmd.name, cmd.summary})
	}
	return render.Sections(
		"mcsim estimates the reliability and availability of systems by Monte Carlo simulation.\n",
		"Usage:\n  mcsim COMMAND [arguments] [flags]\n  mcsim help COMMAND\n  mcsim --version\n",
		"Commands:\n"+glossary(entries),
		"Example:\n  mcsim run --scenario feeding --runs 1e7\n")
}

func (cmd *command) help() string {
	usage, flags := strings.TrimSpace("mcsim "+cmd.name+" "+cmd.operand.usage), ""
	if len(cmd.flags) > 0 {
		var entries [][2]string
		for _, f := range cmd.flags {
			entries = append(entries, [2]string{"--" + f.name + " " + f.value, f.usage})
		}
		usage, flags = usage+" [flags]", "Flags:\n"+glossary(entries)
	}
	return render.Sections(
		render.Paragraph("mcsim "+cmd.name+": ", cmd.summary),
		"Usage:\n  "+usage+"\n",
		flags,
		"Examples:\n  mcsim "+strings.Join(cmd.examples, "\n  mcsim ")+"\n")
}

func glossary(entries [][2]string) string {
	width := 0
	for _, e := range entries {
		width = max(width, len(e[0]))
	}
	var b strings.Builder
	for _, e := range entries {
		b.WriteString(render.Paragraph(fmt.Sprintf("  %-*s  ", width, e[0]), e[1]))
	}
	return b.String()
}
