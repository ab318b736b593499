package openpsa_test

import (
	"cmp"
	"math"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"testing"

	"github.com/mcsim/mcsim/model"
)

// table reads a file of tab-separated reference values, each row by its headings.
func table(t *testing.T, name string) (rows []map[string]string) {
	t.Helper()
	if os.Getenv("MCSIM_PUBLIC_DATA") == "" {
		t.Skip("MCSIM_PUBLIC_DATA is not set")
	}
	raw, err := os.ReadFile(public(name))
	if err != nil {
		t.Fatal(err)
	}
	var headings []string
	for line := range strings.Lines(string(raw)) {
		cells := strings.Split(strings.TrimRight(line, "\r\n"), "\t")
		if strings.HasPrefix(line, "#") {
			continue
		} else if headings == nil {
			headings = cells
			continue
		}
		row := map[string]string{}
		for i, cell := range cells {
			row[headings[i]] = cell
		}
		rows = append(rows, row)
	}
	return rows
}

func public(name string) string {
	return filepath.Join(os.Getenv("MCSIM_PUBLIC_DATA"), "open-psa", name)
}

func loadPublic(t *testing.T, files string, c model.Changes) (*model.Model, error) {
	t.Helper()
	var paths []string
	for _, file := range strings.Fields(files) {
		paths = append(paths, public(file))
	}
	m, err := model.LoadFiles(paths...)
	if err != nil {
		return nil, err
	}
	return m.With(c)
}

// figure is NaN for a cell without a number.
func figure(cell string) float64 {
	x, err := strconv.ParseFloat(cell, 64)
	if err != nil {
		return math.NaN()
	}
	return x
}

// refusal returns what must be named if a row is not about a plain gate.
func refusal(row map[string]string) (system, named string) {
	gate, _, inPhase := strings.Cut(row["top_gate"], " in phase ")
	switch {
	case inPhase:
		return gate, `alignment "Maintenance"`
	case strings.Contains(row["note"], "substitutions"):
		return gate, `substitution "ExclusiveValves"`
	case strings.HasPrefix(gate, "sequence ") || gate == "all":
		return "", `event tree "`
	}
	return gate, ""
}

func TestPublishedProbabilities(t *testing.T) {
	for _, row := range table(t, "expected.tsv") {
		t.Run(row["file"]+"/"+row["top_gate"], func(t *testing.T) {
			system, named := refusal(row)
			changes := model.Changes{System: system}
			if hours := figure(row["mission_time_h"]); hours > 0 && hours != 8760 {
				changes.Times = []float64{hours}
			}
			m, err := loadPublic(t, row["file"], changes)
			if named != "" {
				_, unpicked := loadPublic(t, row["file"], model.Changes{})
				refused(t, err, named, "is not supported")
				refused(t, unpicked, named, "is not supported")
				return
			} else if err != nil {
				t.Fatal(err)
			}
			// The independent figures have 12 digits, and those of SCRAM 6.
			want, tolerance := figure(row["p_independent"]), 1e-10
			if row["p_scram"] == "refused" && !strings.HasPrefix(row["file"], "aralia/") { // a figure from SCRAM's tests
				want = figure(row["p_published"])
			} else if math.IsNaN(want) {
				want, tolerance = figure(row["p_scram"]), 5e-6
			}
			if math.IsNaN(want) || testing.Short() && figure(row["bytes"]) > 20_000 {
				return // it has been read, and that is all
			}
			near(t, "the probability", solve(t, m)[0], want, tolerance)
			if !strings.HasPrefix(row["file"], "aralia/") {
				sameAsYAML(t, m, changes)
			}
		})
	}
}

func TestPublishedImportance(t *testing.T) {
	trees := map[string][]map[string]string{}
	for _, row := range table(t, "importance.tsv") {
		trees[row["file"]] = append(trees[row["file"]], row)
	}
	for files, rows := range trees {
		t.Run(files, func(t *testing.T) {
			m, err := loadPublic(t, files, model.Changes{Measures: []string{"birnbaum", "fussell_vesely", "risk_achievement", "risk_reduction"}})
			if err != nil {
				t.Fatal(err)
			}
			got := map[[2]string]float64{}
			for _, row := range solveRows(t, m) {
				got[[2]string{row.Measure, row.Of}] = float64(*row.Exact)
			}
			if len(got) != 4*len(rows) {
				t.Fatalf("%d values for %d events", len(got), len(rows))
			}
			for _, row := range rows {
				q, q1, q0 := figure(row["top"]), figure(row["top_if_failed"]), figure(row["top_if_perfect"])
				// The three have 13 digits, and a difference is no better than they are.
				for measure, want := range map[string]struct{ value, scale float64 }{
					"birnbaum":         {q1 - q0, max(q1, q0)},
					"fussell_vesely":   {(q - q0) / q, max(1, q0/q)},
					"risk_achievement": {q1 / q, q1 / q},
					"risk_reduction":   {q / q0, q / cmp.Or(q0, q)},
				} {
					if x := got[[2]string{measure, row["event"]}]; x != want.value && !(math.Abs(x-want.value) <= 1e-10*want.scale) {
						t.Errorf("%s of %s is %.12g, want %.12g", measure, row["event"], x, want.value)
					}
				}
			}
		})
	}
}
