package slurm

import (
	"cmp"
	"context"
	"fmt"
	"os"
	"os/exec"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/mcsim/mcsim/internal/cluster/saved"
	"github.com/mcsim/mcsim/internal/spec"
)

// Available says which of Slurm's programs is lacking, or returns nil.
func Available() error {
	for _, program := range []string{"sbatch", "squeue", "scancel"} {
		if _, err := exec.LookPath(program); err != nil {
			return spec.Refuse("--on slurm needs %s, which is not on the PATH; --dry-run prints the script without it", program)
		}
	}
	return nil
}

// call runs one of Slurm's programs and returns its output.
func call(ctx context.Context, input, program string, args ...string) (string, error) {
	ctx, cancel := context.WithTimeout(ctx, 5*time.Minute)
	defer cancel()
	cmd := exec.CommandContext(ctx, program, args...)
	// These would filter the queue, make sbatch wait, or send the job where squeue does not look.
	cmd.Env = slices.DeleteFunc(os.Environ(), func(setting string) bool {
		return slices.ContainsFunc([]string{"SQUEUE_", "SCANCEL_", "SBATCH_WAIT=", "SBATCH_ERROR=", "SBATCH_CLUSTERS="},
			func(prefix string) bool { return strings.HasPrefix(setting, prefix) })
	})
	var stdout, stderr strings.Builder
	cmd.Stdin, cmd.Stdout, cmd.Stderr, cmd.WaitDelay = strings.NewReader(input), &stdout, &stderr, time.Second
	if err := cmd.Run(); err != nil {
		return "", fmt.Errorf("%s failed: %s", program, cmp.Or(strings.Join(strings.Fields(stderr.String()), " "), err.Error()))
	}
	return stdout.String(), nil
}

// submit repeats the script's options on the command line, where they also beat
// the environment. An interrupt does not cut it short, or the job might reach
// the queue after the scancel that follows.
func (a *Array) submit(ctx context.Context, tasks []int) error {
	args := []string{"--job-name=" + a.name(), "--array=" + saved.Ranges(tasks), "--output=" + a.output(), "--open-mode=append"}
	_, err := call(context.WithoutCancel(ctx), a.Script(), "sbatch", append(args, a.Options...)...)
	if err != nil && strings.Contains(err.Error(), "Invalid job array specification") {
		return spec.Refuse("%v; --tasks must be below the cluster's MaxArraySize, which is 1001 by default, "+
			"so ask for fewer tasks with more cores, as in --sbatch cpus-per-task=16", err)
	}
	return err
}

// over are the states from which a task does not come back. One that Slurm
// requeues is pending again, and a state unknown here is waited for.
var over = []string{"BOOT_FAIL", "CANCELLED", "COMPLETED", "DEADLINE", "FAILED", "NODE_FAIL", "OUT_OF_MEMORY", "PREEMPTED", "TIMEOUT"}

// queued returns the state of each task that is yet to end. It asks by name: an
// id that has left the queue, as it does after MinJobAge, would be an error.
func (a *Array) queued(ctx context.Context) (map[int]string, error) {
	listing, err := call(ctx, "", "squeue", "--noheader", "--all", "--array", "--me", "--states=all", "--name="+a.name(), "--format=%K|%T")
	states := map[int]string{}
	for line := range strings.Lines(listing) {
		index, state, ok := strings.Cut(strings.TrimSpace(line), "|")
		if !ok || slices.Contains(over, state) {
			continue
		}
		task, err := strconv.Atoi(index)
		if err != nil {
			return nil, fmt.Errorf("squeue printed %q in place of a task", line)
		}
		states[task] = state
	}
	return states, err
}

func (a *Array) cancel(ctx context.Context) error {
	_, err := call(context.WithoutCancel(ctx), "", "scancel", "--me", "--name="+a.name())
	if err != nil {
		return fmt.Errorf("%w; end the tasks with \"scancel --name=%s\"", err, a.name())
	}
	return nil
}
