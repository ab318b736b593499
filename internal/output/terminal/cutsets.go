package terminal

import (
	"fmt"
	"math"
	"math/big"
	"strconv"
	"strings"

	"github.com/mcsim/mcsim/cutsets"
	"github.com/mcsim/mcsim/internal/output/render"
	"github.com/mcsim/mcsim/result"
)

// maxSinglePoints is how many single points of failure the table names.
const maxSinglePoints = 50

// CutSetsTable names the single points of failure, counts the sets, and lists the likeliest.
func CutSetsTable(r *cutsets.Result) string {
	counted := bigCount(r.Count) + " minimal cut set"
	if r.Count.Cmp(big.NewInt(1)) != 0 {
		counted += "s"
	}
	if r.MaxOrder > 0 {
		counted += fmt.Sprintf(" up to order %d", r.MaxOrder)
	}
	orders, counts := render.Column{Title: "order", Right: true}, render.Column{Title: "sets", Right: true}
	for i, count := range r.ByOrder {
		if count.Sign() > 0 {
			orders.Cells, counts.Cells = append(orders.Cells, strconv.Itoa(i+1)), append(counts.Cells, bigCount(count))
		}
	}
	notes := ""
	for _, note := range r.Notes {
		notes += render.Paragraph("Note: ", note)
	}
	return render.Sections(render.Paragraph("", r.Model+": "+counted), singlePoints(r.SinglePoints),
		render.Columns(orders, counts), likeliestSets(r), notes)
}

func bigCount(n *big.Int) string {
	if n.IsInt64() {
		return render.Count(n.Int64())
	}
	return strings.Replace(new(big.Float).SetInt(n).Text('e', 5), "e+", "e", 1)
}

func singlePoints(names []string) string {
	if len(names) == 0 {
		return "There is no single point of failure.\n"
	}
	words := strings.Join(names[:min(len(names), maxSinglePoints)], ", ")
	if len(names) > maxSinglePoints {
		words += " and " + render.Count(int64(len(names)-maxSinglePoints)) + " more"
	}
	return render.Paragraph("SINGLE POINTS OF FAILURE: ", words)
}

func likeliestSets(r *cutsets.Result) string {
	if len(r.CutSets) == 0 {
		return ""
	}
	caption := "The smallest:"
	if r.Time != nil && math.IsInf(float64(*r.Time), 1) {
		caption = "The likeliest in the long run:"
	} else if r.Time != nil {
		caption = strings.TrimSpace("The likeliest at time "+render.Full(float64(*r.Time))+" "+r.TimeUnit) + ":"
	}
	columns := []render.Column{{Title: "order", Right: true}, {Title: "probability"}, {Title: "share", Right: true}, {Title: "members", Folds: true}}
	for _, set := range r.CutSets {
		members := strings.Join(set.Members, ", ")
		if len(set.Members) == 1 {
			members += "  (single point)"
		}
		render.AddRow(columns,
			strconv.Itoa(len(set.Members)),
			ifKnown(set.Probability, func(p float64) string { return render.Digits(p, 6) }),
			ifKnown(set.Share, func(share float64) string { return render.Rough(100*share) + "%" }),
			members)
	}
	return render.Paragraph("", caption) + render.Columns(columns...)
}

func ifKnown(v *result.Value, write func(float64) string) string {
	if v == nil {
		return ""
	}
	return write(float64(*v))
}

// CutSetsCSV has a line for each set that is listed.
func CutSetsCSV(r *cutsets.Result) string {
	records := [][]string{{"rank", "order", "probability", "share", "members", "time", "time_unit"}}
	for i, set := range r.CutSets {
		records = append(records, []string{
			strconv.Itoa(i + 1), strconv.Itoa(len(set.Members)), render.CSVNumber(set.Probability), render.CSVNumber(set.Share),
			render.CSVText(strings.Join(set.Members, " & ")), render.CSVNumber(r.Time), render.CSVText(r.TimeUnit),
		})
	}
	return render.Records(records)
}
