// Package spec holds a model that has been read and checked, as plain data.
// Every time is in the model's time unit. Nothing changes a Model once it is
// built, so goroutines may share it. docs/rules.md says how the parts behave.
package spec

import (
	"encoding/json"

	"github.com/mcsim/mcsim/internal/numeric/step"
	"github.com/mcsim/mcsim/rng"
)

// None stands where an index refers to nothing.
const None = -1

// Model is a plant and the questions asked of it.
type Model struct {
	File   string             // the name it was read under; its extension picks the reader
	Source []byte             // the bytes that were read
	Set    map[string]float64 // params that override the file's
	Chosen string             // the name of a system that overrides the file's
	Origin any                // what package model needs to read it again with changes

	Name, Description string
	TimeUnit          string  // empty if the file names none
	Params            []Param // in file order
	Warnings          []string

	// Undecided is set, and all below it empty, while the file has several
	// systems and none has been chosen.
	Undecided error
	// Unquantified is set if the chance of some unit is not known, which leaves only cut sets.
	Unquantified error
	// Momentary is set, with the place, if some number depends on the report
	// time. The model then says nothing about other times, or spans of time.
	Momentary string

	Times    []float64 // finite, not negative, ascending and distinct
	Levels   []float64 // for reliable_life, each inside (0, 1); never empty
	Measures []Measure // empty asks for the defaults
	Claims   []Claim
	// Percentiles are those of each amount that a simulation reports: inside (0, 1), ascending and distinct.
	Percentiles []float64 `json:",omitempty"`
	// Deliveries are the levels of capacity_probability, if that is asked for.
	Deliveries []float64 `json:",omitempty"`

	Components []Component // in file order
	Units      []Unit      // by component
	Blocks     []Block     // a block comes after all of its members, otherwise in file order
	System     Node
	// IsDiagram says that the file is one state diagram. It is then the only
	// component, and its one unit is the system.
	IsDiagram bool
	Pause     bool    // when_down: pause
	Demand    float64 `json:",omitempty"` // 0 stands for 1; see Demanded
	Phases    []Phase `json:",omitempty"`

	Crews        []Crew
	Stocks       []Stock
	CommonCauses []CommonCause
	Dependencies []Dependency
	Sequences    [][]Node // each fails only from first to last
	Exclusions   [][]Node // at most one of each is down at a time
	Economics    Economics
}

// Fingerprint is the same for models that differ only in their names, which is
// what the json tags in this file are for. It is empty for a model that has none.
func (m *Model) Fingerprint() string {
	text, _ := json.Marshal(m)
	return string(text)
}

// Param is a named number.
type Param struct {
	Name  string
	Value float64
	// Power is 1 if the file writes or uses it as a time, -1 as a rate, and 0 if it does not say.
	Power float64
	// Doubt is set for an uncertain or fuzzy param. Value is then its mean or its peak.
	Doubt *Doubt `json:",omitempty"`
}

// Node is a unit or a block: the units are numbered first, then the blocks.
type Node int

// Unit is one of the Count copies of a component.
type Unit struct {
	Name      string `json:"-"` // "valve", or "pump[2]" for the second of several
	Component int
}

// Component describes Count identical units, numbered from First.
type Component struct {
	Name         string `json:"-"`
	First, Count int

	Life    rng.Dist // before any share goes to a common cause; see OwnLives
	Repair  rng.Dist // Never if it is not repaired
	Diagram *Diagram // stands in place of Life and Repair

	Dormancy      float64   // speed while it waits as a spare
	Overload      []float64 // speed with 1, 2, ... members down; the last holds for more
	Capacity      float64   // as a share of the demand; 1, which limits no flow, unless the file says otherwise
	Age           float64   // at time 0; the life can pass it
	FailedAtStart float64   // chance of being failed at time 0

	// The speed is multiplied by Stress and by the entry of PhaseStress for the phase under way. Each may be nil.
	Stress      *step.Function `json:",omitempty"`
	PhaseStress []float64      `json:",omitempty"`
	Renewed     []bool         `json:",omitempty"` // at the end of each phase; nil if at none

	Crew, Stock    int // or None
	Priority       int
	RepairSuccess  float64 // inside (0, 1]
	RepairKeepsAge float64
	Preventive     *Preventive
	Inspection     *Inspection
	Costs          Costs
}

