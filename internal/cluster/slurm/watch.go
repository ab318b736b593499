package slurm

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"maps"
	"os"
	"slices"
	"strings"
	"time"

	"github.com/mcsim/mcsim/internal/cluster/saved"
)

const (
	// The pause between two looks at the queue is a twentieth of the time so far, within these bounds.
	shortestPause, longestPause = 200 * time.Millisecond, 30 * time.Second
	// How long squeue may fail before it has ever answered, and after.
	firstPatience, patience = 5 * time.Second, 15 * time.Minute
	// How long a part may take to appear once its task is done. NFS keeps what it knows of a folder for up to a minute.
	sharingDelay = time.Minute
)

// watch follows the tasks of an array.
type watch struct {
	*Array
	open     []int             // the tasks whose parts are not complete
	attempts map[int]int       // how often each has been in the queue
	gone     map[int]time.Time // since when it has not been there
	names    map[string]bool   // of the arrays that may be in the queue
	size     int               // of a block
	notices  notices
	answered time.Time // when squeue last did
	silent   bool      // it has failed since then, and the user has been told
}

// Run submits the tasks that are neither finished nor in the queue, and returns
// once all are finished or out of retries. If ctx ends first, it cancels them.
func (a *Array) Run(ctx context.Context) error {
	w := &watch{Array: a, attempts: map[int]int{}, gone: map[int]time.Time{}, names: map[string]bool{a.name(0): true}, size: 1, notices: notices{a.Warn, map[string]time.Time{}}}
	for w.size <= a.Tasks {
		w.size *= 10
	}
	for task := 1; task <= a.Tasks; task++ {
		w.open = append(w.open, task)
	}
	for began := time.Now(); ctx.Err() == nil; {
		if done, err := w.look(ctx, began); ctx.Err() == nil && (done || err != nil) {
			return err
		}
		select {
		case <-ctx.Done():
		case <-time.After(min(max(time.Since(began)/20, shortestPause), longestPause)):
		}
	}
	return cmp.Or(cancel(ctx, slices.Sorted(maps.Keys(w.names))), ctx.Err())
}

func (w *watch) look(ctx context.Context, began time.Time) (done bool, err error) {
	// The queue comes first: a task that has left it has written all that it will.
	queue, err := w.queue(ctx)
	for _, e := range queue {
		if e.queued() {
			w.names[e.name] = true
		}
	}
	w.open = slices.DeleteFunc(w.open, func(task int) bool { return queue[task].state != "PENDING" && w.Finished(task) })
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
	w.notices.ofPending(queue)

	due, lost := w.triage(queue)
	if len(lost) == len(w.open) {
		return true, fmt.Errorf("%s did not finish, with --retries %d; %s; the same command goes on from the parts in %q",
			named(lost), w.Retries, w.logTail(lost[0]), w.Folder)
	}
	return false, w.submitAll(ctx, due, slices.ContainsFunc(w.open, func(task int) bool { return queue[task].queued() }))
}

// triage returns the tasks that are to be submitted, and those that are out of retries.
func (w *watch) triage(queue map[int]entry) (due, lost []int) {
	for _, task := range w.open {
		switch e := queue[task]; {
		case e.queued():
			w.attempts[task] = max(w.attempts[task], 1)
			delete(w.gone, task)
		case w.attempts[task] == 0:
			due = append(due, task)
		case w.gone[task].IsZero():
			w.gone[task] = time.Now()
		case !e.failed() && time.Since(w.gone[task]) < sharingDelay:
			w.notices.say("slow folder", noticeDelay, "task %d has ended, but its part is not complete; waiting up to a minute for the shared folder", task)
		case w.attempts[task] <= w.Retries:
			due = append(due, task)
		default:
			lost = append(lost, task)
		}
	}
	return due, lost
}

// submitAll submits some tasks, block by block. Busy says that others are in the queue.
func (w *watch) submitAll(ctx context.Context, tasks []int, busy bool) error {
	for len(tasks) > 0 && ctx.Err() == nil && (w.AtOnce == 0 || !busy) { // Slurm limits each array by itself
		b := block{tasks[0] / w.size * w.size, w.size}
		n, _ := slices.BinarySearch(tasks, b.offset+b.size)
		w.names[w.name(b.offset)] = true
		switch err := w.submit(ctx, b, tasks[:n]); {
		case errors.Is(err, errTooLarge):
			w.size /= 10
		case err != nil:
			return w.refused(ctx, err, tasks[:n], busy)
		default:
			w.submitted(tasks[:n])
			tasks, busy = tasks[n:], true
		}
	}
	return nil
}

func (w *watch) submitted(tasks []int) {
	if again := w.triedBefore(tasks); len(again) > 0 {
		w.Warn(fmt.Sprintf("submitted %s again; %s", named(again), w.logTail(again[0])))
	}
	for _, task := range tasks {
		w.attempts[task]++
		delete(w.gone, task)
	}
}

// refused returns the error of sbatch if the job has never got into the queue, since its options are then at fault.
// Otherwise the queue may only be full, and the next look shows whether the tasks got through after all.
func (w *watch) refused(ctx context.Context, err error, tasks []int, busy bool) error {
	if ctx.Err() != nil || !busy && len(w.triedBefore(tasks)) == 0 {
		return err
	}
	w.notices.say(err.Error(), 0, "%v; trying again", err)
	if !busy { // no retry is spent while other tasks make room
		for _, task := range tasks {
			w.attempts[task]++
		}
	}
	return nil
}

func (w *watch) triedBefore(tasks []int) []int {
	return slices.DeleteFunc(slices.Clone(tasks), func(task int) bool { return w.attempts[task] == 0 })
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

// logTail quotes the end of a task's log.
func (a *Array) logTail(task int) string {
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
