package main

import (
	"embed"
	"slices"
	"strings"

	"github.com/mcsim/mcsim/internal/spec"
)

var shells = []string{"bash", "zsh", "fish"}

// completionScripts pass the typed words to "mcsim __complete". The library's own scripts know no
// values of flags, and the one for bash evaluates the typed line, redirections included.
//
//go:embed complete.bash complete.zsh complete.fish
var completionScripts embed.FS

func completionCommand() *command {
	return &command{
		name:     "completion",
		summary:  "print a script with which a shell completes commands and flags",
		operand:  operand{usage: strings.Join(shells, "|"), noun: "shell", choices: shells},
		examples: []string{"completion bash > mcsim.bash    # then: source mcsim.bash", "completion fish > mcsim.fish"},
		action: func(c *call) error {
			if len(c.operands) == 0 {
				return spec.Refuse("completion needs a shell: bash, zsh or fish")
			}
			script, err := completionScripts.ReadFile("complete." + c.operands[0])
			if err != nil {
				return unknown("shell", c.operands[0], shells)
			}
			return c.print(string(script))
		},
	}
}

// completions lists what the last of the words can become: a line for each word, with a tab before
// its description. The line ":files" asks for file names. Users keep the scripts that read this,
// so the layout must stay.
func completions(all []*command, words []string) string {
	if len(words) == 0 {
		return ""
	}
	var lines strings.Builder
	typed, before := words[len(words)-1], words[:len(words)-1]
	offer := func(description string, choices ...string) {
		for _, choice := range choices {
			if strings.HasPrefix(choice, typed) {
				lines.WriteString(choice + "\t" + description + "\n")
			}
		}
	}
	if len(before) == 0 || before[0] == "help" {
		for _, cmd := range all {
			offer(cmd.summary, cmd.name)
		}
		if len(before) == 0 {
			offer("", "help", "--help", "--version")
		}
		return lines.String()
	}
	i := slices.IndexFunc(all, func(cmd *command) bool { return cmd.name == before[0] })
	if i < 0 {
		return ""
	}
	cmd := all[i]
	name, isFlag := strings.CutPrefix(before[len(before)-1], "--")
	f, _ := cmd.flag(name)
	switch valued := isFlag && f.value != ""; {
	case valued && !f.file:
		offer("", f.choices...)
	case !valued && strings.HasPrefix(typed, "-"):
		offer("show the flags and examples", "--help")
		for _, f := range cmd.flags {
			offer(f.usage, "--"+f.name)
		}
	case valued || cmd.operand.isFile():
		return ":files\n"
	default:
		offer("", cmd.operand.choices...)
	}
	return lines.String()
}
