package structure

import (
	"math/bits"
	"slices"
	"strings"

	"github.com/mcsim/mcsim/internal/spec"
	"github.com/mcsim/mcsim/rng"
)

// Features is a set of the rules that touch a node.
//
// A method that does not play the rules themselves spells out the features
// that it supports. A new feature is never added to the named sets below. Each
// method that comes to support it names it beside them, and the others refuse it.
type Features uint64

// The features. A unit with none has a random life and is never repaired.
const (
	FixedLife     Features = 1 << iota
	Repair                 // of a unit without a diagram
	FixedRepair            // it always takes the same time, which is not 0
	InstantRepair          // it takes no time
	BotchedRepair
	KeptAge
	Diagram
	FailedAtStart
	Dormancy // it ages while it waits as a spare
	Overload
	Capacity // other than 1
	Crew
	Priority
	Stock
	Preventive
	Inspection
	Costs
	CommonCause    // a shock can fail it
	Dependent      // a dependency can fail it
	Trigger        // of a dependency
	Restriction    // it is a member of a sequence or an exclusion
	Shared         // it is a member of several blocks
	Pause          // it stops ageing while the system is down
	Age            // it is not new at time 0
	EmpiricalOnset // its life, a transition, its inspections or its shocks are drawn from a list
	EmpiricalWork  // so is its repair, its preventive work or the delivery of its parts
	Stress         // a constant or a phase changes its speed
	StressSchedule
	Renewal // a phase renews it
	Shifts  // the size of its crew changes with time
	CallOut // of its crew

	Series
	Parallel
	Standby
	SwitchFailure // a call of the standby block can fail
	Rota          // the standby block runs more members than it needs, or hands back
	LoadShare
	PriorityGate
	Negation // a not or xor block, which makes the system non-coherent
	Network
	Threshold // down_below, in a plant with no Timeline
	Timeline  // the system of a plant with phases, a demand schedule or a buffer
	Buffer
)

// Empirical is the features of all times that are drawn from a list.
const Empirical = EmpiricalOnset | EmpiricalWork

// Timed is the features of a plant that changes with time.
const Timed = Stress | StressSchedule | Renewal | Shifts | CallOut | Timeline | Buffer

// Classic is the features of a plant that does not change with time and has
// only blocks that count their members.
const Classic = FixedLife | Repair | FixedRepair | InstantRepair |
	BotchedRepair | KeptAge | Diagram | FailedAtStart | Dormancy |
	Overload | Capacity | Crew | Priority | Stock | Preventive |
	Inspection | Costs | CommonCause | Dependent | Trigger |
	Restriction | Shared | Pause | Series | Parallel | Standby |
	SwitchFailure | LoadShare | PriorityGate

// TimeInvariant is the features of a plant that does not change with time.
const TimeInvariant = Classic | Negation | Network | Threshold | Rota | Age | Empirical

// InertAlone is the features that have no effect on when a unit by itself is down.
const InertAlone = Dormancy | Overload | Capacity | Priority | Costs | Pause

var phrases = map[Features]string{
	FixedLife:      "has a fixed life",
	Repair:         "is repaired",
	FixedRepair:    "has a fixed repair time",
	InstantRepair:  "is repaired in no time",
	BotchedRepair:  "may have its repair botched",
	KeptAge:        "keeps part of its age after a repair",
	Diagram:        "is a state diagram",
	FailedAtStart:  "may be failed at the start",
	Dormancy:       "ages as a spare",
	Overload:       "has an overload",
	Capacity:       "has a capacity",
	Crew:           "needs a crew",
	Priority:       "has a priority",
	Stock:          "needs a part from a stock",
	Preventive:     "has preventive work",
	Inspection:     "is inspected",
	Costs:          "has costs",
	CommonCause:    "has a common cause",
	Dependent:      "is failed by a dependency",
	Trigger:        "triggers a dependency",
	Restriction:    "is in a sequence or an exclusion",
	Shared:         "is a member of several blocks",
	Pause:          "pauses while the system is down",
	Age:            "is not new at the start",
	EmpiricalOnset: "fails or is inspected at empirical times",
	EmpiricalWork:  "has work or deliveries that take empirical times",
	Rota:           "has run or hand_back",
	Series:         "is a series block",
	Parallel:       "is a parallel block",
	Standby:        "is a standby block",
	SwitchFailure:  "has a switch that can fail",
	LoadShare:      "is a load_share block",
	PriorityGate:   "depends on the order of failures",
	Negation:       "is a not or xor block",
	Network:        "is a network",
	Threshold:      "is down below a share of the demand",
	Stress:         "has a stress",
	StressSchedule: "has a stress that follows a schedule",
	Renewal:        "is renewed by a phase",
	Shifts:         "has a crew that works in shifts",
	CallOut:        "has a crew with a call-out",
	Timeline:       "has phases, a demand schedule or a buffer",
	Buffer:         "has a buffer",
}

