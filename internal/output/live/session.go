package live

import (
	"bytes"
	"context"
	"maps"
	"net/url"
	"slices"
	"strconv"
	"strings"
	"sync"

	"github.com/mcsim/mcsim/internal/des/job"
	"github.com/mcsim/mcsim/internal/spec"
	"github.com/mcsim/mcsim/internal/text"
	"github.com/mcsim/mcsim/model"
)

// session is what the user has chosen. All open pages share it, and it works only while there is one.
type session struct {
	Source
	board *board

	lock     sync.Mutex
	pages    int
	open     context.Context // ends with the last page
	closeAll context.CancelFunc

	file     *model.Model // the last good model, as it was read
	current  *spec.Model  // the same with the settings
	settings map[string]setting
	seed     uint64
	pinned   *outcome
	run      choice

	stopWork, stopRun context.CancelFunc
}

// setting is a value that was typed for a param.
type setting struct {
	written string
	value   float64
}

// choice says which run the timeline shows, and how far; 0 leaves that to the model.
type choice struct {
	seed    uint64
	until   float64
	written string
}

func newSession(source Source) *session {
	return &session{Source: source, board: newBoard(), seed: source.Options.Seed, run: choice{seed: source.Options.Seed}, stopWork: func() {}, stopRun: func() {}}
}

func open(m *model.Model) *spec.Model { return spec.Open((*spec.Sealed)(m)) }

// openPage counts a page as open until the function that it returns is called.
func (s *session) openPage() (leave func()) {
	s.lock.Lock()
	defer s.lock.Unlock()
	if s.pages++; s.pages == 1 {
		s.open, s.closeAll = context.WithCancel(context.Background())
		s.restart()
		go watch(s.open, s.Path, s.reload)
	}
	return func() {
		s.lock.Lock()
		defer s.lock.Unlock()
		if s.pages--; s.pages == 0 {
			s.closeAll()
		}
	}
}

// reload reads the file again. If that fails, all stays as it is beside the error.
func (s *session) reload(ctx context.Context) (files []string, ok bool) {
	var m *model.Model
	err := safely(func() (err error) {
		m, files, err = s.Load()
		return err
	})
	s.lock.Lock()
	defer s.lock.Unlock()
	if err == nil && ctx.Err() == nil && (s.file == nil || !bytes.Equal(open(m).Source, open(s.file).Source)) {
		// What the user has just changed in the file wins over what was typed for it earlier.
		kept := maps.Clone(s.settings)
		maps.DeleteFunc(kept, func(name string, _ setting) bool {
			value, still := m.Params()[name]
			return !still || value != s.file.Params()[name]
		})
		err = safely(func() error { return s.adopt(m, kept) })
	}
	s.board.post(ctx, view{"fault": fault(err, s.Path, s.current != nil)}, nil)
	return files, err == nil
}

// adopt makes a model with some settings the current one, unless it cannot be simulated.
func (s *session) adopt(file *model.Model, settings map[string]setting) (err error) {
	m := file
	if len(settings) > 0 {
		values := map[string]float64{}
		for name, one := range settings {
			values[name] = one.value
		}
		if m, err = file.With(model.Changes{Params: values}); err != nil {
			return err
		}
	}
	if _, err := job.Queries(open(m)); err != nil {
		return err
	}
	s.file, s.current, s.settings = file, open(m), settings
	s.restart()
	return nil
}

// restart drops the work under way, and starts that on what is now chosen.
func (s *session) restart() {
	if s.stopWork(); s.current == nil || s.pages == 0 {
		return
	}
	var ctx context.Context
	ctx, s.stopWork = context.WithCancel(s.open)
	s.board.outdate("plant", "headlines", "comparison", "summary", "detail", "curves", "figures", "command")
	s.board.post(ctx, view{"title": fill("title", s.current), "params": fill("params", s.params()), "pin": fill("pin", s.pinned != nil), "trouble": "", "status": "Working…"}, nil)
	w := &work{Source: s.Source, board: s.board, m: s.current, pinned: s.pinned}
	w.Options.Seed = s.seed
	s.spawn(ctx, w.run)
	s.restartRun()
}

func (s *session) restartRun() {
	if s.stopRun(); s.current == nil || s.pages == 0 {
		return
	}
	var ctx context.Context
	ctx, s.stopRun = context.WithCancel(s.open)
	s.board.outdate("timeline")
	s.board.post(ctx, view{"run": fill("run", map[string]any{"Seed": s.run.seed, "Until": s.run.written})}, nil)
	m, run := s.current, s.run
	s.spawn(ctx, func(ctx context.Context) error {
		s.board.post(ctx, view{"timeline": fragment(nil, timeline(ctx, m, run))}, nil)
		return nil
	})
}

// spawn shows the error of some work on the page.
func (s *session) spawn(ctx context.Context, do func(context.Context) error) {
	go func() {
		if err := safely(func() error { return do(ctx) }); err != nil {
			s.board.post(ctx, view{"trouble": fault(err, s.Path, s.board.outcome() != nil), "status": "Stopped by an error."}, nil)
		}
	}()
}

var errNoModel = spec.Refuse("there is no model yet; mend the file first")

// setParams takes a value for each param that is to differ from the file's.
func (s *session) setParams(form url.Values) error {
	s.lock.Lock()
	defer s.lock.Unlock()
	if s.file == nil {
		return errNoModel
	}
	settings := map[string]setting{}
	for _, key := range slices.Sorted(maps.Keys(form)) {
		name := strings.TrimPrefix(key, "param-") // a bare name could hide a property of the form from the script
		if written := strings.TrimSpace(form.Get(key)); written != "" {
			value, err := s.Value(s.file, name, written)
			if err != nil {
				return spec.Refuse("%s: %v", name, err)
			}
			settings[name] = setting{written, value}
		}
	}
	if maps.Equal(settings, s.settings) {
		return nil
	}
	return s.adopt(s.file, settings)
}

// pin keeps the result that is shown, or with "drop" lets go of it. The work goes on
// with the next seed, so that the runs of the two designs are independent.
func (s *session) pin(form url.Values) error {
	s.lock.Lock()
	defer s.lock.Unlock()
	s.stopWork()
	defer s.restart()
	if s.pinned = s.board.outcome(); form.Has("drop") {
		s.pinned = nil
	} else if s.pinned == nil {
		return spec.Refuse("there is no result to pin yet")
	} else {
		s.seed = *s.pinned.result.Seed + 1
	}
	return nil
}

func (s *session) pickRun(form url.Values) error {
	s.lock.Lock()
	defer s.lock.Unlock()
	if s.file == nil {
		return errNoModel
	}
	seed, err := strconv.ParseUint(strings.TrimSpace(form.Get("seed")), 10, 64)
	if err != nil {
		return spec.Refuse("the seed of a run is a whole number, not %s", text.Quote(form.Get("seed")))
	}
	run := choice{seed: seed, written: strings.TrimSpace(form.Get("until"))}
	if run.written != "" {
		if run.until, err = s.file.Number(run.written); err != nil {
			return err
		} else if !(run.until > 1e-200 && run.until < 1e200) {
			return spec.Refuse("a run must end at a time above 0, not at %s", text.Quote(run.written))
		}
	}
	s.run = run
	s.restartRun()
	return nil
}
