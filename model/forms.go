package model

import "slices"

// form lists the keys that one kind of map may have. The reader and the JSON
// Schema both work from these tables.
type form []key

type key struct {
	name  string
	holds string // the schema's name for its value; see valueSchema
	about string
}

var modelForm = form{
	{"name", "text", "The model's name; by default that of its file."},
	{"description", "text", "What the model is about."},
	{"time_unit", "time_unit", "What bare times and rates are counted in."},
	{"times", "times", "When to report; a range is written \"0:10:1\". With [] the measures at a time wait for --time."},
	{"levels", "some number", "The reliabilities for reliable_life."},
	{"percentiles", "some number", "How each amount over [0, t] varies from run to run, as in [10%, 50%, 90%]."},
	{"measures", "some measure", "What to report."},
	{"params", "named param", "Named numbers that expressions can use; each may be uncertain or fuzzy."},
	{"components", "parts", "The parts that fail, and assemblies of them; table: FILE adds an equipment list."},
	{"blocks", "named block", "Named groups of components and blocks."},
	{"system", "member", "The block or component that must be up."},
	{"phases", "some phase", "Stretches of time in order from 0; the last goes on unless they repeat."},
	{"repeat_phases", "flag", "Whether the first phase follows the last."},
	{"demand", "scheduled", "What the system must deliver, in the unit of the capacities; by default 1."},
	{"down_below", "number", "The system is down while it delivers less than this share of the demand."},
	{"states", "named state", "The states of a model that is one diagram; it starts in the first."},
	{"transitions", "some transition", "The ways between the states."},
	{"crews", "named crew", "How many jobs each crew does at a time."},
	{"stocks", "named stock", "Stores of spare parts."},
	{"common_cause", "some common_cause", "Events that fail several units together."},
	{"dependencies", "some dependency", "Failures that bring on others."},
	{"sequences", "groups", "Lists whose members can fail only from first to last."},
	{"exclusions", "groups", "Lists of which at most one member is down at a time."},
	{"when_down", "when_down", "Whether units age while the system is down."},
	{"economics", "economics", "Money that does not belong to one component."},
	{"claims", "some claim", "Stated figures for validate to judge."},
	{"$schema", "text", "Where an editor finds this schema; it has no effect on the model."},
}

var componentForm = form{
	{"count", "number", "The number of identical units."},
	{"life", "distribution", "The time to failure of a new unit."},
	{"repair", "distribution", "The time that a repair takes; leave out for none."},
	{"states", "named state", "The states of a diagram that stands in place of life and repair."},
	{"transitions", "some transition", "The ways between the states."},
	{"failed_at_start", "number", "The chance that a unit is failed at time 0."},
	{"age", "some number", "The age at time 0, or a list with one for each unit."},
	{"dormancy", "number", "The speed of ageing while it waits as a spare."},
	{"overload", "some number", "The speed of ageing with 1, 2, ... load-sharing partners down."},
	{"stress", "scheduled", "A factor on the speed of ageing."},
	{"capacity", "number", "The most that one unit delivers, in the unit of the demand; by default no limit."},
	{"crew", "text", "The crew that works on it."},
	{"stock", "text", "The stock from which a repair takes a part."},
	{"priority", "number", "Higher goes first in the queues for crew and stock."},
	{"repair_success", "number", "The chance that a repair works."},
	{"repair_keeps_age", "number", "The share of its age that a repaired unit keeps."},
	{"preventive", "preventive", "Renewal of a working unit."},
	{"inspection", "inspection", "Failures stay hidden until an inspection."},
	{"costs", "costs", "The price of each piece of work on one unit."},
}

var assemblyForm = form{
	{"count", "number", "The number of separate copies."},
	{"components", "parts", "The parts of each copy."},
	{"blocks", "named block", "Named groups of those parts."},
	{"system", "member", "What must be up for a copy to be; by default all its parts."},
}

var preventiveForm = form{
	{"at_age", "number", "Renew a unit when it reaches this age."},
	{"every", "number", "Renew at each multiple of this period."},
	{"takes", "duration", "How long the work takes; by default no time."},
}

var inspectionForm = form{
	{"every", "duration", "The time between inspections."},
	{"first", "duration", "The time of the first; by default as every."},
}

var costsForm = form{
	{"repair", "number", "The price of a repair."},
	{"preventive", "number", "The price of a preventive renewal."},
	{"inspection", "number", "The price of inspecting one unit."},
}

var stockForm = form{
	{"size", "number", "The parts on the shelf at the start."},
	{"lead_time", "duration", "The time from an order to its delivery, or never."},
}

