//go:build unix

package slurm

import (
	"context"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
)

// mock puts programs of the test's own in place of Slurm's. Each notes its arguments in the file
// calls. Then squeue runs the given lines, in which NAME is that of the job, and sbatch any further ones.
func mock(t *testing.T, squeue string, sbatch ...string) (a *Array, calls func(program string) []string) {
	t.Helper()
	folder := t.TempDir()
	t.Chdir(folder)
	t.Setenv("PATH", folder+string(os.PathListSeparator)+os.Getenv("PATH"))
	a = &Array{Folder: folder, Tasks: 4, Retries: 1, Progress: func() {}, Warn: func(string) {}}
	for program, lines := range map[string]string{"sbatch": strings.Join(sbatch, "\n"), "scancel": "", "squeue": strings.ReplaceAll(squeue, "NAME", a.name(0))} {
		if err := os.WriteFile(program, []byte("#!/bin/sh\necho "+program+" \"$@\" >> calls\n"+lines), 0o755); err != nil {
			t.Fatal(err)
		}
	}
	return a, func(program string) (arrays []string) {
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
	a, calls := mock(t, "echo '2|COMPLETED|6|NAME|None'; echo '2|FAILED|7|NAME|NonZeroExitCode'; echo '2|RUNNING|8|other|None'")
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
[ -n "$SQUEUE_PARTITION" ] || printf '%s|7|NAME|None\n' '1|RUNNING' '2|REQUEUED' '3|SUSPENDED' '3|CANCELLED'`)
	warnings := 0
	a.Warn = func(string) { warnings++ }
	a.Finished = func(task int) bool { return task == 4 || len(calls("squeue")) > 5 }
	if err := a.Run(t.Context()); err != nil || calls("sbatch") != nil || warnings != 2 {
		t.Errorf("submitted %v, with %d warnings and %v", calls("sbatch"), warnings, err)
	}
}

func TestAnInterruptCancels(t *testing.T) {
	a, calls := mock(t, "echo '1|RUNNING|7|NAME|None'")
	ctx, interrupt := context.WithCancel(t.Context())
	a.Finished, a.Progress = func(int) bool { return false }, interrupt
	if err := a.Run(ctx); !errors.Is(err, context.Canceled) || strings.Join(calls("scancel"), " ") != "--name="+a.name(0) {
		t.Errorf("cancelled %v, and got %v", calls("scancel"), err)
	}
}

func TestAPartThatIsSlowToAppearSpendsNoRetry(t *testing.T) {
	a, calls := mock(t, "echo '1|COMPLETED|7|NAME|None'")
	a.Tasks, a.Finished = 2, func(int) bool { return len(calls("squeue")) > 5 }
	if err := a.Run(t.Context()); err != nil || len(calls("sbatch")) != 1 {
		t.Errorf("submitted %v, and got %v", calls("sbatch"), err)
	}
}

func TestTheUserHearsWhyNothingStarts(t *testing.T) {
	a, calls := mock(t, `grep -q sbatch calls && printf '%s|PENDING|7|NAME|PartitionTimeLimit\n' 1 2 3 4; true`, "echo 'sbatch: the account is nearly used up' >&2")
	var warnings []string
	a.Warn, a.Finished = func(w string) { warnings = append(warnings, w) }, func(int) bool { return false }
	ctx, interrupt := context.WithCancel(t.Context())
	a.Progress = func() {
		if len(calls("squeue")) > 3 {
			interrupt()
		}
	}
	_ = a.Run(ctx)
	if len(warnings) != 2 || warnings[0] != "sbatch: the account is nearly used up" || !strings.Contains(warnings[1], "tasks 1-4 pending, for the reason PartitionTimeLimit; that will not pass") {
		t.Errorf("the warnings are %q", warnings)
	}
}

// This sbatch would keep trying until the test is killed.
func TestAnInterruptDoesNotWaitForAFullQueue(t *testing.T) {
	a, calls := mock(t, "", "echo 'sbatch: error: Slurm temporarily unable to accept job, sleeping and retrying' >&2", "exec sleep 3600")
	ctx, interrupt := context.WithCancel(t.Context())
	a.Finished, a.Warn = func(int) bool { return false }, func(string) { interrupt() }
	if err := a.Run(ctx); !errors.Is(err, context.Canceled) || len(calls("scancel")) != 1 {
		t.Errorf("cancelled %v, and got %v", calls("scancel"), err)
	}
}

func TestALargeJobIsCutIntoArrays(t *testing.T) {
	// This sbatch takes indexes of one digit, and runs the script for each.
	const sbatch = `range=${2#--array=}; range=${range%\%*}
case $range in *[0-9][0-9]*) echo 'sbatch: error: Batch job submission failed: Invalid job array specification' >&2; exit 1;; esac
cat > script; echo "$3" >> outputs
for i in $(seq ${range%-*} ${range#*-}); do SLURM_ARRAY_TASK_ID=$i sh script; done`
	for atOnce, looks := range map[int]int{0: 2, 3: 4} {
		a, calls := mock(t, "", sbatch)
		a.Tasks, a.AtOnce, a.Command = 23, atOnce, []string{"echo"}
		a.Finished = func(task int) bool {
			log, _ := os.ReadFile(a.log(task))
			return strings.Contains(string(log), fmt.Sprintf("--shard %d/23 ", task))
		}
		err := a.Run(t.Context())
		want := strings.ReplaceAll("--array=1-23% --array=1-9% --array=0-9% --array=0-3%", "%", a.throttle())
		if got := strings.Join(calls("sbatch"), " "); err != nil || got != want || len(calls("squeue")) != looks {
			t.Errorf("submitted %s in %d looks, and got %v", got, len(calls("squeue")), err)
		}
		if outputs, _ := os.ReadFile("outputs"); !strings.HasSuffix(string(outputs), "/2%1a.log\n") {
			t.Errorf("the logs are %s", outputs)
		}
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

func TestARefusalOfSbatch(t *testing.T) {
	const refuse = "echo 'sbatch: error: Batch job submission failed: no room' >&2; exit 1"
	a, calls := mock(t, "", refuse)
	a.Finished = func(int) bool { return false }
	if err := a.Run(t.Context()); err == nil || !strings.Contains(err.Error(), "no room") || len(calls("sbatch")) != 1 {
		t.Errorf("with an empty queue: submitted %v, and got %v", calls("sbatch"), err)
	}
	a, calls = mock(t, "echo '1|RUNNING|7|NAME|None'", refuse)
	a.Finished = func(int) bool { return len(calls("sbatch")) > a.Retries+1 }
	if err := a.Run(t.Context()); err != nil {
		t.Errorf("while a task runs, no retry should be spent, but got %v", err)
	}
}
