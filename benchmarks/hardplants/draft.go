package hardplants

import (
	"fmt"
	"math"
	"math/rand/v2"
	"strings"

	"github.com/mcsim/mcsim/internal/spec"
)

// A section adds its components to a draft, and returns its block. It must draw
// the same random numbers whatever the knob, and whether or not it writes the
// twin. A larger knob must make it fail more.
type section func(*draft) string

// draft is a model that is being written.
type draft struct {
	span    spec.Span // of the measure that is tuned
	horizon float64
	priced  bool
	twin    bool // write the Markov model that has the same long run

	// Of the section that is being written.
	*rand.Rand
	suffix        string
	decades, knob float64

	components, crews, stocks, causes []string
	// closedForms hold only if the section that gave them is the whole plant.
	closedForms map[spec.Kind]float64
}

func (d *draft) lists() (text string) {
	for i, list := range [][]string{d.components, d.crews, d.stocks, d.causes} {
		if list != nil {
			text += []string{"components", "crews", "stocks", "common_cause"}[i] + ":\n  " + strings.Join(list, "\n  ") + "\n"
		}
	}
	return text
}

// component adds a component, and returns its name.
func (d *draft) component(name, format string, args ...any) string {
	keys, price := fmt.Sprintf(format, args...), d.logUniform(100, 1e4)
	if d.priced && strings.Contains(keys, "repair:") {
		keys += fmt.Sprintf(", costs: {repair: %.2g}", price)
	}
	return d.unpriced(name, keys)
}

func (d *draft) unpriced(name, keys string) string {
	d.components = append(d.components, fmt.Sprintf("%s%s: {%s}", name, d.suffix, keys))
	return name + d.suffix
}

// crew adds a crew, and returns the key by which a component uses it.
func (d *draft) crew(name string, size int) string {
	d.crews = append(d.crews, fmt.Sprintf("%s%s: %d", name, d.suffix, size))
	return ", crew: " + name + d.suffix
}

func block(kind string, need int, members ...string) string {
	return fmt.Sprintf("{%s: [%s], need: %d}", kind, strings.Join(members, ", "), need)
}

func series(members ...string) string { return "{series: [" + strings.Join(members, ", ") + "]}" }

func (d *draft) between(low, high int) int { return low + d.IntN(high-low+1) }
func (d *draft) chance(p float64) bool     { return d.Float64() < p }

func (d *draft) logUniform(low, high float64) float64 {
	return rounded(low * math.Pow(high/low, d.Float64()))
}

// rounded keeps three digits, so that the text of a model holds its numbers exactly.
func rounded(x float64) float64 {
	_, _ = fmt.Sscan(fmt.Sprintf("%.3g", x), &x)
	return x
}

// depth draws how many failures it takes to stop the section, so that each has a
// plausible chance, and returns that chance with the knob applied.
func (d *draft) depth(least, most int) (failures int, chance float64) {
	failures = max(least, min(most, int(math.Round(d.decades/(1+2*d.Float64())))))
	return failures, d.each(failures)
}

func (d *draft) each(failures int) float64 {
	return min(0.5, d.knob*math.Pow(10, -d.decades/float64(failures))/2)
}

// A law writes a distribution with a given mean.
type law func(mean float64) string

func exponential(mean float64) string { return fmt.Sprintf("{mean: %.3g}", mean) }
func fixed(mean float64) string       { return fmt.Sprintf("{fixed: %.3g}", mean) }

func erlang(phases int) law {
	return func(mean float64) string {
		return fmt.Sprintf("{gamma: {shape: %d, scale: %.3g/%d}}", phases, mean, phases)
	}
}

func weibull(shape float64) law {
	return func(mean float64) string { return fmt.Sprintf("{weibull: {shape: %g, mean: %.3g}}", shape, mean) }
}

func lognormal(sigma float64) law {
	return func(mean float64) string {
		return fmt.Sprintf("{lognormal: {mu: log(%.3g) - %g^2/2, sigma: %g}}", mean, sigma, sigma)
	}
}

func (d *draft) markovLaw() law { return pick(d.Rand, exponential, exponential, erlang(2)) }

func (d *draft) repairLaw() law {
	return pick(d.Rand, fixed, fixed, lognormal(d.logUniform(0.4, 1.2)), weibull(d.logUniform(0.7, 3)))
}

func (d *draft) heavyLaw() law {
	return pick(d.Rand, lognormal(d.logUniform(1.5, 2.8)), lognormal(d.logUniform(1.5, 2.8)), weibull(d.logUniform(0.25, 0.5)))
}

// insensitive is for a time of which the long run feels only the mean. For other
// measures the answer is known only if the time is Markov.
func (d *draft) insensitive(l law) law {
	switch markov := d.markovLaw(); {
	case d.span != spec.LongRun:
		return markov
	case d.twin:
		return exponential
	}
	return l
}

// independent is for the life or repair of a unit that nothing couples to
// others. The renewal equation then gives the measures at a time as well.
func (d *draft) independent(l law) law {
	if other := d.insensitive(l); d.span != spec.Window {
		return other
	} else if d.twin {
		return exponential
	}
	return l
}
