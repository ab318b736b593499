package spec

import (
	"math"
	"slices"
)

// Kind is a measure, apart from whether repairs are on.
type Kind uint8

// The kinds of measure.
const (
	Reliability Kind = iota
	Unreliability
	MTTF
	LifeStdDev
	ReliableLife
	StateTime
	LifetimeProfit
	Availability
	Unavailability
	MeanAvailability
	MeanUnavailability
	Failures
	StateProbability
	Profit
	Cost
	MeanCapacity
	Birnbaum
	FailureShare
	DowntimeShare
	SteadyAvailability
	SteadyUnavailability
	CostRate
	FailureFrequency
	MTBF
	MeanDownTime
	FussellVesely
	RiskAchievement
	RiskReduction
	SteadyCapacity
	Shortfall
	CapacityProbability
	CapacityLossShare
	ComponentFailures
	CrewUtilization
	Stockouts
	PhaseFailure
)

// Dimension is what a measure is counted in.
type Dimension uint8

// The dimensions.
const (
	Share Dimension = iota // a probability or a fraction, from 0 to 1
	Duration
	Count
	Money
	MoneyPerTime
	Frequency // a count per time
	Ratio     // of two probabilities
	Volume    // capacity times time
)

// Span is the part of a system's history that a measure looks at.
type Span uint8

// The spans.
const (
	FirstLife Span = iota // up to the first system failure
	Window                // from 0 to a report time
	LongRun
)

// Traits are the facts about a kind of measure.
type Traits struct {
	ID        string
	Span      Span
	Timed     bool // has a value at each report time
	Dimension Dimension
}

var traits = [...]Traits{
	Reliability:          {"reliability", FirstLife, true, Share},
	Unreliability:        {"unreliability", FirstLife, true, Share},
	MTTF:                 {"mttf", FirstLife, false, Duration},
	LifeStdDev:           {"life_stddev", FirstLife, false, Duration},
	ReliableLife:         {"reliable_life", FirstLife, false, Duration},
	StateTime:            {"state_time", FirstLife, false, Duration},
	LifetimeProfit:       {"lifetime_profit", FirstLife, false, Money},
	Availability:         {"availability", Window, true, Share},
	Unavailability:       {"unavailability", Window, true, Share},
	MeanAvailability:     {"mean_availability", Window, true, Share},
	MeanUnavailability:   {"mean_unavailability", Window, true, Share},
	Failures:             {"failures", Window, true, Count},
	StateProbability:     {"state_probability", Window, true, Share},
	Profit:               {"profit", Window, true, Money},
	Cost:                 {"cost", Window, true, Money},
	MeanCapacity:         {"mean_capacity", Window, true, Share},
	Birnbaum:             {"birnbaum", Window, true, Share},
	FailureShare:         {"failure_share", Window, true, Share},
	DowntimeShare:        {"downtime_share", Window, true, Share},
	SteadyAvailability:   {"steady_availability", LongRun, false, Share},
	SteadyUnavailability: {"steady_unavailability", LongRun, false, Share},
	CostRate:             {"cost_rate", LongRun, false, MoneyPerTime},
	FailureFrequency:     {"failure_frequency", LongRun, false, Frequency},
	MTBF:                 {"mtbf", LongRun, false, Duration},
	MeanDownTime:         {"mean_down_time", LongRun, false, Duration},
	FussellVesely:        {"fussell_vesely", Window, true, Ratio},
	RiskAchievement:      {"risk_achievement", Window, true, Ratio},
	RiskReduction:        {"risk_reduction", Window, true, Ratio},
	SteadyCapacity:       {"steady_capacity", LongRun, false, Share},
	Shortfall:            {"shortfall", Window, true, Volume},
	CapacityProbability:  {"capacity_probability", LongRun, false, Share},
	CapacityLossShare:    {"capacity_loss_share", Window, true, Share},
	ComponentFailures:    {"component_failures", Window, true, Count},
	CrewUtilization:      {"crew_utilization", Window, true, Share},
	Stockouts:            {"stockouts", Window, true, Count},
	PhaseFailure:         {"phase_failure", FirstLife, true, Share},
}

// Traits returns the facts about k.
func (k Kind) Traits() Traits { return traits[k] }

// CountsFailures is true of the measures that count the system failures of the long run.
func (k Kind) CountsFailures() bool { return k == FailureFrequency || k == MTBF || k == MeanDownTime }

// ComparesRisk is true of the measures that compare the unavailability with that
// of WithUnitPerfect or WithUnitFailed.
func (k Kind) ComparesRisk() bool {
	return k == FussellVesely || k == RiskAchievement || k == RiskReduction
}

// IsAccount is true of the amounts that each component, crew or stock has of its own, whatever the system does.
func (k Kind) IsAccount() bool {
	return k == ComponentFailures || k == CrewUtilization || k == Stockouts
}

// NeedsFlow is true of the measures of what the system delivers.
func (k Kind) NeedsFlow() bool {
	return k == MeanCapacity || k == SteadyCapacity || k == Shortfall || k == CapacityProbability
}

// HasLevels is true of the measures that have a row for each of some levels.
func (k Kind) HasLevels() bool { return k == ReliableLife || k == CapacityProbability }

// HasPercentiles is true of the amounts over [0, t], of which each run has a value of its own.
func (k Kind) HasPercentiles() bool {
	return k.IsAccount() || slices.Contains([]Kind{MeanAvailability, MeanUnavailability, MeanCapacity, Shortfall, Failures, Cost, Profit}, k)
}

// Range returns the least and greatest values that a measure can take.
func (k Kind) Range() (low, high float64) {
	if k == FussellVesely {
		return math.Inf(-1), 1 // a perfect unit can do harm, as under a priority gate
	}
	if k == Birnbaum { // under a not or xor block, a failure can help
		return -1, 1
	}
	switch traits[k].Dimension {
	case Share:
		return 0, 1
	case Money, MoneyPerTime:
		return math.Inf(-1), math.Inf(1)
	default:
		return 0, math.Inf(1)
	}
}

// Measure is something that can be asked of a model.
type Measure struct {
	Kind     Kind
	NoRepair bool
}

// String returns the measure's id.
func (m Measure) String() string {
	if m.NoRepair {
		return traits[m.Kind].ID + "_no_repair"
	}
	return traits[m.Kind].ID
}

// AllMeasures lists every measure. Those of a first life, other than money, have a _no_repair twin.
func AllMeasures() []Measure {
	var all []Measure
	for k := range Kind(len(traits)) {
		all = append(all, Measure{Kind: k})
		if traits[k].Span == FirstLife && traits[k].Dimension != Money {
			all = append(all, Measure{Kind: k, NoRepair: true})
		}
	}
	return all
}

// MeasureByID finds a measure by its id.
func MeasureByID(id string) (Measure, bool) {
	for _, m := range AllMeasures() {
		if m.String() == id {
			return m, true
		}
	}
	return Measure{}, false
}
