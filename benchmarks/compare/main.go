//go:build linux

// Command compare measures mcsim in turn with its baselines, and prints each
// figure beside its target. "make bench" builds what it needs and runs it.
package main

import (
	"encoding/json"
	"flag"
	"fmt"
	"log"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"syscall"
	"time"

	"github.com/mcsim/mcsim/result"
)

var (
	mcsim    = flag.String("mcsim", "bin/mcsim", "the program to measure")
	baseline = flag.String("baseline", "bin/baseline", "the compiled baseline.c")
	works    = flag.String("works", "bin/works", "the compiled works.c")
	python   = flag.String("python", "/usr/bin/python3", "a Python that has SimPy")
	folder   = flag.String("benchmarks", "benchmarks", "the folder with the models and baselines")
	rounds   = flag.Int("rounds", 5, "how often to measure; the median is printed")
	trees    = flag.Bool("trees", false, "only compare with SCRAM on the Aralia fault trees")
)

// sample is one timed process.
type sample struct {
	cpu, wall        float64 // seconds
	peak             float64 // MiB
	runs, events     float64
	estimate, stderr float64
}

// effort is the CPU time that would bring the standard error to 1.
func (s sample) effort() float64 { return s.cpu * s.stderr * s.stderr }

func timed(program string, args ...string) (s sample, out []byte) {
	cmd := exec.Command(program, args...)
	cmd.Stderr = os.Stderr
	began := time.Now()
	out, err := cmd.Output()
	if err != nil {
		log.Fatalf("%s %s: %v", program, strings.Join(args, " "), err)
	}
	s = usageOf(cmd)
	s.wall = time.Since(began).Seconds()
	return s, out
}

// usageOf returns the CPU time and the memory of a process that has ended.
func usageOf(cmd *exec.Cmd) (s sample) {
	s.cpu = (cmd.ProcessState.UserTime() + cmd.ProcessState.SystemTime()).Seconds()
	if usage, ok := cmd.ProcessState.SysUsage().(*syscall.Rusage); ok {
		s.peak = float64(usage.Maxrss) / 1024
	}
	return s
}

func simulate(runs float64, workers int, args ...string) sample {
	s, out := timed(*mcsim, append([]string{"run", "--format=json", fmt.Sprintf("--runs=%.0f", runs), fmt.Sprint("--workers=", workers)}, args...)...)
	var r result.Result
	if err := json.Unmarshal(out, &r); err != nil {
		log.Fatal(err)
	}
	last := r.Results[len(r.Results)-1]
	s.runs, s.events, s.estimate, s.stderr = runs, float64(r.Timing.Events), float64(*last.Estimate), float64(*last.Stderr)
	return s
}

func oneOff(runs float64, program string, args ...string) sample {
	s, out := timed(program, append(args, fmt.Sprint(runs))...)
	if _, err := fmt.Sscan(string(out), &s.estimate, &s.stderr); err != nil {
		log.Fatal(err)
	}
	s.runs = runs
	return s
}

// medians measures several times, and returns the median of each figure.
func medians(measure func() []float64) []float64 {
	var columns [][]float64
	for range *rounds {
		for i, x := range measure() {
			if i == len(columns) {
				columns = append(columns, nil)
			}
			columns[i] = append(columns[i], x)
		}
	}
	middle := make([]float64, len(columns))
	for i, column := range columns {
		slices.Sort(column)
		middle[i] = column[len(column)/2]
	}
	return middle
}

func verdict(met bool) string {
	if met {
		return "met"
	}
	return "MISSED"
}

func modelFile(name string) string { return filepath.Join(*folder, "models", name+".yaml") }

func main() {
	log.SetFlags(0)
	flag.Parse()
	if !*trees {
		againstC()
		variantsOfPlant()
		againstSimPy()
		fleet()
		mainJob()
	}
	againstSCRAM()
}