// Preventive renews a working unit. Exactly one of AtAge and Every is positive.
type Preventive struct {
	AtAge, Every float64
	Takes        rng.Dist // a fixed 0 unless the file says otherwise
}

// Inspection looks at all the units of a component together.
type Inspection struct {
	First, Every rng.Dist // First equals Every unless the file says otherwise
}

// Costs are paid for each piece of work on each unit.
type Costs struct {
	Repair, Preventive, Inspection float64
}

// Diagram is a state diagram, which starts in its first state.
type Diagram struct {
	States      []State
	Transitions []Transition // in file order, one for each state in a "from" list
}

// State is a state of a diagram.
type State struct {
	Name     string `json:"-"`
	Up       bool
	Capacity float64 // 0 if down; if up, the component's unless the file says otherwise
}

// Transition leads from one state to another, or back to the same.
type Transition struct {
	From, To int
	After    rng.Dist
	Repair   bool
}

// BlockKind says how a block depends on its members.
type BlockKind uint8

// The kinds of block.
const (
	Series BlockKind = iota
	Parallel
	Standby
	LoadShare
	FailsInOrder // priority AND
	FailsFirst   // priority OR
	Not          // down while its one member is up
	Xor          // down while an odd number of its members are
	Network      // up while its sinks can be reached
	Threshold    // down_below; it is only ever the system, with the file's system as its member
	// Timeline is only ever the system too. Its members are the systems of the phases, once each
	// and in the order of the phases, and it follows that of the phase under way.
	Timeline
)

// Block combines members. No member is listed twice in one block.
type Block struct {
	Name          string `json:"-"` // empty if written in place
	Kind          BlockKind
	Members       []Node
	Need          int     // all the members for Series and Network; 1 for the kinds that do not count
	Extra         int     // Standby: how many members run beyond Need, when they can
	HandBack      bool    // Standby: a member that comes back takes over from a later one
	SwitchSuccess float64 // 1 except in a Standby that says otherwise
	Strict        bool    // FailsInOrder and FailsFirst: failures in one step are out of order
	Graph         *Graph  `json:",omitempty"` // of a Network
	Level         float64 `json:",omitempty"` // of a Threshold or a Timeline: the share of the demand below which it is down
	// Stores has the buffer after each member of a Series, or after all but the last. Only a Timeline has such a member.
	Stores []Store `json:",omitempty"`
}

// Crew does Size jobs at a time; Size is at least 1.
type Crew struct {
	Name    string `json:"-"`
	Size    int
	Shifts  *step.Function `json:",omitempty"` // its size at each time, of which Size is the greatest; nil if that never changes
	CallOut *rng.Dist      `json:",omitempty"` // the wait before each job; nil for none
}

// Stock holds spare parts.
type Stock struct {
	Name     string `json:"-"`
	Size     int
	LeadTime rng.Dist
}

// CommonCause is a recurring shock. One written with beta has Beta above 0,
// an exponential After at that share of the members' rate, and Probability 1.
type CommonCause struct {
	Name        string `json:"-"` // "common cause 1" unless the file names it
	Components  []int
	After       rng.Dist
	Probability float64
	Beta        float64
}

// Dependency fails some units when its trigger goes down.
type Dependency struct {
	Trigger     Node
	Fails       []Node // units, in the order in which they fail
	Probability float64
}

// Economics gives the money that does not belong to one component.
type Economics struct {
	Revenue      float64 // per time up
	ServiceCost  float64 // per time
	DowntimeCost float64 // per time down
	PurchaseCost float64 // once
}

// Claim is one figure that someone has stated. A formula or a table in the
// file becomes one Claim for each of its values.
type Claim struct {
	Query      Query
	Derivative string             // the param by which the measure is differentiated, if any
	Set        map[string]float64 // params that the claim overrides
	Value      float64
	Tolerance  float64
	Text       string // the value or formula as written
	KnownWrong string // why it must be refuted
	Line       int
	// Stale says that the figure was stated for other params than those now in
	// force, so that it cannot be judged. A formula never goes stale.
	Stale bool
}
