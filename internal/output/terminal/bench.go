package terminal

import (
	"fmt"
	"strconv"

	"github.com/mcsim/mcsim/internal/des/scaling"
	"github.com/mcsim/mcsim/internal/output/render"
)

// BenchTable shows the speed on each number of workers.
func BenchTable(r *scaling.Report) string {
	var columns []render.Column
	for _, title := range []string{"workers", "runs/s", "events/s", "speedup", "efficiency"} {
		columns = append(columns, render.Column{Title: title, Right: true})
	}
	for _, row := range r.Rows {
		render.AddRow(columns,
			strconv.Itoa(row.Workers), render.Rough(row.RunsPerSecond), render.Rough(row.EventsPerSecond),
			fmt.Sprintf("%.2f", row.Speedup), fmt.Sprintf("%.0f%%", 100*row.Efficiency))
	}
	return render.Sections(render.Title(r.Model, r.Partial), render.Columns(columns...),
		render.Paragraph("", fmt.Sprintf("%s, %s, %s kernels.", r.Processor, render.Counted(int64(r.Cores), "logical core"), r.Kernels))+
			"Efficiency is the speedup for each worker. Other work on the machine lowers it.\n")
}
