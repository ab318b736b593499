//go:build linux

package main

import (
	"bufio"
	"encoding/json"
	"fmt"
	"log"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"

	"github.com/mcsim/mcsim/cutsets"
	"github.com/mcsim/mcsim/result"
)

// againstSCRAM times both programs on the Aralia trees that SCRAM finishes, once each.
func againstSCRAM() {
	data := filepath.Join(os.Getenv("MCSIM_PUBLIC_DATA"), "open-psa")
	table, err := os.ReadFile(filepath.Join(data, "expected.tsv"))
	if _, missing := exec.LookPath("scram"); err != nil || missing != nil {
		fmt.Println("\nThe Aralia trees are left out: they need scram, and open-psa/ in the folder that MCSIM_PUBLIC_DATA names.")
		return
	}
	var solved, counted []string
	lines := strings.Split(string(table), "\n")
	header := strings.Split(lines[0], "\t")
	for _, line := range lines {
		row := map[string]string{}
		for i, cell := range strings.Split(line, "\t") {
			row[header[i]] = cell
		}
		if !strings.HasPrefix(row["file"], "aralia/") {
			continue
		}
		if _, err := strconv.ParseFloat(row["p_scram"], 64); err == nil {
			solved = append(solved, filepath.Join(data, row["file"]))
		}
		if _, err := strconv.Atoi(row["mcs_scram"]); err == nil {
			counted = append(counted, filepath.Join(data, row["file"]))
		}
	}
	sideBySide("probability", solved, probabilities)
	sideBySide("cut sets", counted, cutSets)
}

func sideBySide(task string, trees []string, measure func(tree string) (theirs, ours sample)) {
	fmt.Printf("\nAralia, %s: CPU seconds on one core, and peak MiB.\n%-10s %8s %6s %8s %6s\n", task, "tree", "SCRAM", "MiB", "mcsim", "MiB")
	line := func(name string, theirs, ours sample) {
		fmt.Printf("%-10s %8.2f %6.0f %8.2f %6.0f\n", name, theirs.cpu, theirs.peak, ours.cpu, ours.peak)
	}
	var allTheirs, allOurs sample
	for _, tree := range trees {
		theirs, ours := measure(tree)
		if !(math.Abs(ours.estimate/theirs.estimate-1) <= 1e-5) { // SCRAM prints six digits
			log.Fatalf("%s: SCRAM gives %g and mcsim %g", tree, theirs.estimate, ours.estimate)
		}
		line(strings.TrimSuffix(filepath.Base(tree), ".xml"), theirs, ours)
		allTheirs.cpu, allTheirs.peak = allTheirs.cpu+theirs.cpu, max(allTheirs.peak, theirs.peak)
		allOurs.cpu, allOurs.peak = allOurs.cpu+ours.cpu, max(allOurs.peak, ours.peak)
	}
	line("all", allTheirs, allOurs)
	fmt.Printf("mcsim takes %.2f of SCRAM's time on these %d trees (target at most 0.5)  %s\n",
		allOurs.cpu/allTheirs.cpu, len(trees), verdict(allOurs.cpu <= allTheirs.cpu/2))
}

// confined runs mcsim on one core and in 2 GiB of address space, and decodes its answer.
func confined(answer any, args ...string) sample {
	s, out := timed("sh", append([]string{"-c", `ulimit -v 2097152 && GOMAXPROCS=1 exec "$@" --format=json --quiet`, "sh", *mcsim}, args...)...)
	if err := json.Unmarshal(out, answer); err != nil {
		log.Fatal(err)
	}
	return s
}

var topProbability = regexp.MustCompile(`<sum-of-products [^>]*probability="([^"]+)"`)

func probabilities(tree string) (theirs, ours sample) {
	theirs, report := timed("scram", "--bdd", "--probability", "true", "--limit-order", "1", tree)
	if found := topProbability.FindSubmatch(report); found != nil {
		theirs.estimate, _ = strconv.ParseFloat(string(found[1]), 64) // a failure shows as a disagreement
	}
	var r result.Result
	ours = confined(&r, "solve", tree)
	ours.estimate = float64(*r.Results[0].Exact)
	return theirs, ours
}

// cutSets stops SCRAM once it has logged its count. It would go on to write
// out every set, which mcsim does not do.
func cutSets(tree string) (theirs, ours sample) {
	cmd := exec.Command("scram", "--bdd", "--limit-order", "1000", "--verbosity", "4", tree)
	logged, err := cmd.StderrPipe()
	if err == nil {
		err = cmd.Start()
	}
	if err != nil {
		log.Fatal(err)
	}
	count := ""
	for lines := bufio.NewScanner(logged); count == "" && lines.Scan(); {
		_, count, _ = strings.Cut(lines.Text(), "# of products: ")
	}
	_, _ = cmd.Process.Kill(), cmd.Wait() // it may have ended by itself
	theirs = usageOf(cmd)
	theirs.estimate, _ = strconv.ParseFloat(count, 64)
	var r cutsets.Result
	ours = confined(&r, "cutsets", tree)
	ours.estimate, _ = r.Count.Float64()
	return theirs, ours
}
