package slurm

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/mcsim/mcsim/internal/cluster/saved"
	"github.com/mcsim/mcsim/internal/spec"
	"github.com/mcsim/mcsim/internal/text"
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

// messages gathers what a program writes to its standard error.
type messages struct {
	all  []byte
	told int          // how much of that has been passed on
	tell func(string) // takes each line as it comes; may be nil
}

func (m *messages) Write(data []byte) (int, error) {
	m.all = append(m.all, data...)
	for line := range bytes.Lines(m.all[m.told : bytes.LastIndexByte(m.all, '\n')+1]) {
		if m.told += len(line); m.tell != nil && len(bytes.TrimSpace(line)) > 0 {
			m.tell(text.Printable(string(bytes.TrimSpace(line))))
		}
	}
	return len(data), nil
}

// call runs one of Slurm's programs and returns its output.
func call(ctx context.Context, input string, tell func(string), program string, args ...string) (string, error) {
	ctx, cancel := context.WithTimeout(ctx, 5*time.Minute)
	defer cancel()
	cmd := exec.CommandContext(ctx, program, args...)
	// These would filter the queue, make sbatch wait, or send the job where squeue does not look.
	cmd.Env = slices.DeleteFunc(os.Environ(), func(setting string) bool {
		return slices.ContainsFunc([]string{"SQUEUE_", "SCANCEL_", "SBATCH_WAIT=", "SBATCH_ERROR=", "SBATCH_CLUSTERS="},
			func(prefix string) bool { return strings.HasPrefix(setting, prefix) })
	})
	stdout, stderr := &strings.Builder{}, &messages{tell: tell}
	cmd.Stdin, cmd.Stdout, cmd.Stderr, cmd.WaitDelay = strings.NewReader(input), stdout, stderr, time.Second/2
	if err := cmd.Run(); err != nil {
		return "", fmt.Errorf("%s failed: %s", program, cmp.Or(text.Printable(strings.Join(strings.Fields(string(stderr.all)), " ")), err.Error()))
	}
	return stdout.String(), nil
}

// afterGrace returns a context that ends some time after another.
func afterGrace(ctx context.Context, grace time.Duration) (context.Context, context.CancelFunc) {
	later, cancel := context.WithCancel(context.WithoutCancel(ctx))
	stop := context.AfterFunc(ctx, func() { time.AfterFunc(grace, cancel) })
	return later, func() { stop(); cancel() }
}

var errTooLarge = errors.New("the array is too large")

// submit repeats the script's options on the command line, where they also beat the environment. After an
// interrupt sbatch gets a moment to finish, or the job might reach the queue after the scancel that follows.
// It is not waited for longer, since on a full queue it keeps trying for minutes.
func (a *Array) submit(ctx context.Context, b block, tasks []int) error {
	indexes := make([]int, len(tasks))
	for i, task := range tasks {
		indexes[i] = task - b.offset
	}
	const tooLarge = "Invalid job array specification"
	tell := func(line string) {
		if !strings.Contains(line, "submission failed") { // the error has it
			a.Warn(line)
		}
	}
	ctx, cancel := afterGrace(ctx, 2*time.Second)
	defer cancel()
	args := []string{"--job-name=" + a.name(b.offset), "--array=" + saved.Ranges(indexes) + a.throttle(), "--output=" + a.output(b), "--open-mode=append"}
	_, err := call(ctx, a.script(b.offset), tell, "sbatch", append(args, a.Options...)...)
	if err != nil && strings.Contains(err.Error(), tooLarge) && slices.Max(indexes) > 0 {
		return errTooLarge
	}
	return err
}

// finalStates are the states from which a task does not come back. One that Slurm
// requeues is pending again, and a state unknown here is waited for.
var finalStates = []string{"BOOT_FAIL", "CANCELLED", "COMPLETED", "DEADLINE", "FAILED", "NODE_FAIL", "OUT_OF_MEMORY", "PREEMPTED", "TIMEOUT"}

// entry is what the queue says of a task. It is empty for one that Slurm has forgotten.
type entry struct {
	name, state, reason string
	job                 int // the id of its array
}

func (e entry) queued() bool { return e.state != "" && !slices.Contains(finalStates, e.state) }

// failed reports whether the task is known to have ended badly.
func (e entry) failed() bool { return e.state != "COMPLETED" && slices.Contains(finalStates, e.state) }

// queue returns the latest attempt at each task, or one that is yet to end. It goes by
// name: an id that has left the queue, as it does after MinJobAge, would be an error.
func (a *Array) queue(ctx context.Context) (map[int]entry, error) {
	listing, err := call(ctx, "", nil, "squeue", "--noheader", "--all", "--array", "--me", "--states=all", "--format=%K|%T|%F|%j|%r")
	entries := map[int]entry{}
	for line := range strings.Lines(listing) {
		fields := strings.SplitN(strings.TrimSpace(line), "|", 5)
		if len(fields) < 5 || !strings.HasPrefix(fields[3], a.name(0)) {
			continue
		}
		index, badIndex := strconv.Atoi(fields[0])
		offset, badOffset := strconv.Atoi(cmp.Or(strings.TrimPrefix(fields[3], a.name(0)), "0"))
		e := entry{name: fields[3], state: fields[1], reason: text.Printable(fields[4])}
		if e.job, _ = strconv.Atoi(fields[2]); badIndex != nil || badOffset != nil {
			if !e.queued() { // tasks that were cancelled together before they began
				continue
			}
			return nil, fmt.Errorf("squeue printed %q in place of a task", line)
		}
		if other := entries[offset+index]; !other.queued() && (e.queued() || e.job >= other.job) {
			entries[offset+index] = e
		}
	}
	return entries, err
}

// cancel ends the arrays with some names. It does not wait long for a controller that is down.
func cancel(ctx context.Context, names []string) error {
	for i, name := range names {
		ctx, stop := context.WithTimeout(context.WithoutCancel(ctx), 10*time.Second)
		_, err := call(ctx, "", nil, "scancel", "--me", "--name="+name)
		if stop(); err != nil {
			return fmt.Errorf("%w; end the tasks with \"scancel --name=%s\"", err, strings.Join(names[i:], "; scancel --name="))
		}
	}
	return nil
}
