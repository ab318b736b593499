package main

import (
	gobuild "go/build"
	"go/scanner"
	"go/token"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/mcsim/mcsim/internal/output/terminal"
)

// libraryTexts returns the string literals of the public packages and all that they import, by their place.
func libraryTexts(t *testing.T) map[string]string {
	texts, files := map[string]string{}, token.NewFileSet()
	folders := strings.Fields("model sim markov validate study fit report result estimators rng scenarios")
	for i := 0; i < len(folders); i++ {
		pkg, err := gobuild.ImportDir(filepath.Join("..", "..", folders[i]), 0)
		if err != nil {
			t.Fatal(err)
		}
		for _, path := range pkg.Imports {
			if folder, own := strings.CutPrefix(path, "github.com/mcsim/mcsim/"); own && !slices.Contains(folders, folder) {
				folders = append(folders, folder)
			}
		}
		for _, name := range pkg.GoFiles {
			source, err := os.ReadFile(filepath.Join(pkg.Dir, name))
			if err != nil {
				t.Fatal(err)
			}
			var s scanner.Scanner
			s.Init(files.AddFile(folders[i]+"/"+name, -1, len(source)), source, nil, 0)
			for at, kind, literal := s.Scan(); kind != token.EOF; at, kind, literal = s.Scan() {
				if kind == token.STRING {
					texts[files.Position(at).String()], _ = strconv.Unquote(literal)
				}
			}
		}
	}
	return texts
}

func TestTheLibraryNamesOptionsAndEachHasAFlag(t *testing.T) {
	var flags, names []string
	for _, cmd := range commands() {
		names = append(names, cmd.name)
		for _, f := range cmd.flags {
			flags = append(flags, "--"+f.name)
		}
	}
	commandLine := regexp.MustCompile(`\B--[a-z][a-z-]+|mcsim (` + strings.Join(names, "|") + `)\b`)
	goName, reworded := regexp.MustCompile(`(Options|Changes)\.[A-Z]`), 0
	for place, text := range libraryTexts(t) {
		// The help in the schema and the comments in converted files are manuals, not messages.
		if strings.HasPrefix(place, "model/forms.go") || strings.Contains(text, "# ") {
			continue
		}
		if word := commandLine.FindString(text); word != "" {
			t.Errorf("%s names %s; name the Go option or call, and terminal.Reword puts this in its place", place, word)
		}
		shown := terminal.Reword(text)
		for _, word := range commandLine.FindAllString(shown, -1) {
			if reworded++; strings.HasPrefix(word, "--") && !slices.Contains(flags, word) {
				t.Errorf("%s would advise %s, which is no flag", place, word)
			}
		}
		if goName.MatchString(shown) {
			t.Errorf("%s keeps a Go name on the command line: %s", place, shown)
		}
	}
	if reworded == 0 {
		t.Error("no advice was found")
	}
}

func TestAdviceNamesFlags(t *testing.T) {
	const line = "optimize --scenario parallel --maximize reliability --time 1,2 --over l1=0.1:1"
	var stderr strings.Builder
	if code := execute(t.Context(), commands(), strings.Fields(line), &stderr, &stderr); code != exitBadInput || !strings.Contains(stderr.String(), "pick one with --time") {
		t.Errorf("got %d and %q", code, stderr.String())
	}
}
