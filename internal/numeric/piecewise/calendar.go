package piecewise

import (
	"math"
	"slices"
)

// Phase splits a time into whole periods and a rest. A time that is the same
// instant as a multiple of the period has no rest.
func Phase(t, period float64) (periods int, rest float64) {
	if n := math.Round(t / period); gap(t, n*period) == 0 {
		return int(n), 0
	}
	n := math.Floor(t / period)
	return int(n), t - n*period
}

// Fold returns the marks with whole periods taken off their times.
func (m Marks) Fold(period float64) Marks {
	folded := Marks{Breaks: []float64{0}}
	for _, t := range m.Breaks {
		_, rest := Phase(t, period)
		folded.Breaks = append(folded.Breaks, rest)
	}
	for _, b := range m.bumps {
		if b.width < period {
			_, b.at = Phase(b.at, period)
			folded.bumps = append(folded.bumps, b)
		}
	}
	return folded.tidy()
}

// Fold returns the sum of f(x + n·period) over all whole n from 0.
func (c Calculus) Fold(f *Func, period float64, x Time) (sum Value) {
	if f.empty() {
		return sum
	}
	// count is the number of terms before a time.
	count := func(t Time) float64 {
		n := max(0, math.Round(t.minus(x)/period))
		if x.Add(n*period).minus(t) < 0 {
			n++
		}
		return n
	}
	for i := range f.panels {
		p := &f.panels[i]
		first, end := count(p.from), count(p.to)
		if bound := min(p.peak*(end-first), p.mass/period+order*p.peak); bound <= c.rule.precision/100*sum.V {
			sum.Err += bound
		} else {
			sum = c.addTerms(sum, p, period, x, first, end)
		}
	}
	c.Work(40 * float64(len(f.panels)))
	return sum
}

// gregory holds the coefficients of Gregory's form of the Euler-Maclaurin
// formula, which has differences in place of derivatives.
var gregory = [...]float64{1.0 / 2, 1.0 / 12, 1.0 / 24, 19.0 / 720, 3.0 / 160, 863.0 / 60480, 275.0 / 24192, 33953.0 / 3628800, 8183.0 / 1036800}

// addTerms adds the terms from first to just before end, which lie in one panel.
// Many of them, if they change slowly, make an integral with corrections at its ends.
func (c Calculus) addTerms(sum Value, p *panel, period float64, x Time, first, end float64) Value {
	term := func(n float64) Value { return p.at(x.Add(n * period)) }
	if end-first < 40+min(p.span, 200) {
		for n := range int(end - first) {
			sum = sum.Plus(term(first + float64(n)))
		}
		c.Work(60 * (end - first))
		return sum
	}
	var ends, rest float64
	for _, side := range [][2]float64{{first, 1}, {end - 1, -1}} {
		var d [len(gregory)]float64
		for i := range d {
			d[i] = term(side[0] + side[1]*float64(i)).V
		}
		for k, weight := range gregory {
			if ends += weight * d[0]; k >= len(d)-2 {
				rest += weight * math.Abs(d[0])
			}
			for i := range len(d) - k - 1 {
				d[i] -= d[i+1]
			}
		}
	}
	whole := c.addPart(Value{}, p, x.Add(first*period), x.Add((end-1)*period)).Scale(1 / period)
	if !c.Work(1200) || rest <= c.rule.precision*(sum.V+whole.V) || end > 1e15 && first > end/2 {
		return sum.Plus(whole).Plus(Value{ends, 2*rest + p.err*math.Abs(ends)})
	}
	middle := math.Floor(math.Sqrt(first+16) * math.Sqrt(end-16))
	return c.addTerms(c.addTerms(sum, p, period, x, first, middle), p, period, x, middle, end)
}

// Comb is the convolution of a function with atoms at the multiples of a period.
// Most copies of the function hardly change within a period. Those are added
// up node by node, once for each period, so that a long calendar stays cheap.
type Comb struct {
	Calculus
	f       *Func
	period  float64
	weights []Value
	teeth   []tooth // the function in each period of its age
	rough   []int   // the ages at which it does not fit one panel
	smooth  map[int]*Func
}

type tooth struct {
	values vector
	err    float64
}

// NewComb convolves f with atoms of the given weights at 0, one period, and so on.
func (c Calculus) NewComb(f *Func, period float64, weights []Value) *Comb {
	b := &Comb{Calculus: c, f: f, period: period, weights: weights, smooth: map[int]*Func{}}
	marks := f.Marks()
	for n := 0; n < len(weights) && float64(n)*period < f.End() && c.Work(2500); n++ {
		start, p := float64(n)*period, b.panel()
		var logs vector
		var t tooth
		for i, x := range p.times() {
			v := f.At(x.Add(start))
			t.values[i], logs[i], t.err = v.V, math.Log(max(v.V, least)), max(t.err, v.Err/max(v.V, least))
		}
		tail, _ := p.set(&logs)
		if tail > c.tolerance || p.span > 1 || slices.Min(t.values[:]) == 0 || len(between(marks.Breaks, start, start+period)) > 0 ||
			slices.ContainsFunc(marks.bumpsBetween(start, start+period), func(x bump) bool { return x.width < period/8 }) {
			t, b.rough = tooth{}, append(b.rough, n)
		}
		b.teeth = append(b.teeth, t)
	}
	return b
}

// panel spans one period. Its origin is so far away that its coordinate is nearly linear.
func (b *Comb) panel() panel { return newPanel(Time{}, Time{Base: b.period}, -8*b.period, 1) }

func (b *Comb) smoothPart(k int) *Func {
	if f, ok := b.smooth[k]; ok {
		return f
	}
	var sums vector
	err, ages := 0.0, min(k+1, len(b.teeth))
	for n := range ages {
		w, t := b.weights[k-n], &b.teeth[n]
		for i := range sums {
			sums[i] += w.V * t.values[i]
		}
		err += (w.Err + w.V*t.err) * t.values[0]
	}
	var f *Func
	if b.Work(2000 + 15*float64(ages)); slices.Min(sums[:]) > least {
		p := b.panel()
		p.err = math.E * err / sums[0] // no tooth changes by more than a factor e
		for i, s := range sums {
			sums[i] = math.Log(s)
		}
		tail, rounding := p.set(&sums)
		p.err += 2*tail + rounding
		f = &Func{}
		f.append(b.Calculus, p)
	}
	b.smooth[k] = f
	return f
}

// At returns the convolution at x after the start of period k.
func (b *Comb) At(k int, x Time) Value {
	sum := b.smoothPart(k).At(x)
	for _, n := range b.rough {
		if n > k || !b.Work(80) {
			break
		}
		sum = sum.Plus(b.weights[k-n].Times(b.f.At(x.Add(float64(n) * b.period))))
	}
	return sum
}

// Since returns the integral of the convolution from the start of period k to x after it.
func (b *Comb) Since(k int, x Time) Value {
	sum := b.Integral(b.smoothPart(k), Time{}, x)
	for _, n := range b.rough {
		if n > k {
			break
		}
		start := float64(n) * b.period
		sum = sum.Plus(b.weights[k-n].Times(b.Integral(b.f, Time{Base: start}, x.Add(start))))
	}
	return sum
}