func againstC() {
	fmt.Println("One core, by CPU time of the whole process. The first ratio is of plain runs a second.")
	fmt.Println("The second is of the time to an equal standard error, with the method that mcsim chooses.")
	fmt.Printf("%-8s %10s %10s %7s %7s %-6s %7s %7s\n", "model", "C ns/run", "mcsim", "ratio", "target", "", "ratio", "target")
	for _, m := range []struct {
		name                 string
		runs, plain, precise float64 // and the targets
	}{{"works", 2e4, 1.5, 8}, {"station", 6e4, 2.5, 5}, {"plant", 6e4, 4.5, 10}, {"markov", 1e7, 6, 6}, {"wearout", 8e6, 8, 8}} {
		inC := []string{*baseline, m.name}
		if m.name == "works" {
			inC = []string{*works}
		}
		got := medians(func() []float64 {
			c := oneOff(m.runs, inC[0], inC[1:]...)
			plain, auto := simulate(4*m.runs, 1, modelFile(m.name), "--method=plain"), simulate(4*m.runs, 1, modelFile(m.name))
			for _, ours := range []sample{plain, auto} {
				if gap := c.estimate - ours.estimate; gap*gap > 25*(c.stderr*c.stderr+ours.stderr*ours.stderr) {
					log.Fatalf("%s: the baseline gives %g and mcsim %g", m.name, c.estimate, ours.estimate)
				}
			}
			return []float64{1e9 * c.cpu / c.runs, 1e9 * plain.cpu / plain.runs, c.cpu / c.runs / (plain.cpu / plain.runs), c.effort() / auto.effort()}
		})
		fmt.Printf("%-8s %10.1f %10.1f %6.1fx %6.1fx %-6s %6.1fx %6.1fx %s\n", m.name, got[0], got[1],
			got[2], m.plain, verdict(got[2] >= m.plain), got[3], m.precise, verdict(got[3] >= m.precise))
	}
}

// variantsOfPlant shows what a pause, or asking for capacity, adds to the time of a run.
func variantsOfPlant() {
	const runs, target = 1e5, 1.5
	fmt.Println()
	for _, v := range []struct{ name, file string }{{"pause", "plant-pause"}, {"mean_capacity", "plant-capacity"}} {
		for _, method := range []string{"--method=plain", "--method=auto"} {
			ratio := medians(func() []float64 {
				return []float64{simulate(runs, 1, modelFile(v.file), method).cpu / simulate(runs, 1, modelFile("plant"), method).cpu}
			})[0]
			fmt.Printf("plant with %s, %s: %.2f times the time of plant (target at most %.1f)  %s\n", v.name, method, ratio, target, verdict(ratio <= target))
		}
	}
}

func againstSimPy() {
	if exec.Command(*python, "-c", "import simpy").Run() != nil {
		fmt.Println("\nSimPy is not installed, so plant.py is left out.")
		return
	}
	simpy := oneOff(3000, *python, filepath.Join(*folder, "baseline", "plant.py"), "plant")
	ours := simulate(2e5, 1, modelFile("plant"), "--method=plain")
	fmt.Printf("\nplant in SimPy: %.0f ns a run; mcsim makes %.0f times as many.\n", 1e9*simpy.cpu/simpy.runs, simpy.cpu/simpy.runs/(ours.cpu/ours.runs))
}

func fleet() {
	got := medians(func() []float64 {
		small, large := simulate(2e4, 1, modelFile("fleet"), "--set=n=100", "--method=plain"), simulate(200, 1, modelFile("fleet"), "--set=n=10000", "--method=plain")
		return []float64{1e9 * small.cpu / small.events, 1e9 * large.cpu / large.events}
	})
	fmt.Printf("\nfleet: an event takes %.1f ns with 100 units and %.1f ns with 10,000: %.1fx (target at most 3x)  %s\n",
		got[0], got[1], got[1]/got[0], verdict(got[1] <= 3*got[0]))
}

func mainJob() {
	const feeding = "--scenario=feeding"
	got := medians(func() []float64 {
		one, two := simulate(3e7, 1, feeding), simulate(3e7, 2, feeding)
		job := simulate(1e7, 2, feeding)
		beside := make(chan sample)
		go func() { beside <- simulate(3e7, 1, feeding) }()
		apart := simulate(3e7, 1, feeding).wall + (<-beside).wall
		return []float64{one.wall / two.wall, one.wall / one.runs, simulate(1, 1, feeding).wall, job.wall, job.peak, 4 * one.wall / apart}
	})
	speedup, perRun, serial, wall, peak := got[0], got[1], got[2], got[3], got[4]
	long := simulate(1e8, 2, feeding).peak
	fmt.Printf("\nfeeding: 1e7 runs take %.2f s on two workers, which are %.2fx as fast as one (target 1.9x)  %s\n", wall, speedup, verdict(speedup >= 1.9))
	fmt.Printf("  two separate processes do %.2fx the work of one on this machine\n", got[5])
	fmt.Printf("  peak memory %.0f MiB at 1e7 runs and %.0f MiB at 1e8 (target under 64)  %s\n", peak, long, verdict(max(peak, long) < 64))
	fmt.Printf("  serial part %.0f ms; by Amdahl's law 128 cores would be", 1e3*serial)
	for _, runs := range []float64{1e7, 1e9, 1e11} {
		fmt.Printf(" %.0fx as fast at %.0e runs;", (serial+runs*perRun)/(serial+runs*perRun/128), runs)
	}
	fmt.Println(" at best.")
}