var crewForm = form{
	{"size", "scheduled", "How many jobs it does at a time; 0 in a schedule means that it is off."},
	{"call_out", "duration", "The wait before each job starts."},
}

var phaseForm = form{
	{"name", "text", "Its name in results."},
	{"lasts", "duration", "How long it lasts."},
	{"system", "member", "What must be up in this phase; by default the model's system."},
	{"demand", "scheduled", "What must be delivered in this phase; by default the model's demand."},
	{"stress", "named number", "Factors on the speed at which components, or those of blocks, age in this phase."},
	{"shutdown", "flag", "Whether it is a planned outage, in which nothing ages."},
	{"renews", "some text", "The components, or blocks of them, that are as new at its end."},
}

var scheduleForm = form{
	{"schedule", "steps", "A list of steps from time 0, or the column of a table."},
	{"repeat", "flag", "Whether the first step follows the last; otherwise the last value goes on."},
}

var stepForm = form{
	{"for", "number", "How long the step lasts."},
	{"value", "number", "The value during that time."},
}

var columnForm = form{
	{"table", "text", "A CSV or xlsx file beside the model, with a row for each step."},
	{"column", "text", "The heading of the column with the values."},
	{"step", "number", "How long each row lasts."},
	{"scale", "number", "A factor on the values; by default 1."},
}

var bufferForm = form{
	{"buffer", "number", "The size of a store, in capacity times time."},
	{"start", "number", "The share that is filled at time 0; by default all."},
	{"name", "text", "Its name in traces and drawings."},
}

// blockForm starts with the kinds of block, in the order of spec.BlockKind.
var blockForm = form{
	{"series", "some stage", "Up while all members are; that of the system may have buffers."},
	{"parallel", "some member", "Up while need members work; all of them run."},
	{"standby", "some member", "Up while need members run; the others wait as spares."},
	{"load_share", "some member", "Up while need members work; survivors age at their overload."},
	{"fails_in_order", "some member", "Down once all members have gone down from first to last."},
	{"fails_first", "some member", "Down if its first member goes down before the others."},
	{"not", "some member", "Down while its one member is up."},
	{"xor", "some member", "Down while an odd number of members are down."},
	{"network", "some link", "Up while its sinks can be reached from a source; it delivers its maximum flow."},
	{"source", "some text", "The node or nodes at which a network is fed."},
	{"sink", "some text", "The node or nodes that a network must all reach."},
	{"need", "number", "How many members must work; by default 1."},
	{"run", "number", "How many members of a standby block run when they can; by default need."},
	{"hand_back", "flag", "Whether a member that comes back takes over from a later one."},
	{"switch_success", "number", "The chance that a call on a spare succeeds."},
	{"strict", "flag", "Whether failures in one step are out of order."},
}

var linkForm = form{
	{"from", "text", "The node that a one-way link leaves."},
	{"to", "text", "The node that it enters."},
	{"through", "member", "The unit or block that it needs; leave out for a perfect link."},
	{"between", "some text", "The two nodes of a link that goes both ways."},
}

var stateForm = form{
	{"status", "status", "up or down."},
	{"up", "flag", "Another way to give the status."},
	{"capacity", "number", "What is delivered in this state."},
}

var transitionForm = form{
	{"from", "some text", "The state or states that it leaves."},
	{"to", "text", "The state that it enters."},
	{"rate", "number", "Its constant rate."},
	{"after", "distribution", "The time from entering the state."},
	{"repair", "flag", "Whether it is a repair."},
}

var commonCauseForm = form{
	{"name", "text", "Its name in results."},
	{"members", "some text", "The components that it strikes, or blocks of them."},
	{"beta", "number", "The share of the members' rate that fails them all together."},
	{"after", "distribution", "The time between shocks."},
	{"probability", "number", "The chance that a shock fails each unit; by default 1."},
}

var dependencyForm = form{
	{"trigger", "member", "The component or block whose going down sets it off."},
	{"fails", "some text", "The components that then fail."},
	{"probability", "number", "The chance that they do; by default 1."},
}

var economicsForm = form{
	{"revenue", "number", "Earned per time up."},
	{"service_cost", "number", "Paid per time."},
	{"downtime_cost", "number", "Paid per time down."},
	{"purchase_cost", "number", "Paid once."},
}

