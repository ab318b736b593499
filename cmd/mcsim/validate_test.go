package main

import (
	"encoding/csv"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/mcsim/mcsim/internal/output/render"
	"github.com/mcsim/mcsim/scenarios"
	"github.com/mcsim/mcsim/validate"
)

// wantPage checks the exit code of a line, that its page fits, and that it prints some words.
func wantPage(t *testing.T, line string, code int, words ...string) {
	t.Helper()
	got := mcsim(line)
	if got.code != code {
		t.Errorf("%s: exit %d, want %d: %s", line, got.code, code, got.stderr)
	}
	for l := range strings.Lines(got.stdout) {
		if render.Width(strings.TrimSuffix(l, "\n")) > render.PageWidth {
			t.Errorf("%s: too wide: %s", line, l)
		}
	}
	for _, word := range words {
		if !strings.Contains(strings.Join(strings.Fields(got.stdout+got.stderr), " "), word) {
			t.Errorf("%s: no %q in\n%s%s", line, word, got.stdout, got.stderr)
		}
	}
}

func TestValidateAll(t *testing.T) {
	if testing.Short() {
		t.Skip("it validates every scenario")
	}
	r := decode[validate.Report](t, succeed(t, "validate --all --runs 5000 --format json"))
	if r.Format != 1 || !r.Passed || len(r.Models) != len(scenarios.Names()) {
		t.Errorf("format %d, passed %v, %d models", r.Format, r.Passed, len(r.Models))
	}
}

func TestValidateTable(t *testing.T) {
	if testing.Short() {
		t.Skip("it checks some hundred claims")
	}
	wantPage(t, "validate --scenario feeding --runs 1e4", exitDone, "0.9760 0.9860058495 refuted as expected", "-68.171 -80.3436", "100 confirmed")
	wantPage(t, "validate --scenario feeding-weibull --runs 1e4 --verbose", exitDone, "second simulator", "lifetimes", "agrees", "Passed")
	wantPage(t, "validate --all --scenario series", exitBadInput, "--scenario")
	wantPage(t, "validate --all x.yaml", exitBadInput, "not both")
}

func TestValidateFailsOnARefutedClaim(t *testing.T) {
	path := filepath.Join(t.TempDir(), "m.yaml")
	source := "name: =1+1\ncomponents: {a: {life: {mean: 100}}}\nsystem: a\nclaims: [{measure: mttf, value: 101.0}]\n"
	if err := os.WriteFile(path, []byte(source), 0o600); err != nil {
		t.Fatal(err)
	}
	line := "validate --runs 1e4 " + strings.ReplaceAll(path, " ", "~")
	wantPage(t, line, exitFailed, "4 mttf 101.0 100 refuted", "FAILED")
	records, err := csv.NewReader(strings.NewReader(mcsim(line + " --format csv").stdout)).ReadAll()
	if err != nil || len(records) != 5 || strings.Join(records[4][:5], " ") != "'=1+1 claim refuted true mttf" {
		t.Errorf("got %v, %v", records, err)
	}
}
