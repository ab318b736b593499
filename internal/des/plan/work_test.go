//go:build unix

package plan_test

import (
	"fmt"
	"strings"
	"syscall"
	"testing"

	"github.com/mcsim/mcsim/internal/des/plan"
	"github.com/mcsim/mcsim/internal/spec"
	"github.com/mcsim/mcsim/model"
	"github.com/mcsim/mcsim/scenarios"
)

// groups returns a plant of so many groups of three units in series.
func groups(n int, head, unit, block string) string {
	var components, members []string
	for i := range n {
		components = append(components, fmt.Sprintf("  u%d: {count: 3, life: {weibull: {shape: 2, mean: %d}}, %s}\n", i, 5000+i, unit))
		members = append(members, fmt.Sprintf(block, fmt.Sprint("u", i)))
	}
	return head + "\ncomponents:\n" + strings.Join(components, "") + "system: {series: [" + strings.Join(members, ", ") + "]}"
}

func processorTime() float64 {
	var usage syscall.Rusage
	_ = syscall.Getrusage(syscall.RUSAGE_SELF, &usage)
	return float64(usage.Utime.Nano() + usage.Stime.Nano())
}

// BenchmarkWork reports the processor time of each plain experiment over the work
// that the budget charges for it. The constants of the engines should keep that near 1.
func BenchmarkWork(b *testing.B) {
	const (
		year   = "times: [8760]\nmeasures: [reliability, mean_availability, steady_availability]"
		repair = "repair: {lognormal: {mean: 24, stddev: 12}}"
	)
	sources := map[string]string{
		"independent":  groups(1600, year, repair, "{parallel: [%s], need: 2}"),
		"few":          groups(7, year, repair, "{parallel: [%s], need: 2}"),
		"standby":      groups(1600, year+"\ncrews: {all: 30}", repair+", crew: all", "{standby: [%s], need: 2}"),
		"pause":        groups(1600, year+"\nwhen_down: pause", repair, "{parallel: [%s], need: 2}"),
		"inspected":    groups(1600, year, repair+", inspection: {every: 700}, preventive: {at_age: 4000, takes: 5}", "{parallel: [%s]}"),
		"capacity":     groups(1600, "times: [8760]\nmeasures: [mean_capacity, birnbaum]", repair+", capacity: 0.4", "{parallel: [%s]}"),
		"shares":       groups(300, "times: [4000, 8760]\nmeasures: [failure_share, fussell_vesely]", repair, "{parallel: [%s], need: 2}"),
		"curve":        groups(7, "times: 0:8760:24\nmeasures: [mean_availability, failures, reliability]", repair, "{parallel: [%s], need: 2}"),
		"markov curve": "times: 0:8760:24\nmeasures: [mean_availability, failures]\ncomponents: {a: {life: {mean: 100}, repair: {mean: 50}}}\nsystem: a",
		"load":         year + "\ncomponents: {a: {count: 5000, life: {mean: 1e4}, repair: {mean: 5}, overload: [1.1, 1.2, 1.3]}}\nsystem: {load_share: [a], need: 4990}",
		"unrepaired":   groups(1600, "times: [100]\nmeasures: [mttf, availability]", "dormancy: 0.1", "{standby: [%s]}"),
	}
	models := map[string]*model.Model{}
	for name, source := range sources {
		m, err := model.Parse(name+".yaml", []byte(source))
		if err != nil {
			b.Fatal(err)
		}
		models[name] = m
	}
	for _, name := range []string{"coal-plant", "feeding", "feeding-weibull", "safety-function", "age-replacement"} {
		models[name], _ = scenarios.Load(name)
	}
	for name, public := range models {
		m := spec.Open((*spec.Sealed)(public))
		queries, _ := m.Queries()
		for _, paired := range []bool{false, true} {
			if paired && len(m.Units) > 1000 && name != "independent" {
				continue
			}
			p, err := plan.New(b.Context(), m, queries, plan.Settings{Method: plan.Plain, Paired: paired})
			if err != nil {
				b.Fatal(err)
			}
			for _, x := range p.Experiments(3e8) {
				b.Run(fmt.Sprint(name, "/", x.Queries[0].Measure, "/paired=", paired), func(b *testing.B) {
					worker, tally := x.NewWorker(), x.NewTally()
					batch := func() {
						if err := worker.Run(b.Context(), 1, tally.Runs, tally.Runs+x.Batch, tally); err != nil {
							b.Fatal(err)
						}
					}
					batch() // it claims the memory
					tally.Reset()
					began := processorTime()
					for b.Loop() {
						batch()
					}
					b.ReportMetric((processorTime()-began)/x.Spent(tally.Sheets[0]), "time/work")
					b.ReportMetric(x.Work, "work")
					b.ReportMetric(float64(tally.Events())/float64(tally.Runs), "events")
				})
			}
		}
	}
}
