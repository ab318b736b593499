//go:build unix

package slurm

import (
	"context"
	"errors"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
)

// mock puts programs of the test's own in place of Slurm's. Each notes its
// arguments in the file calls; squeue then runs the given lines.
func mock(t *testing.T, squeue string) (a *Array, calls func(program string) []string) {
	t.Helper()
	folder := t.TempDir()
	t.Chdir(folder)
	t.Setenv("PATH", folder+string(os.PathListSeparator)+os.Getenv("PATH"))
	for program, lines := range map[string]string{"sbatch": "", "scancel": "", "squeue": squeue} {
		if err := os.WriteFile(program, []byte("#!/bin/sh\necho "+program+" \"$@\" >> calls\n"+lines), 0o755); err != nil {
			t.Fatal(err)
		}
	}
	return &Array{Folder: folder, Tasks: 4, Retries: 1, Progress: func() {}, Warn: func(string) {}}, func(program string) (arrays []string) {
		log, _ := os.ReadFile(filepath.Join(folder, "calls"))
		for line := range strings.Lines(string(log)) {
			if words := strings.Fields(line); words[0] == program {
				arrays = append(arrays, words[2])
			}
		}
		return arrays
	}
}

func TestRetriesAreBounded(t *testing.T) {
	a, calls := mock(t, "echo '2|FAILED'")
	a.Finished = func(task int) bool { return task != 2 && len(calls("sbatch")) > 0 }
	err := a.Run(t.Context())
	if got := strings.Join(calls("sbatch"), " "); got != "--array=1-4 --array=2" || err == nil || !strings.Contains(err.Error(), "task 2 did not finish") {
		t.Errorf("submitted %s, and got %v", got, err)
	}
}

func TestQueuedTasksAreNotSubmittedTwice(t *testing.T) {
	t.Setenv("SQUEUE_PARTITION", "another")
	// It fails at its first, third and fourth call, and would hide all under the user's filter.
	a, calls := mock(t, `case $(grep -c squeue calls) in 1|3|4) exit 1;; esac
[ -n "$SQUEUE_PARTITION" ] || printf '1|RUNNING\n2|REQUEUED\n3|CANCELLED\n3|SUSPENDED\n'`)
	warnings := 0
	a.Warn = func(string) { warnings++ }
	a.Finished = func(task int) bool { return task == 4 || len(calls("squeue")) > 5 }
	if err := a.Run(t.Context()); err != nil || calls("sbatch") != nil || warnings != 2 {
		t.Errorf("submitted %v, with %d warnings and %v", calls("sbatch"), warnings, err)
	}
}

func TestAnInterruptCancels(t *testing.T) {
	a, calls := mock(t, "echo '1|RUNNING'")
	ctx, interrupt := context.WithCancel(t.Context())
	a.Finished, a.Progress = func(int) bool { return false }, interrupt
	if err := a.Run(ctx); !errors.Is(err, context.Canceled) || strings.Join(calls("scancel"), " ") != "--name="+a.name() {
		t.Errorf("cancelled %v, and got %v", calls("scancel"), err)
	}
}

func TestTheScriptKeepsTextAsText(t *testing.T) {
	const odd = `a 'b' "c" $(d) ` + "`e` \\ %j * ;#"
	a := &Array{Folder: filepath.Join(t.TempDir(), odd), Tasks: 3, Command: []string{"printf", `%s\n`, odd, ""}}
	cmd := exec.CommandContext(t.Context(), "sh", "-c", a.Script())
	cmd.Env = append(os.Environ(), "SLURM_ARRAY_TASK_ID=2", "SLURM_CPUS_ON_NODE=8")
	err := cmd.Run()
	log, _ := os.ReadFile(a.log(2))
	if want := strings.Join([]string{odd, "", "--workers", "8", "--shard", "2/3", "--out", a.Part(2), ""}, "\n"); err != nil || string(log) != want {
		t.Errorf("got %q and %v, want %q", log, err, want)
	}
}

func TestOption(t *testing.T) {
	for written, want := range map[string]string{
		"partition=a b": "--partition=a b", "--time=1:00": "--time=1:00", "exclusive": "--exclusive", "wait-all-nodes=1": "--wait-all-nodes=1",
		"-p short": "", "arr=1": "", "--output=x": "", "wait": "", "comment=a\nb": "", "script.sh": "",
	} {
		if got, err := Option(written); got != want || (err != nil) != (want == "") {
			t.Errorf("%q: got %q, %v", written, got, err)
		}
	}
}
