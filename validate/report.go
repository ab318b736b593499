package validate

import "github.com/mcsim/mcsim/result"

// Verdict is the outcome of a check or of a claim.
type Verdict string

// A check agrees, disagrees or is undecided. A claim is confirmed, refuted,
// undecided, or not judged because it was stated for other params.
const (
	Agrees    Verdict = "agrees"
	Disagrees Verdict = "disagrees"
	Confirmed Verdict = "confirmed"
	Refuted   Verdict = "refuted"
	Undecided Verdict = "undecided"
	NotJudged Verdict = "not judged"
)

// Report is what [Run] found. It marshals to the JSON that the command line prints.
type Report struct {
	Format int    `json:"format"`
	Seed   uint64 `json:"seed"`
	// FalseAlarm bounds the chance that any verdict which rests on simulation is
	// wrong. It is shared evenly among the Comparisons, and every interval in the
	// report is as wide as its share calls for.
	FalseAlarm  float64 `json:"false_alarm"`
	Comparisons int     `json:"comparisons"`
	// Passed says that no check disagrees and no claim failed. Some may be undecided.
	Passed bool `json:"passed"`
	// Partial says that the work was cut short. What it did not reach is undecided.
	Partial bool          `json:"partial,omitempty"`
	Timing  result.Timing `json:"timing"`
	Models  []Findings    `json:"models"`
}

// Findings are the checks and claims of one model.
type Findings struct {
	Model    string             `json:"model"`
	TimeUnit string             `json:"time_unit,omitempty"`
	Params   map[string]float64 `json:"params"`
	Checks   []Check            `json:"checks"`
	Claims   []Claim            `json:"claims"`
}

// Check holds one engine's estimate against the exact value in its row, or
// where there is none, against the second simulator.
type Check struct {
	result.Row
	Second  *Interval `json:"second,omitempty"`
	Verdict Verdict   `json:"verdict"`
	// Resolution is the least difference that the check would have called a
	// disagreement, in the units of the measure.
	Resolution *result.Value `json:"resolution,omitempty"`
}

// Interval is an estimate from the second simulator.
type Interval struct {
	Estimate result.Value `json:"estimate"`
	Low      result.Value `json:"low"`
	High     result.Value `json:"high"`
	Samples  int64        `json:"samples"`
}

// Claim is a stated figure and its verdict. The right value is the row's exact
// one, or else its estimate.
type Claim struct {
	result.Row
	Claimed    result.Value `json:"claimed"`
	Tolerance  result.Value `json:"tolerance"`
	Text       string       `json:"text"` // the value or formula as written
	Line       int          `json:"line"`
	KnownWrong string       `json:"known_wrong,omitempty"`
	Verdict    Verdict      `json:"verdict"`
	// RunsNeeded is about how many runs would decide an undecided claim. It is 0
	// if no number within reach would.
	RunsNeeded int64 `json:"runs_needed,omitempty"`
}

// Failed reports whether the claim is refuted, or for one that is known to be
// wrong, confirmed.
func (c *Claim) Failed() bool {
	if c.KnownWrong != "" {
		return c.Verdict == Confirmed
	}
	return c.Verdict == Refuted
}
