package main

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"unicode"

	"github.com/mcsim/mcsim/internal/cluster/saved"
	"github.com/mcsim/mcsim/internal/cluster/slurm"
	"github.com/mcsim/mcsim/internal/output/safefile"
	"github.com/mcsim/mcsim/internal/spec"
	"github.com/mcsim/mcsim/internal/text"
	"github.com/mcsim/mcsim/internal/variants"
)

var (
	onFlag      = flag{name: "on", value: "slurm", usage: "spread the runs over a cluster, as a job array", choices: []string{"slurm"}}
	tasksFlag   = flag{name: "tasks", value: "N", usage: "the number of tasks in the array"}
	sbatchFlag  = flag{name: "sbatch", value: "OPTION", usage: "pass on an option, as in partition=short or cpus-per-task=8; may be repeated", repeats: true}
	dirFlag     = flag{name: "dir", value: "FOLDER", usage: "keep the parts and logs in this shared folder (default mcsim-ID, named after the job)", file: true}
	retriesFlag = flag{name: "retries", value: "N", usage: "submit a task that fails again, up to this many times (default 3)"}
	dryRunFlag  = flag{name: "dry-run", usage: "print the batch script and submit nothing"}

	slurmFlags = []flag{onFlag, tasksFlag, sbatchFlag, dirFlag, retriesFlag, dryRunFlag}
)

// The files of a job folder, beside the parts and logs.
const (
	jobIDFile   = "mcsim-job"
	modelFolder = "mcsim-model"
	mergedFile  = "merged.ckpt"
)

func (c *call) simulateOnSlurm(series *variants.Series, out output) error {
	m := specOf(series.Model)
	array, file, err := c.array(series)
	if err != nil {
		return err
	}
	if _, err := series.Job(c.ctx, 0); err != nil {
		return err
	}
	// The tasks read a copy, so that the model may be edited while they wait.
	modelPath := filepath.Join(array.Folder, modelFolder, filepath.Base(m.File))
	if c.has(dryRunFlag) {
		if modelPath, err = filepath.Abs(m.File); err != nil {
			return err
		}
	}
	if array.Command, err = c.taskCommand(series, modelPath); err != nil {
		return err
	}
	if strings.ContainsFunc(strings.Join(array.Command, "")+array.Folder, unicode.IsControl) {
		return spec.Refuse("a path or a flag holds a control character, which a batch script cannot")
	}
	if c.has(dryRunFlag) {
		return c.print(array.Script())
	}
	if err := cmp.Or(slurm.Available(), series.Plan(c.ctx)); err != nil {
		return err
	}
	folder, err := claimFolder(array, modelPath, m.Source)
	if err != nil {
		return err
	}
	defer folder.Release()

	parts, ended := c.follow(array, file, series)
	merger := saved.Merger{Confidence: series.Confidence, Checkpoint: filepath.Join(array.Folder, mergedFile), Warn: c.warn}
	switch {
	case errors.Is(ended, context.Canceled) && len(parts) > 0:
		merger.Partial, merger.Checkpoint, merger.Warn = true, "", func(string) {}
	case ended != nil:
		return ended
	}
	r, _, err := merger.Merge(context.WithoutCancel(c.ctx), parts)
	if r != nil {
		r.Model = m.Name
	}
	return out.result(r, m, cmp.Or(ended, err))
}

// array reads the slurmFlags. The file describes the parts that the tasks are to write.
func (c *call) array(series *variants.Series) (*slurm.Array, *saved.File, error) {
	_, badOn := c.choice(onFlag)
	tasks, badTasks := c.whole(tasksFlag, 1, saved.MaxShards, 0)
	retries, badRetries := c.whole(retriesFlag, 0, 1000, 3)
	if err := cmp.Or(badOn, badTasks, badRetries); err != nil {
		return nil, nil, err
	}
	if tasks == 0 {
		return nil, nil, spec.Refuse("--on slurm needs --tasks N, the number of tasks to share out the runs")
	}
	file := saved.New(series, c.changes(specOf(series.Model)), saved.Shard{Count: int(tasks)})
	array := &slurm.Array{ID: file.ID(), Tasks: int(tasks), Retries: int(retries), Workers: series.Workers}
	for _, written := range c.texts(sbatchFlag) {
		option, err := slurm.Option(written)
		if err != nil {
			return nil, nil, sbatchFlag.blame(err)
		}
		array.Options = append(array.Options, option)
	}
	var err error
	array.Folder, err = filepath.Abs(cmp.Or(c.text(dirFlag), "mcsim-"+array.ID))
	array.Folder = followLinks(array.Folder)
	return array, file, err
}

