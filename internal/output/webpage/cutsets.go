package webpage

import (
	"context"
	"fmt"
	"math"
	"strings"
	"time"

	"github.com/mcsim/mcsim/cutsets"
	"github.com/mcsim/mcsim/internal/output/render"
	"github.com/mcsim/mcsim/internal/spec"
	"github.com/mcsim/mcsim/model"
)

// cutSets lists the likeliest minimal cut sets, and sums them up in a sentence. A model that has none gets no section.
func (s *survey) cutSets() (section Section, sentence []string) {
	const listed, leastWait = 10, 500 * time.Millisecond
	if s.m.IsDiagram || len(s.m.Units) < 2 {
		return Section{}, nil
	}
	ctx, cancel := context.WithTimeout(s.ctx, leastWait+time.Duration(2*s.budget()))
	defer cancel()
	found, err := cutsets.Find(ctx, (*model.Model)(spec.Seal(s.m)), cutsets.Options{Limit: listed})
	section.Heading = "What takes the system down"
	if err != nil && ctx.Err() != nil && s.ctx.Err() == nil {
		section.Remarks = []string{"The cut sets take longer to find than a report allows; cutsets.Find lists them."}
		return section, nil
	}
	if err != nil || len(found.CutSets) == 0 {
		return Section{}, nil
	}

	count := render.Grouped(found.Count.String())
	if !found.Count.IsInt64() {
		count = fmt.Sprint("more than 1e", len(found.Count.String())-1)
	}
	section.Lead = "A minimal cut set is a smallest set of failures that takes the system down. The system has " + count + "."
	switch t := value(found.Time); {
	case found.Time == nil || found.CutSets[0].Share == nil:
		section.Lead += " Not all their probabilities are known, so the order of those below is no ranking."
	case math.IsInf(t, 1):
		section.Lead += " These are the likeliest in the long run."
	default:
		section.Lead += " These are the likeliest at " + timeWords(t, s.m.TimeUnit) + "."
	}
	columns := []render.Column{{Title: "failed together", Folds: true}, {Title: "probability"}, {Title: "share", Right: true}}
	var ranked bars
	for _, set := range found.CutSets {
		cells := []string{render.Some(set.Members, 12), "", ""}
		if set.Probability != nil {
			cells[1] = render.Digits(value(set.Probability), 3)
		}
		if share := 100 * value(set.Share); finite(share) {
			cells[2], ranked = render.Digits(share, 3)+"%", append(ranked, bar{strings.Join(set.Members, " & "), share, math.NaN(), math.NaN()})
		}
		addRow(columns, cells...)
	}
	if section.Tables = tablesOf(columns); len(ranked) > 1 {
		section.Figures = []Figure{ranked.figure("The likeliest cut sets", "percent of the sum over all sets")}
	}
	for _, note := range found.Notes {
		section.Remarks = append(section.Remarks, "Note: "+note+".")
	}
	switch n := len(found.SinglePoints); n {
	case 0: // which the notes may qualify, so the summary does not say it
	case 1:
		sentence = []string{"The failure of " + found.SinglePoints[0] + " alone can take the system down."}
	default:
		sentence = []string{"There are " + render.Count(int64(n)) + " single points of failure: " + render.Some(found.SinglePoints, 5) + "."}
	}
	return section, sentence
}
