package rng

// Family names a kind of distribution.
type Family uint8

// The families, with the fields of [Dist] that each one reads.
const (
	Never       Family = iota // a time that never comes
	Exponential               // Rate; a rate of 0 never comes either
	Weibull                   // Shape, Scale, Location
	Lognormal                 // Mu and Sigma of the logarithm
	Normal                    // Mu and Sigma of the normal that is then cut off at 0
	Gamma                     // Shape, Scale
	Uniform                   // Min, Max
	Triangular                // Min, Mode, Max
	Fixed                     // Location
	Empirical                 // Sample; each of its times is as likely as any other
)

// Dist is the distribution of a length of time. It is a small, comparable
// value; fields that its family does not read are zero. The zero Dist is a
// time that never comes. Its methods panic on one that [Dist.Check] refuses.
type Dist struct {
	Family                 Family
	Rate                   float64
	Shape, Scale, Location float64
	Mu, Sigma              float64
	Min, Mode, Max         float64
	Sample                 Sample `json:",omitzero"`
}
