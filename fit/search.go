package fit

import "math"

// probe is a value y of a function at x.
type probe struct{ x, y float64 }

// maximize returns the peak between low and high of a function that has only
// one, or the end towards which it keeps rising. f may be -Inf far from the peak.
// The search starts at x, and step is a guess of how far off that is.
func maximize(f func(float64) float64, x, step, low, high float64) probe {
	at := func(x float64) probe { x = min(max(x, low), high); return probe{x, f(x)} }
	b := at(x)
	a, c := at(b.x-step), at(b.x+step)
	for i := 0; i < 60 && math.IsInf(max(a.y, b.y, c.y), -1); i++ {
		step *= 3
		a, c = at(b.x-step), at(b.x+step)
	}
	for i := 0; i < 200 && max(a.y, c.y) > b.y; i++ {
		if a.y > c.y {
			a, b, c = at(a.x-2*(b.x-a.x)), a, b
		} else {
			a, b, c = b, c, at(c.x+2*(c.x-b.x))
		}
	}
	// Parabolas, with a golden section whenever two have not halved the bracket.
	// The end is judged by y, so it does not depend on the scale of x.
	before, lately := math.Inf(1), math.Inf(1)
	for range 200 {
		left, right, noise := b.x-a.x, c.x-b.x, 1e-13+1e-15*math.Abs(b.y)
		if !(b.y-min(a.y, c.y) > 100*noise) {
			break
		}
		rise, fall := (b.y-a.y)/left, (b.y-c.y)/right
		move := (rise*right - fall*left) / (rise + fall) / 2
		longer := right
		if left > right {
			longer = -left
		}
		if least := math.Sqrt(10 * noise * (left + right) / (rise + fall)); math.Abs(move) < least {
			move = math.Copysign(least, longer)
		}
		if !(-left < move && move < right) || left+right > before/2 {
			move = 0.382 * longer
		}
		before, lately = lately, left+right
		p := at(b.x + move)
		switch {
		case p.x == a.x || p.x == b.x || p.x == c.x:
			return b
		case p.y > b.y && move > 0:
			a, b = b, p
		case p.y > b.y:
			b, c = p, b
		case move > 0:
			c = p
		default:
			a = p
		}
	}
	return b
}

// refinePeak improves a peak of a log-likelihood. Comparing values places it to
// only half the digits; a Newton step on wider differences gives most of the
// rest. It also returns the standard error, or step if f is too flat to show it.
func refinePeak(f func(float64) float64, p probe, step float64) (probe, float64) {
	h, want := step/100, 1e-5+1e-11*math.Abs(p.y)
	for range 20 {
		below, above := f(p.x-h), f(p.x+h)
		drop := 2*p.y - below - above
		if !(want/4 < drop && drop < want*4) {
			h *= min(max(math.Sqrt(want/max(drop, want/1e4)), 0.01), 100)
			continue
		}
		slope := (8*(above-below) - (f(p.x+2*h) - f(p.x-2*h))) / 12
		if move := slope / drop; math.Abs(move) < 0.01 {
			p = probe{p.x + move*h, f(p.x + move*h)}
		}
		return p, h / math.Sqrt(drop)
	}
	return p, step
}

// crossing returns where g, which is 0 at x and grows in the direction of step,
// reaches level. It is infinite if that does not happen before limit.
func crossing(g func(float64) float64, x, step, limit, level float64) float64 {
	in, out := probe{x, -level}, probe{}
	for i := 0; ; i++ {
		if (in.x-limit)*step >= 0 || i == 200 {
			return math.Copysign(math.Inf(1), step)
		}
		if out.x = in.x + step; (out.x-limit)*step > 0 {
			out.x = limit
		}
		if out.y = g(out.x) - level; out.y >= 0 {
			break
		}
		in, step = out, 2*step
	}
	// The Illinois form of false position, with halving while out is far off.
	p, side := out, 0
	for i := 0; i < 100 && math.Abs(p.y) > 1e-8*level; i++ {
		p.x = in.x + (out.x-in.x)*max(in.y/(in.y-out.y), 0)
		if out.y > 10*level {
			p.x = (in.x + out.x) / 2
		}
		if p.x == in.x || p.x == out.x || math.Abs(out.x-in.x) < 1e-8*math.Abs(out.x-x) {
			break
		}
		if p.y = g(p.x) - level; p.y < 0 {
			if side < 0 {
				out.y /= 2
			}
			in, side = p, -1
		} else {
			if side > 0 {
				in.y /= 2
			}
			out, side = p, 1
		}
	}
	return p.x
}
