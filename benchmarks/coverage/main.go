// Command coverage simulates hard plants whose answers are known, and reports how
// often the intervals cover those answers.
//
//	go run ./benchmarks/coverage [flags] [FIRST [LAST]]
//
// Each plant is simulated in a process of its own. That gives its CPU time, and
// a crash or a hang costs only that plant.
package main

import (
	"bytes"
	"context"
	"encoding/gob"
	"errors"
	"flag"
	"fmt"
	"os"
	"os/exec"
	"runtime"
	"slices"
	"strconv"
	"strings"
	"sync"
	"time"

	"github.com/mcsim/mcsim/benchmarks/hardplants"
)

var (
	work    = flag.Duration("work", time.Second/2, "the work for each plant, as its plan forecasts it")
	timeout = flag.Duration("timeout", time.Minute, "the time after which the rows of a plant count as inconclusive")
	family  = flag.String("family", "", "only this family: "+strings.Join(hardplants.Families(), ", "))
	seed    = flag.Uint64("seed", 1, "the seed of the simulations; the plants do not depend on it")
	jobs    = flag.Int("jobs", runtime.GOMAXPROCS(0), "how many plants to simulate at a time")
	all     = flag.Bool("all", false, "print every row, and not only the bad ones")
	show    = flag.Int("show", -1, "print the plant with this number and its right values, and simulate nothing")
	child   = flag.Bool("child", false, "simulate the plant on standard input; the command calls itself so")
)

// suspect is a miss of three standard errors, which a sound interval shows once in 300 rows.
const suspect = 1.5

func main() {
	flag.Parse()
	if err := run(context.Background()); err != nil {
		fmt.Fprintln(os.Stderr, "coverage:", err)
		os.Exit(1)
	}
}

func run(ctx context.Context) error {
	switch {
	case *child:
		var p hardplants.Plant
		if err := gob.NewDecoder(os.Stdin).Decode(&p); err != nil {
			return err
		}
		return gob.NewEncoder(os.Stdout).Encode(p.Simulate(ctx, *work, *seed))
	case *show >= 0:
		p, err := hardplants.New(ctx, *show)
		if err == nil {
			fmt.Print(p)
		}
		return err
	}
	numbers, err := chosen(flag.Args())
	if err != nil {
		return err
	}
	r := report{groups: map[string]*group{}}
	var workers sync.WaitGroup
	queue, errs := make(chan int), make([]error, max(1, *jobs))
	for w := range errs {
		workers.Go(func() {
			for n := range queue {
				errs[w] = errors.Join(errs[w], r.try(ctx, n))
			}
		})
	}
	for _, n := range numbers {
		queue <- n
	}
	close(queue)
	workers.Wait()
	r.print()
	return errors.Join(errs...)
}

// chosen lists the numbers of the plants to simulate.
func chosen(args []string) (numbers []int, err error) {
	ends := []int{1, 1000}
	for i, arg := range args {
		n, err := strconv.Atoi(arg)
		if err != nil || n < 0 || i > 1 {
			return nil, fmt.Errorf("%q is out of place: give the flags, then the numbers of the first and the last plant", arg)
		}
		ends[i], ends[1] = n, n
	}
	if *family != "" && !slices.Contains(hardplants.Families(), *family) {
		return nil, fmt.Errorf("there is no family %q; there are %s", *family, strings.Join(hardplants.Families(), ", "))
	}
	for n := ends[0]; n <= ends[1]; n++ {
		if *family == "" || hardplants.FamilyOf(n) == *family {
			numbers = append(numbers, n)
		}
	}
	if numbers == nil {
		return nil, fmt.Errorf("there is no such plant from %d to %d", ends[0], ends[1])
	}
	return numbers, nil
}

func simulate(ctx context.Context, p *hardplants.Plant) (outcomes []hardplants.Outcome, cpu time.Duration, err error) {
	var in, out, complaint bytes.Buffer
	self, err := os.Executable()
	if err = errors.Join(err, gob.NewEncoder(&in).Encode(p)); err != nil {
		return nil, 0, err
	}
	ctx, cancel := context.WithTimeout(ctx, *timeout)
	defer cancel()
	cmd := exec.CommandContext(ctx, self, "-child", "-work", work.String(), "-seed", fmt.Sprint(*seed))
	cmd.Stdin, cmd.Stdout, cmd.Stderr, cmd.Env = &in, &out, &complaint, append(os.Environ(), "GOMAXPROCS=1")
	if err = cmd.Run(); cmd.ProcessState == nil {
		return nil, 0, err
	}
	cpu = cmd.ProcessState.UserTime() + cmd.ProcessState.SystemTime()
	switch {
	case err != nil && ctx.Err() != nil:
		return p.Failed(fmt.Errorf("no answer within %v", *timeout)), cpu, nil
	case err != nil:
		line, _, _ := strings.Cut(complaint.String(), "\n")
		return p.Failed(fmt.Errorf("%w: %s", err, line)), cpu, nil
	}
	err = gob.NewDecoder(&out).Decode(&outcomes)
	return outcomes, cpu, err
}

// report gathers the scores by family, by measure and in all.
type report struct {
	sync.Mutex
	groups   map[string]*group
	measures []string
}

type group struct {
	hardplants.Score
	cpu []time.Duration // of each plant
}

func (r *report) try(ctx context.Context, number int) error {
	p, err := hardplants.New(ctx, number)
	if err != nil {
		return err
	}
	outcomes, cpu, err := simulate(ctx, p)
	if err != nil {
		return err
	}
	r.Lock()
	defer r.Unlock()
	for i, o := range outcomes {
		if *all || !o.Conclusive() || !o.Unwarned() || o.Miss() > suspect {
			fmt.Printf("%4d %-15s %5.1f s  %v\n", p.Number, p.Family, cpu.Seconds(), o)
		}
		measure := o.Measure.String()
		if r.groups[measure] == nil {
			r.measures = append(r.measures, measure)
		}
		for _, name := range []string{p.Family, measure, "all"} {
			if r.groups[name] == nil {
				r.groups[name] = &group{}
			}
			g := r.groups[name]
			if g.Add(o); i == 0 || name == measure {
				g.cpu = append(g.cpu, cpu)
			}
		}
	}
	return nil
}

func (r *report) print() {
	fmt.Printf("\n%-22s %6s %5s %10s %10s %8s %10s %10s %8s %8s\n",
		"", "plants", "rows", "conclusive", "no warning", "covered", "worst miss", "half-width", "CPU s", "at most")
	slices.Sort(r.measures)
	for _, name := range slices.Concat(hardplants.Families(), r.measures, []string{"all"}) {
		g := r.groups[name]
		if g == nil {
			continue
		}
		slices.Sort(g.cpu)
		percent := func(part, whole int) float64 { return 100 * float64(part) / float64(whole) }
		fmt.Printf("%-22s %6d %5d %9.1f%% %9.1f%% %7.1f%% %10.3g %9.2g%% %8.1f %8.1f\n", name, len(g.cpu), g.Rows,
			percent(g.Conclusive, g.Rows), percent(g.Unwarned, g.Rows), percent(g.Covered, g.Unwarned), g.Worst,
			100*g.MedianHalfWidth(), g.cpu[len(g.cpu)/2].Seconds(), g.cpu[len(g.cpu)-1].Seconds())
	}
	fmt.Println("\nCovered and worst miss are of the 95% intervals with no warning; a miss is in half-widths.")
	fmt.Println("Half-width and CPU are medians. A row that is only a bound is not conclusive.")
}
