package main

import (
	"fmt"
	"strings"

	"github.com/mcsim/mcsim/internal/spec"
)

var shells = []string{"bash", "zsh", "fish"}

func completionCommand() *command {
	return &command{
		name:     "completion",
		summary:  "print a script with which a shell completes commands and flags",
		operand:  operand{usage: strings.Join(shells, "|"), noun: "shell", choices: shells},
		examples: []string{"completion bash > mcsim.bash    # then: source mcsim.bash", "completion fish > mcsim.fish"},
		action:   completion,
	}
}

func completion(c *call) error {
	if len(c.operands) == 0 {
		return spec.Refuse("completion needs a shell: bash, zsh or fish")
	}
	switch c.operands[0] {
	case "bash":
		return c.print(bashCompletion(commands()))
	case "zsh":
		return c.print(zshCompletion(commands()))
	case "fish":
		return c.print(fishCompletion(commands()))
	}
	return unknown("shell", c.operands[0], shells)
}

func commandNames(all []*command) string {
	var names []string
	for _, cmd := range all {
		names = append(names, cmd.name)
	}
	return strings.Join(names, " ")
}

func (o operand) isFile() bool { return o.noun != "" && o.choices == nil }

// bashCompletion leaves file names to the shell's default, which quotes them properly.
func bashCompletion(all []*command) string {
	var b strings.Builder
	fmt.Fprintf(&b, `_mcsim() {
  local word=${COMP_WORDS[COMP_CWORD]} before=${COMP_WORDS[COMP_CWORD-1]} words=
  if [[ $word == = ]]; then word=; elif [[ $before == = ]]; then before=${COMP_WORDS[COMP_CWORD-2]}; fi
  if ((COMP_CWORD == 1)); then
    words='%s help --help --version'
  else
    case ${COMP_WORDS[1]}:$before:$word in
      help:*) words='%[1]s' ;;
`, commandNames(all))
	for _, cmd := range all {
		names := []string{"--help"}
		for _, f := range cmd.flags {
			if names = append(names, "--"+f.name); f.value != "" {
				fmt.Fprintf(&b, "      %s:--%s:*) words='%s' ;;\n", cmd.name, f.name, strings.Join(f.choices, " "))
			}
		}
		fmt.Fprintf(&b, "      %s:*:-*) words='%s' ;;\n", cmd.name, strings.Join(names, " "))
		fmt.Fprintf(&b, "      %s:*) words='%s' ;;\n", cmd.name, strings.Join(cmd.operand.choices, " "))
	}
	return b.String() + `    esac
  fi
  COMPREPLY=($(compgen -W "$words" -- "$word"))
}
complete -o default -F _mcsim mcsim
`
}

func zshCompletion(all []*command) string {
	quote := strings.NewReplacer(`'`, `'\''`, `[`, `\[`, `]`, `\]`, `:`, `\:`).Replace
	action := func(choices []string, file bool) string {
		switch {
		case file:
			return "_files"
		case choices == nil:
			return " "
		}
		return "(" + strings.Join(choices, " ") + ")"
	}
	var b strings.Builder
	b.WriteString("#compdef mcsim\n_mcsim() {\n  if ((CURRENT == 2)); then\n    local -a names=(\n")
	for _, cmd := range all {
		fmt.Fprintf(&b, "      '%s:%s'\n", cmd.name, quote(cmd.summary))
	}
	fmt.Fprintf(&b, `    )
    _describe command names
    return
  fi
  shift words
  ((CURRENT--))
  case $words[1] in
    help) compadd %s ;;
`, commandNames(all))
	for _, cmd := range all {
		fmt.Fprintf(&b, "    %s) _arguments '--help[show the flags and examples]'", cmd.name)
		for _, f := range cmd.flags {
			name, value := "--"+f.name, ""
			if f.repeats {
				name = "*" + name
			}
			if f.value != "" {
				name, value = name+"=", ":"+quote(f.value)+":"+action(f.choices, f.file)
			}
			fmt.Fprintf(&b, " \\\n      '%s[%s]%s'", name, quote(f.usage), value)
		}
		if o := cmd.operand; o.noun != "" {
			fmt.Fprintf(&b, " \\\n      '*:%s:%s'", o.noun, action(o.choices, o.isFile()))
		}
		b.WriteString(" ;;\n")
	}
	return b.String() + `  esac
}
if [[ $funcstack[1] == _mcsim ]]; then _mcsim "$@"; else compdef _mcsim mcsim; fi
`
}

func fishCompletion(all []*command) string {
	quote := strings.NewReplacer(`\`, `\\`, `'`, `\'`).Replace
	var b strings.Builder
	b.WriteString("complete -c mcsim -f\ncomplete -c mcsim -l help\ncomplete -c mcsim -n __fish_use_subcommand -l version\n")
	for _, cmd := range all {
		fmt.Fprintf(&b, "complete -c mcsim -n __fish_use_subcommand -a %s -d '%s'\n", cmd.name, quote(cmd.summary))
		within := "complete -c mcsim -n '__fish_seen_subcommand_from " + cmd.name + "'"
		if cmd.operand.isFile() {
			b.WriteString(within + " -F\n")
		} else if cmd.operand.choices != nil {
			fmt.Fprintf(&b, "%s -a '%s'\n", within, strings.Join(cmd.operand.choices, " "))
		}
		for _, f := range cmd.flags {
			value := ""
			if f.file {
				value = " -r -F"
			} else if f.value != "" {
				value = " -x -a '" + strings.Join(f.choices, " ") + "'"
			}
			fmt.Fprintf(&b, "%s -l %s%s -d '%s'\n", within, f.name, value, quote(f.usage))
		}
	}
	return b.String()
}
