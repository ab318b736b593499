package slurm

import (
	"cmp"
	"context"
	"fmt"
	"os"
	"slices"
	"strings"
	"time"

	"github.com/mcsim/mcsim/internal/cluster/saved"
)

const (
	// Looks at the queue are a twentieth of the time so far apart, within these bounds.
	shortestPause, longestPause = 200 * time.Millisecond, 30 * time.Second
	// How long squeue may fail before it has ever answered, and after.
	firstPatience, patience = 5 * time.Second, 15 * time.Minute
)

// watch follows the tasks of an array.
type watch struct {
	*Array
	open     []int        // the tasks whose parts are not complete
	attempts map[int]int  // how often each has been in the queue
	absent   map[int]bool // it was not there at the last look
	answered time.Time    // when squeue last did
	silent   bool
}

// Run submits the tasks that are neither finished nor in the queue, and returns
// once all are finished or out of retries. If ctx ends first, it cancels them.
func (a *Array) Run(ctx context.Context) error {
	w := &watch{Array: a, attempts: map[int]int{}, absent: map[int]bool{}}
	for task := 1; task <= a.Tasks; task++ {
		w.open = append(w.open, task)
	}
	for began := time.Now(); ; {
		done, err := w.look(ctx, began)
		if ctx.Err() != nil {
			return cmp.Or(a.cancel(ctx), ctx.Err())
		} else if done || err != nil {
			return err
		}
		select {
		case <-ctx.Done():
			return cmp.Or(a.cancel(ctx), ctx.Err())
		case <-time.After(min(max(time.Since(began)/20, shortestPause), longestPause)):
		}
	}
}

func (w *watch) look(ctx context.Context, began time.Time) (done bool, err error) {
	// The queue comes first: a task that has left it has written all that it will.
	queue, err := w.queued(ctx)
	w.open = slices.DeleteFunc(w.open, func(task int) bool { return queue[task] != "PENDING" && w.Finished(task) })
	w.Progress()
	switch {
	case ctx.Err() != nil:
		return true, ctx.Err()
	case len(w.open) == 0:
		return true, nil
	case err != nil:
		return false, w.endure(err, began)
	}
	w.answered, w.silent = time.Now(), false

	var fresh, again, lost []int
	for _, task := range w.open {
		wasAbsent := w.absent[task]
		switch w.absent[task] = queue[task] == ""; {
		case !w.absent[task]:
			w.attempts[task] = max(w.attempts[task], 1)
		case w.attempts[task] == 0:
			fresh = append(fresh, task)
		case !wasAbsent: // a shared folder may be slow to show the part
		case w.attempts[task] <= w.Retries:
			again = append(again, task)
		default:
			lost = append(lost, task)
		}
	}
	if len(lost) == len(w.open) {
		return true, fmt.Errorf("%s did not finish, with --retries %d; %s; the same command goes on from the parts in %q",
			named(lost), w.Retries, w.lastWords(lost[0]), w.Folder)
	}
	for _, task := range slices.Concat(fresh, again) {
		w.attempts[task]++
		w.absent[task] = false
	}
	if len(fresh) > 0 {
		return false, w.submit(ctx, fresh)
	}
	if len(again) > 0 {
		w.Warn(fmt.Sprintf("submitting %s again; %s", named(again), w.lastWords(again[0])))
		// Other tasks may be at work, and the next look shows whether these got through after all.
		if err := w.submit(ctx, again); err != nil {
			w.Warn(err.Error())
		}
	}
	return false, nil
}

// endure lets squeue fail for a while. Its silence says nothing about the tasks.
func (w *watch) endure(err error, began time.Time) error {
	if w.answered.IsZero() && time.Since(began) > firstPatience || !w.answered.IsZero() && time.Since(w.answered) > patience {
		return fmt.Errorf("%w; any tasks go on, and the same command picks them up", err)
	}
	if !w.silent {
		w.Warn(err.Error() + "; trying again")
	}
	w.silent = true
	return nil
}

func named(tasks []int) string {
	if len(tasks) == 1 {
		return fmt.Sprint("task ", tasks[0])
	}
	return "tasks " + saved.Ranges(tasks)
}

// lastWords quotes the end of a task's log.
func (a *Array) lastWords(task int) string {
	log, err := os.ReadFile(a.log(task))
	if err != nil {
		return fmt.Sprintf("task %d left no log, so it never started or its node does not share the folder", task)
	}
	lines := strings.Split(strings.TrimSpace(string(log)), "\n")
	if last := lines[len(lines)-1]; last != "" {
		return fmt.Sprintf("%d.log ends with: %.400s", task, last)
	}
	return fmt.Sprintf("%d.log is empty", task)
}
