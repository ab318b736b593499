package main

import (
	goflag "flag"
	"os"
	"os/exec"
	"path/filepath"
	"reflect"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/mcsim/mcsim/internal/thorough"
	"github.com/mcsim/mcsim/result"
	"github.com/mcsim/mcsim/sim"
)

var updateDocs = goflag.Bool("update", false, "make TestDocs rewrite the output that the manual quotes")

var (
	fence     = regexp.MustCompile("(?ms)^( *)```(\\w*)[^\n]*\n(.*?)^ *```")
	fileName  = regexp.MustCompile(`^(?:#|//|<!--) *([\w.-]+\.\w+) *(?:-->)?\n`)
	exitsWith = regexp.MustCompile(`# exits (\d+)$`)
)

// TestDocs runs the commands in the manual, each page in a folder of its own.
// In a block marked sh, a line that starts with "mcsim " must exit with 0, or
// with N if it ends in "# exits N". A yaml, csv, dft or xml block whose first line
// is a comment that names a file is saved under that name. A text block that comes
// next after an sh block must be consecutive lines of what its commands print.
func TestDocs(t *testing.T) {
	readme, _ := filepath.Glob("../../README.md")
	pages, _ := filepath.Glob("../../docs/*.md")
	if len(pages) == 0 {
		t.Fatal("no pages found")
	}
	for _, page := range append(readme, pages...) {
		t.Run(filepath.Base(page), func(t *testing.T) {
			folder := t.TempDir()
			text := strings.ReplaceAll(contents(t, page), "\r\n", "\n")
			blocks := fence.FindAllStringSubmatch(text, -1)
			// A file may be shown after its first use. One that is shown again changes from there on.
			for i := range blocks {
				saveBlock(t, folder, blocks[len(blocks)-1-i])
			}
			for i, block := range blocks {
				if saveBlock(t, folder, block); block[2] != "sh" {
					continue
				}
				printed := runBlock(t, folder, body(block))
				if i+1 == len(blocks) || blocks[i+1][2] != "text" {
					continue
				}
				quoted := body(blocks[i+1])
				switch now := excerpt(printed, quoted); {
				case now == quoted:
				case *updateDocs && now != "":
					text = strings.Replace(text, quoted, now, 1)
					save(t, page, text)
				default:
					t.Errorf("the page quotes\n%sbut the commands print\n%sRun this test with -update, and check the prose around the quote.", quoted, printed)
				}
			}
		})
	}
}

// excerpt returns as many lines of the printed text as the quoted text has, from
// the first one that starts with the same word. It is empty if there are too few.
func excerpt(printed, quoted string) string {
	lines, count := slices.Collect(strings.Lines(printed)), strings.Count(quoted, "\n")
	word, _, _ := strings.Cut(quoted, " ")
	first := slices.IndexFunc(lines, func(line string) bool { return strings.HasPrefix(line, word+" ") })
	if first < 0 || first+count > len(lines) {
		return ""
	}
	return strings.Join(lines[first:first+count], "")
}

// body returns the text of a block without the indent of its fence.
func body(block []string) string {
	return strings.ReplaceAll("\n"+block[3], "\n"+block[1], "\n")[1:]
}

func saveBlock(t *testing.T, folder string, block []string) {
	t.Helper()
	language, text := block[2], body(block)
	name := fileName.FindStringSubmatch(text)
	if name == nil || language != "yaml" && language != "csv" && language != "dft" && language != "xml" {
		return
	}
	if language == "csv" {
		text = strings.TrimPrefix(text, name[0])
	}
	save(t, filepath.Join(folder, name[1]), text)
}

// runBlock returns the standard output of the commands.
func runBlock(t *testing.T, folder, script string) (printed string) {
	t.Helper()
	for line := range strings.Lines(strings.ReplaceAll(script, "\\\n", "")) {
		if line = strings.TrimSpace(line); !strings.HasPrefix(line, "mcsim ") {
			continue
		}
		if strings.Contains(line, "--on slurm") && !strings.Contains(line, "--dry-run") {
			if _, err := exec.LookPath("sbatch"); err != nil || os.Getenv("SLURM_CONF") == "" {
				t.Log("skipped without Slurm:", line)
				continue
			}
		}
		want := exitDone
		if exit := exitsWith.FindStringSubmatch(line); exit != nil {
			want, _ = strconv.Atoi(exit[1])
		}
		got := shell(t, folder, line)
		if got.code != want {
			t.Errorf("%s\nexits %d, not %d: %s", line, got.code, want, got.stderr)
		}
		printed += got.stdout
	}
	return printed
}

func TestExamplesInTheHelp(t *testing.T) {
	thorough.Only(t)
	for _, cmd := range commands() {
		if len(cmd.examples) == 0 {
			t.Errorf("%s has no example", cmd.name)
		}
		folder := t.TempDir()
		for _, example := range cmd.examples {
			// An example that needs a file of the user's own can be checked only for its flags.
			if cmd.operand.isFile() && !strings.Contains(example, "--scenario") {
				cmd.action = func(*call) error { return nil }
				if err := dispatch(t.Context(), []*command{cmd}, strings.Fields(example), console{}); err != nil {
					t.Errorf("%s: %v", example, err)
				}
				continue
			}
			runBlock(t, folder, "mcsim "+example)
		}
	}
}

func TestReferenceIsComplete(t *testing.T) {
	var manual strings.Builder
	pages, _ := filepath.Glob("../../docs/*.md")
	for _, page := range pages {
		manual.WriteString(contents(t, page))
	}
	wanted := []string{strings.SplitAfter(succeed(t, "solve --scenario series --format csv"), "\n")[0]}
	for _, cmd := range commands() {
		wanted = append(wanted, "mcsim "+cmd.name)
		for _, f := range cmd.flags {
			wanted = append(wanted, "`--"+f.name)
		}
	}
	for _, of := range []reflect.Type{reflect.TypeFor[result.Result](), reflect.TypeFor[result.Row](), reflect.TypeFor[sim.History]()} {
		for _, field := range reflect.VisibleFields(of) {
			name, _, _ := strings.Cut(field.Tag.Get("json"), ",")
			wanted = append(wanted, "`"+name+"`")
		}
	}
	for _, words := range wanted {
		if !strings.Contains(manual.String(), words) {
			t.Errorf("the manual lacks %s", words)
		}
	}
}