// followLinks gives a folder, which need not exist yet, the same path however it is reached.
func followLinks(path string) string {
	if resolved, err := filepath.EvalSymlinks(path); err == nil {
		return resolved
	}
	if parent := filepath.Dir(path); parent != path {
		return filepath.Join(followLinks(parent), filepath.Base(path))
	}
	return path
}

// taskCommand is this command line, with only the flags that define the job.
func (c *call) taskCommand(series *variants.Series, modelPath string) ([]string, error) {
	program, err := os.Executable()
	words := []string{program, "run"}
	if len(series.Axes) > 0 {
		words[1] = "sweep"
	}
	if !c.has(scenarioFlag) {
		words = append(words, modelPath)
	}
	for _, f := range slices.Concat(modelFlags, []flag{overValuesFlag, runsFlag, seedFlag, confidenceFlag, engineFlag, methodFlag}) {
		if !c.has(f) {
			continue
		}
		values := []string{c.text(f)}
		if f.repeats {
			values = c.texts(f)
		}
		for _, value := range values {
			words = append(words, "--"+f.name+"="+value)
		}
	}
	return words, err
}

// claimFolder makes the job folder or finds it to be this job's, and keeps other submitters out.
func claimFolder(array *slurm.Array, modelPath string, source []byte) (*saved.Store, error) {
	if err := os.MkdirAll(array.Folder, 0o777); err != nil {
		return nil, dirFlag.blame(err)
	}
	idPath, id := filepath.Join(array.Folder, jobIDFile), []byte(array.ID+"\n")
	store, err := saved.Claim(idPath)
	if err != nil {
		return nil, err
	}
	old, err := os.ReadFile(idPath)
	if errors.Is(err, fs.ErrNotExist) {
		err = store.Write(id)
	} else if err == nil && !bytes.Equal(old, id) {
		err = spec.Refuse("the folder %s holds another job: the model, the options, --tasks or the release of mcsim differs; "+
			"give another --dir, or print its parts with \"mcsim merge\"", text.Quote(array.Folder))
	}
	if err == nil {
		err = os.MkdirAll(filepath.Dir(modelPath), 0o777)
	}
	if err == nil {
		err = safefile.Write(modelPath, source)
	}
	if err != nil {
		store.Release()
		return nil, err
	}
	return store, nil
}

// follow runs the array under a progress bar, and returns the parts that exist.
func (c *call) follow(array *slurm.Array, file *saved.File, series *variants.Series) (parts []string, err error) {
	held := map[int]int64{}
	read := func(task int) (finished bool, err error) {
		if _, err := os.Stat(array.Part(task)); errors.Is(err, fs.ErrNotExist) {
			return false, nil
		}
		part, err := saved.Read(array.Part(task))
		if file.Shard.Index = task; err == nil {
			err = file.Continues(part)
		}
		if err != nil {
			return false, fmt.Errorf("%w; remove it to have it made again", err)
		}
		held[task] = part.Held
		return part.Finished, nil
	}
	for task := 1; task <= array.Tasks; task++ {
		if _, err := read(task); err != nil {
			return nil, err
		}
	}

	bar := c.progress("run", 0)
	defer bar.clear()
	total := int64(min(float64(series.Limit())*float64(len(series.NewStates())), 1<<62))
	array.Warn = func(warning string) { bar.clear(); c.warn(warning) }
	// A shared folder may fail a read while the part is replaced. If the fault lasts, the task's log tells of it.
	array.Finished = func(task int) bool { finished, _ := read(task); return finished }
	array.Progress = func() {
		var done int64
		for _, runs := range held {
			done += runs
		}
		bar.report(done, total)
	}
	if !c.has(quietFlag) {
		fmt.Fprintf(c.stderr, "mcsim: the parts and logs of the tasks are in %s\n", text.Printable(array.Folder))
	}
	err = array.Run(c.ctx)
	for task := 1; task <= array.Tasks; task++ {
		if _, missing := os.Stat(array.Part(task)); missing == nil {
			parts = append(parts, array.Part(task))
		}
	}
	return parts, err
}
