package terminal

import (
	"fmt"

	"github.com/mcsim/mcsim/internal/output/render"
	"github.com/mcsim/mcsim/sim"
)

// TraceTable lists the events of a run, and says why they end.
func TraceTable(h *sim.History) string {
	times, events := render.Column{Title: render.WithUnit("time", h.TimeUnit), Right: true}, render.Column{Title: "event", Folds: true}
	instants := make([]float64, len(h.Events))
	for i, line := range h.Events {
		instants[i] = line.Time
		events.Cells = append(events.Cells, line.Words)
	}
	times.Cells = render.Instants(instants)
	return render.Sections(render.Paragraph("", fmt.Sprintf("%s, one run with seed %d", h.Model, h.Seed)),
		render.Columns(times, events), render.Paragraph("", closing(h)))
}

// TraceCSV ends with a line whose event is "end" and whose subject is the ending.
func TraceCSV(h *sim.History) string {
	records := [][]string{{"time", "event", "subject", "words"}}
	for _, line := range h.Events {
		records = append(records, []string{render.Full(line.Time), line.Event, render.CSVText(line.Subject), render.CSVText(line.Words)})
	}
	return render.Records(append(records, []string{"", "end", string(h.Ending), closing(h)}))
}

func closing(h *sim.History) string {
	more := " more"
	if len(h.Events) == 0 {
		more = ""
	}
	switch h.Ending {
	case sim.AtTime:
		until := render.WithUnit(render.Digits(float64(h.Until), render.LabelDigits), h.TimeUnit)
		return "Nothing" + more + " happens up to time " + until + "; a later --time looks further."
	case sim.AtFailure:
		return "The trace ends at the first system failure; --time looks further."
	case sim.AtLimit:
		return "The trace ends at its limit of " + render.Counted(int64(len(h.Events)), "event") + "; a higher --limit shows more."
	default:
		return "Nothing" + more + " can ever happen."
	}
}
