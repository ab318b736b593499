package control

import "math"

// Pilot gathers trial runs, from which the multiple of each control is found.
// Later runs are independent of these, so the multiples do not bias them.
type Pilot struct {
	columns    [][]float64
	hits, work []float64
}

// NewPilot returns an empty one.
func (s *Set) NewPilot() *Pilot {
	return &Pilot{columns: make([][]float64, s.count), hits: make([]float64, s.count), work: make([]float64, s.count)}
}

// Begin starts a run.
func (p *Pilot) Begin() {
	for j := range p.columns {
		p.columns[j] = append(p.columns[j], 0)
	}
}

// Add takes in a stretch of the run.
func (p *Pilot) Add(accounts []Account) {
	for j, a := range accounts {
		p.columns[j][len(p.columns[j])-1] += a.Sum
		p.hits[j] += float64(a.Hits)
		p.work[j] += float64(a.Work)
	}
}

// Work returns what a control adds to a run.
func (p *Pilot) Work(control int) float64 { return p.work[control] / float64(len(p.columns[control])) }

// Fit is a regression of the results of the runs on the controls.
type Fit struct {
	Multiples []float64
	// Before and After are the variances without and with the controls.
	Before, After float64
	// SkewSquared is that of what is left.
	SkewSquared float64
}

// fewestHits keeps out a control that the runs have hardly seen to move both ways. Its
// steady drift would be fitted to the losses, and its rare jumps would then go unseen.
const fewestHits = 30

// Fit finds the multiples, none below 0, by least squares. It leaves out a control unless it takes a
// larger share off the variance than it adds to the work of a run, and more than chance would.
// The controls are nearly uncorrelated, so a few sweeps of Gauss-Seidel iteration suffice.
func (p *Pilot) Fit(results []float64, runWork float64) Fit {
	const sweeps = 6
	n, f := float64(len(results)), Fit{Multiples: make([]float64, len(p.columns))}
	left := make([]float64, len(results))
	copy(left, results)
	f.Before = centre(left) / (n - 1)
	used := 0.0
	for range sweeps {
		variance := centre(left) / n
		used = 0
		for j, column := range p.columns {
			squares := dot(column, column)
			if p.hits[j] < fewestHits || !(squares > 0) {
				continue
			}
			multiple := f.Multiples[j] + dot(column, left)/squares
			if explained := multiple * multiple * squares / n; multiple < 0 || explained < variance*(4/n+p.Work(j)/runWork) {
				multiple = 0
			} else {
				used++
			}
			for i := 0; multiple != f.Multiples[j] && i < len(left); i++ {
				left[i] -= float64((multiple - f.Multiples[j]) * column[i])
			}
			f.Multiples[j] = multiple
		}
	}
	squares, cubes := centre(left), 0.0
	for _, x := range left {
		z := x / math.Sqrt(squares/n)
		cubes += z * z * z / n
	}
	// Akaike's final prediction error allows for the fit to these very runs.
	f.After, f.SkewSquared = squares/n*(n+used)/(n-used), cubes*cubes
	return f
}

// centre takes its mean from a column, and returns its sum of squares.
func centre(x []float64) float64 {
	mean := 0.0
	for _, v := range x {
		mean += v / float64(len(x))
	}
	for i := range x {
		x[i] -= mean
	}
	return dot(x, x)
}

// dot is written out, since that of a library rounds differently on different processors.
func dot(x, y []float64) (sum float64) {
	for i, v := range x {
		sum += float64(v * y[i])
	}
	return sum
}
