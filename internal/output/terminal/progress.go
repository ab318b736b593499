package terminal

import (
	"io"
	"os"
	"time"

	"github.com/schollz/progressbar/v3"
	"golang.org/x/term"

	"github.com/mcsim/mcsim/internal/output/render"
)

const (
	patience = time.Second // work that ends sooner shows no bar
	barSteps = 1000
)

// Progress draws a bar for long work.
type Progress struct {
	terminal io.Writer // nil if nothing is to be drawn
	noun     string
	limit    time.Duration
	began    time.Time
	bar      *progressbar.ProgressBar
}

// NewProgress counts things such as a "run", in work that ends after limit if
// that is not 0. It draws nothing unless w is a terminal.
func NewProgress(w io.Writer, noun string, limit time.Duration) *Progress {
	p := &Progress{noun: noun, limit: limit, began: time.Now()}
	if f, ok := w.(*os.File); ok && term.IsTerminal(int(f.Fd())) && os.Getenv("TERM") != "dumb" {
		p.terminal = f
	}
	return p
}

// Report serves as job.Options.Progress.
func (p *Progress) Report(done, total int64) {
	elapsed := time.Since(p.began)
	if p.terminal == nil || elapsed < patience {
		return
	}
	if p.bar == nil {
		p.bar = progressbar.NewOptions(barSteps, progressbar.OptionSetWriter(p.terminal), progressbar.OptionSetWidth(24),
			progressbar.OptionSetPredictTime(false), progressbar.OptionSetElapsedTime(false))
	}
	share := 0.0
	if total > 0 {
		share = float64(done) / float64(total)
	}
	if p.limit > 0 {
		share = max(share, elapsed.Seconds()/p.limit.Seconds())
	}
	words := render.Counted(done, p.noun)
	// The library's own forecast would count from when the bar appeared.
	if left := elapsed.Seconds() * (1/share - 1); share > 0 && left < 1e9 {
		words += ", " + (time.Duration(max(left, 0)+1) * time.Second).String() + " left"
	}
	// A full bar would draw no more, though a precision may yet ask for more runs.
	_ = p.bar.Set(min(int(share*barSteps), barSteps-1))
	p.bar.Describe(words)
}

// Clear takes the bar away. It is called before anything else is printed.
func (p *Progress) Clear() {
	if p.bar != nil {
		_ = p.bar.Clear()
	}
}