var claimForm = form{
	{"measure", "measure", "The measure that the claim is about."},
	{"time", "some number", "The time or times at which it holds."},
	{"level", "some number", "The reliability, for reliable_life; the delivery, for capacity_probability."},
	{"of", "text", "The state, component or common cause."},
	{"derivative", "text", "The param by which the measure is differentiated."},
	{"set", "named some number", "Params that the claim overrides."},
	{"value", "some number", "The figure, good to one unit in its last digit."},
	{"formula", "number", "An expression over the params and t."},
	{"tolerance", "number", "How far the figure may be from the truth, in the figure's own unit."},
	{"relative_tolerance", "number", "In place of tolerance: the same as a share of the figure, as in 5%."},
	{"known_wrong", "text", "Why the claim must be refuted."},
}

var distributionForm = form{
	{"rate", "number", "An exponential time with this rate."},
	{"mean", "number", "An exponential time with this mean."},
	{"fixed", "number", "Always this time."},
	{"exponential", "exponential", "A time with a constant rate."},
	{"weibull", "weibull", "R = exp(-((t - location)/scale)^shape)."},
	{"lognormal", "lognormal", "A time whose logarithm is normal."},
	{"normal", "normal", "A normal time, cut off at 0."},
	{"gamma", "gamma", "A gamma time; Erlang for a whole shape."},
	{"uniform", "uniform", "Any time between min and max."},
	{"triangular", "triangular", "A time between min and max, most likely at mode."},
	{"empirical", "some number", "One of these times, each as likely as any other."},
}

var (
	exponentialForm = form{
		{"rate", "number", "Events per time."},
		{"mean", "number", "The mean time."},
	}
	weibullForm = form{
		{"shape", "number", "Above 1 for wear, below 1 for early failures."},
		{"scale", "number", "The characteristic life."},
		{"mean", "number", "The mean time, location included."},
		{"hazard_coefficient", "number", "a in R = exp(-a t^shape)."},
		{"stddev", "number", "The standard deviation."},
		{"location", "number", "The least possible time."},
	}
	lognormalForm = form{
		{"mu", "number", "The mean of the logarithm."},
		{"sigma", "number", "The standard deviation of the logarithm."},
		{"mean", "number", "The mean time."},
		{"stddev", "number", "The standard deviation of the time."},
	}
	normalForm = form{
		{"mean", "number", "The mean before the cut."},
		{"stddev", "number", "The standard deviation before the cut."},
	}
	gammaForm = form{
		{"shape", "number", "The number of stages, if whole."},
		{"scale", "number", "The mean divided by the shape."},
	}
	uniformForm = form{
		{"min", "number", "The least time."},
		{"max", "number", "The greatest time."},
	}
	triangularForm = form{
		{"min", "number", "The least time."},
		{"mode", "number", "The most likely time."},
		{"max", "number", "The greatest time."},
	}
)

// uncertainForm ends with the one key that is neither a distribution nor a fuzzy number.
var uncertainForm = form{
	{"lognormal", "spread", "A value whose logarithm is normal."},
	{"loguniform", "uniform", "A value whose logarithm is uniform."},
	{"uniform", "uniform", "Any value between min and max."},
	{"triangular", "triangular", "A value between min and max, most likely at mode."},
	{"normal", "normal", "A normal value, which may be negative."},
	{"beta", "beta", "A value between 0 and 1."},
	{"gamma", "gamma", "A gamma value."},
	{"weibull", "weibull", "A Weibull value."},
	{"exponential", "exponential", "An exponential value."},
	{"rate", "number", "An exponential value with this rate."},
	{"mean", "number", "An exponential value with this mean."},
	{"fixed", "number", "Always this value."},
	{"empirical", "some number", "One of these values, each as likely as any other."},
	{"histogram", "histogram", "A value that is uniform within each of some bins."},
	{"fuzzy", "some number", "A fuzzy number: three values for a triangle, or four for a trapezoid."},
	{"correlation", "named number", "The correlation of its normal score with those of other uncertain params."},
}

var (
	uncertainLognormalForm = slices.Concat(form{
		{"median", "number", "The value that is as likely to be too high as too low."},
		{"error_factor", "number", "The 95th percentile over the median."},
	}, lognormalForm)
	betaForm = form{
		{"alpha", "number", "The first shape; the mean is alpha/(alpha + beta)."},
		{"beta", "number", "The second shape."},
	}
	histogramForm = form{
		{"bounds", "some number", "The ends of the bins, in ascending order."},
		{"weights", "some number", "How likely each bin is, in any unit."},
	}
)

func (f form) index(name string) int {
	for i := range f {
		if f[i].name == name {
			return i
		}
	}
	return -1
}

func (f form) names() []string {
	names := make([]string, len(f))
	for i := range f {
		names[i] = f[i].name
	}
	return names
}
