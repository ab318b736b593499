package main

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"sync"
	"testing"

	"github.com/mcsim/mcsim/result"
)

// binFolder holds the program once binary has built it.
var binFolder string

func TestMain(m *testing.M) {
	var err error
	if binFolder, err = os.MkdirTemp("", "mcsim-test-"); err != nil {
		panic(err)
	}
	defer func() { _ = os.RemoveAll(binFolder) }()
	m.Run()
}

var sourceFolder, _ = os.Getwd()

var build = sync.OnceValue(func() error {
	cmd := exec.Command("go", "build", "-buildvcs=false", "-ldflags=-X main.version=v9.8.7", "-o", binFolder, ".")
	cmd.Dir = sourceFolder
	if out, err := cmd.CombinedOutput(); err != nil {
		return fmt.Errorf("%w\n%s", err, out)
	}
	return nil
})

func binary(t *testing.T) string {
	t.Helper()
	if testing.Short() {
		t.Skip("it builds the program")
	}
	if err := build(); err != nil {
		t.Fatal(err)
	}
	return filepath.Join(binFolder, "mcsim")
}

type outcome struct {
	code           int
	stdout, stderr string
}

// mcsim runs a command line in this process. Spaces part the arguments, and ~ is a space within one.
func mcsim(line string) outcome {
	args := strings.Fields(line)
	for i := range args {
		args[i] = strings.ReplaceAll(args[i], "~", " ")
	}
	var stdout, stderr strings.Builder
	code := execute(context.Background(), commands(), args, &stdout, &stderr)
	return outcome{code, stdout.String(), stderr.String()}
}

// shell runs a line through bash in a folder, with the built program on the PATH.
func shell(t *testing.T, folder, line string) outcome {
	t.Helper()
	if _, err := exec.LookPath("bash"); err != nil {
		t.Skip("bash is not installed")
	}
	var stdout, stderr strings.Builder
	cmd := exec.CommandContext(t.Context(), "bash", "-o", "pipefail", "-c", line)
	cmd.Env = append(os.Environ(), "PATH="+filepath.Dir(binary(t))+string(os.PathListSeparator)+os.Getenv("PATH"))
	cmd.Dir, cmd.Stdout, cmd.Stderr = folder, &stdout, &stderr
	if err := cmd.Run(); err != nil && !errors.As(err, new(*exec.ExitError)) {
		t.Fatal(err)
	}
	return outcome{cmd.ProcessState.ExitCode(), stdout.String(), stderr.String()}
}

func decode[T any](t *testing.T, page string) (value T) {
	t.Helper()
	if err := json.Unmarshal([]byte(page), &value); err != nil {
		t.Fatalf("%v in %q", err, page)
	}
	return value
}

func succeed(t *testing.T, line string) string {
	t.Helper()
	got := mcsim(line)
	if got.code != exitDone {
		t.Fatalf("%s: %+v", line, got)
	}
	return got.stdout
}

func resultOf(t *testing.T, line string) result.Result {
	t.Helper()
	return decode[result.Result](t, succeed(t, line+" --format json"))
}

func save(t *testing.T, path, contents string) {
	t.Helper()
	if err := os.WriteFile(path, []byte(contents), 0o644); err != nil {
		t.Fatal(err)
	}
}

func contents(t *testing.T, path string) string {
	t.Helper()
	data, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	return string(data)
}

const unitModel = `time_unit: h
times: [100]
params: {a: 0.01, b: 1}
components: {unit: {life: {rate: a*b}}}
system: unit
`

// withUnit moves to an empty folder that holds unit.yaml.
func withUnit(t *testing.T) {
	t.Helper()
	t.Chdir(t.TempDir())
	save(t, "unit.yaml", unitModel)
}

func TestPanicIsAFailure(t *testing.T) {
	var stdout, stderr strings.Builder
	faulty := &command{name: "fault", action: func(*call) error { panic("oops") }}
	code := execute(t.Context(), []*command{faulty}, []string{"fault"}, &stdout, &stderr)
	if code != exitFailed || !strings.HasPrefix(stderr.String(), "mcsim: internal error: oops\n") {
		t.Errorf("exit %d: %s", code, &stderr)
	}
}

func TestVersionFromTheLinker(t *testing.T) {
	if got := shell(t, t.TempDir(), "mcsim --version"); got != (outcome{stdout: "mcsim v9.8.7\n"}) {
		t.Errorf("%+v", got)
	}
}
