// Package curve says what the exact solver needs to know of a module, whichever
// method has solved it.
package curve

// Point is how a module stands at one time, after the events of that instant.
type Point struct {
	// Down and Up add up to 1. Each is worked out for itself, so that the
	// smaller keeps its digits.
	Down, Up float64
	// Rate is the mean number of the module's failures per time. A planned
	// outage is no failure.
	Rate float64
	// Cost is the mean cost of the work that has been started since time 0.
	Cost float64
	// Bounds on the absolute error of the smaller of Down and Up, of Rate and of Cost.
	Error, RateError, CostError float64
}

// Curve follows a module through time. Only one goroutine may use it.
type Curve struct {
	// At may be called thousands of times, in any order.
	At func(t float64) (Point, error)
	// Breaks, unless nil, lists the ascending times up to a limit at which the
	// curve jumps or has a kink, or near which it turns so sharply that
	// quadrature could step over it.
	Breaks func(until float64) ([]float64, error)
	// Sudden says that the module can fail at a fixed time after 0, which Rate leaves out.
	Sudden bool
}

// LongRun is how a module stands once it has forgotten its start.
type LongRun struct {
	// Curve is that of one period, from a multiple of the period on. It has no Cost.
	Curve
	// Period is that of the module's calendar, or 0 if Curve is constant.
	Period float64
	// CostRate is the mean cost of work per time.
	CostRate, CostRateError float64
}