// Within reports whether all of f is among the supported features.
func (f Features) Within(supported Features) bool { return f&^supported == 0 }

// Any reports whether f has at least one of some features.
func (f Features) Any(some Features) bool { return f&some != 0 }

func (f Features) first() Features { return 1 << bits.TrailingZeros64(uint64(f)) }

// String says what a node with the features is or has, as the rest of a sentence.
func (f Features) String() string {
	var words []string
	for ; f != 0; f &^= f.first() {
		words = append(words, phrases[f.first()])
	}
	return strings.Join(words, " and ")
}

func (f Features) when(so bool) Features {
	if so {
		return f
	}
	return 0
}

func ofComponent(c *spec.Component) Features {
	fixedRepair := c.Repair.Family == rng.Fixed
	return FixedLife.when(c.Life.Family == rng.Fixed) |
		Repair.when(c.Repair.Family != rng.Never) |
		FixedRepair.when(fixedRepair && c.Repair.Location > 0) |
		InstantRepair.when(fixedRepair && c.Repair.Location == 0) |
		BotchedRepair.when(c.RepairSuccess < 1) |
		KeptAge.when(c.RepairKeepsAge > 0) |
		Diagram.when(c.Diagram != nil) |
		FailedAtStart.when(c.FailedAtStart > 0) |
		Age.when(c.Age > 0) |
		EmpiricalOnset.when(hasEmpiricalOnset(c)) |
		EmpiricalWork.when(isEmpirical(c.Repair) || c.Preventive != nil && isEmpirical(c.Preventive.Takes)) |
		Stress.when(c.PhaseStress != nil || c.Stress != nil && !c.Stress.Varies()) |
		StressSchedule.when(c.Stress != nil && c.Stress.Varies()) |
		Renewal.when(c.Renewed != nil) |
		Dormancy.when(c.Dormancy > 0) |
		Overload.when(len(c.Overload) > 0) |
		Capacity.when(c.Capacity != 1) |
		Crew.when(c.Crew != spec.None) |
		Priority.when(c.Priority != 0) |
		Stock.when(c.Stock != spec.None) |
		Preventive.when(c.Preventive != nil) |
		Inspection.when(c.Inspection != nil) |
		Costs.when(c.Costs != spec.Costs{})
}

func ofCrew(c *spec.Crew) Features {
	return Shifts.when(c.Shifts != nil) | CallOut.when(c.CallOut != nil) | EmpiricalWork.when(c.CallOut != nil && isEmpirical(*c.CallOut))
}

func hasEmpiricalOnset(c *spec.Component) bool {
	return isEmpirical(c.Life) ||
		c.Inspection != nil && (isEmpirical(c.Inspection.First) || isEmpirical(c.Inspection.Every)) ||
		c.Diagram != nil && slices.ContainsFunc(c.Diagram.Transitions, func(t spec.Transition) bool { return isEmpirical(t.After) })
}

func isEmpirical(d rng.Dist) bool { return d.Family == rng.Empirical }

func ofBlock(b *spec.Block) Features {
	switch b.Kind {
	case spec.Series:
		return Series | Buffer.when(b.Stores != nil)
	case spec.Parallel:
		return Parallel
	case spec.Standby:
		return Standby | SwitchFailure.when(b.SwitchSuccess < 1) | Rota.when(b.Extra > 0 || b.HandBack)
	case spec.LoadShare:
		return LoadShare
	case spec.FailsInOrder, spec.FailsFirst:
		return PriorityGate
	case spec.Not, spec.Xor:
		return Negation
	case spec.Network:
		return Network
	case spec.Threshold:
		return Threshold
	case spec.Timeline:
		return Timeline
	}
	panic("structure: a kind of block has no feature")
}
