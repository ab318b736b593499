package terminal

import "testing"

func TestReword(t *testing.T) {
	for message, want := range map[string]string{
		"give more Options.Runs":                            "give more --runs",
		"leave out Options.Exact.":                          "leave out --exact.",
		"ReadOptions.TimeColumn: there is no such column":   "--time-column: there is no such column",
		"Changes.Measures and Changes.Times pick others":    "--measure and --time pick others",
		`param "a\"b" is whole; try study.Sweep`:            `param "a\"b" is whole; try "mcsim sweep"`,
		`unknown param "Options.Runs"`:                      "",
		"Options.Runs.yaml and old/sim.Run and my.Sim stay": "",
	} {
		if want == "" {
			want = message
		}
		if got := Reword(message); got != want {
			t.Errorf("got %q, want %q", got, want)
		}
	}
}
