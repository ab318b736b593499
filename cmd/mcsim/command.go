package main

import (
	"context"
	"slices"
	"strings"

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

func (cmd *command) flag(name string) (flag, bool) {
	if i := slices.IndexFunc(cmd.flags, func(f flag) bool { return f.name == name }); i >= 0 {
		return cmd.flags[i], true
	}
	return flag{}, false
}

// operand is what a command takes besides flags. The zero value takes nothing.
type operand struct {
	usage   string
	noun    string
	many    bool
	choices []string // for completion; files if there are none
}

func (o operand) isFile() bool { return o.noun != "" && o.choices == nil }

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

// meaning returns the flag with the usage that it has for one command.
func (f flag) meaning(usage string) flag {
	f.usage = usage
	return f
}

// call is one use of a command.
type call struct {
	console
	ctx      context.Context
	command  *command
	operands []string
	given    map[string][]string // the values of the flags, by name
	inputs   []string            // the files that were read, which no output may overwrite
}

// text returns the value of a flag, which is empty only if it was not given.
// The values of one that repeats make one list.
func (c *call) text(f flag) string { return strings.Join(c.texts(f), ",") }

// texts returns the values of a flag. Only one that repeats has more than one.
func (c *call) texts(f flag) []string { return c.given[f.name] }

// has reports whether a flag was given.
func (c *call) has(f flag) bool { return len(c.texts(f)) > 0 }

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
