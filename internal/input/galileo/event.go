package galileo

import (
	"fmt"
	"maps"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/mcsim/mcsim/internal/text"
)

// bounds say which numbers an attribute takes.
type bounds struct {
	low, high float64
	whole     bool
	must      string
}

var (
	aRate     = bounds{0, math.MaxFloat64, false, "0 or more"}
	aPositive = bounds{1e-300, math.MaxFloat64, false, "above 0"}
	aChance   = bounds{0, 1, false, "from 0 to 1"}

	attributes = map[string]bounds{
		"lambda": aRate, "repair": aRate, "dorm": aRate, "prob": aChance,
		"shape": aPositive, "rate": aPositive, "stddev": aPositive,
		"phases": {1, 1e6, true, "a whole number from 1 to 1000000"},
		"mean":   {-700, 700, false, "the mean of the logarithm of the time, from -700 to 700"},
		"repl":   {1, 1, true, "1, as replicated events are not supported"},
	}
	foreignAttributes = []string{"cov", "res", "interval", "aph", "maintain", "prio"}
	// neutral has the values at which a foreign attribute changes nothing.
	neutral = map[string]float64{"cov": 1, "res": 0}

	decimal = text.Pattern(`^[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d+)?$`)
)

func (e *element) number(line int, key, written string, want bounds) (float64, *Remark) {
	if !decimal().MatchString(written) {
		return 0, remark(line, "%s of %s must be a number such as 0.5 or 2e-4, not %s", key, e, text.Quote(written))
	}
	v, err := strconv.ParseFloat(written, 64)
	if err != nil || v < want.low || v > want.high || want.whole && v != math.Floor(v) {
		return 0, remark(line, "%s of %s must be %s, not %s", key, e, want.must, text.Quote(written))
	}
	return v, nil
}

func (e *element) has(key string) bool {
	_, ok := e.values[key]
	return ok
}

func (e *element) readAttributes(words []word) (fault *Remark) {
	e.values = map[string]float64{}
	for _, w := range words {
		key, written, _ := strings.Cut(w.text, "=")
		key = strings.ToLower(key)
		want, known := attributes[key]
		value, notNumber := strconv.ParseFloat(written, 64)
		if idle, ok := neutral[key]; ok && notNumber == nil && value == idle {
			continue
		}
		switch {
		case !w.isAttribute():
			return remark(w.line, "%s in event %s is not of the form key=value; is a \";\" missing?", text.Quote(w.text), e)
		case slices.Contains(foreignAttributes, key):
			return remark(w.line, "the attribute %s of %s is not supported", key, e)
		case !known:
			return remark(w.line, "unknown attribute %s in event %s%s", text.Quote(key), e, text.DidYouMean(key, slices.Sorted(maps.Keys(attributes))))
		case e.has(key):
			return remark(w.line, "%s is given twice in event %s", key, e)
		}
		if e.values[key], fault = e.number(w.line, key, written, want); fault != nil {
			return fault
		}
	}
	return e.checkDistribution()
}

func (e *element) checkDistribution() *Remark {
	var given []string
	for _, key := range []string{"lambda", "phases", "prob", "shape", "rate", "mean", "stddev"} {
		if e.has(key) && (key != "phases" || e.values[key] > 1) {
			given = append(given, key)
		}
	}
	switch strings.Join(given, " ") {
	case "lambda", "lambda phases", "prob", "shape rate", "mean stddev":
	case "lambda prob":
		if e.values["lambda"] == 0 && e.values["prob"] > 0 {
			return remark(e.line, "event %s has prob with lambda=0, so it would never fail; leave lambda out for a chance of being failed from the start", e)
		}
	case "":
		given = []string{"no distribution"}
		fallthrough
	default:
		return remark(e.line, "event %s has %s; it needs one of: lambda, lambda and phases, prob, lambda and prob, shape and rate, mean and stddev",
			e, strings.Join(given, " and "))
	}
	return nil
}

// ages reports whether the element is an event that can fail as time passes.
func (e *element) ages() bool { return e.values["lambda"] > 0 || e.has("shape") || e.has("mean") }

func (e *element) mayStartFailed() bool { return e.values["prob"] > 0 && !e.has("lambda") }

// behaviour returns the keys that say how an event fails and is repaired.
func (e *element) behaviour() []string {
	v := e.values
	ages, repair := e.ages() && e.pace > 0, fmt.Sprintf("rate: %v", v["repair"])
	lambda, paced := fmt.Sprint(v["lambda"]), ""
	if e.pace != 1 {
		lambda, paced = fmt.Sprintf("%s*%v", lambda, e.pace), fmt.Sprintf("/%v", e.pace)
	}
	var keys []string
	switch {
	case e.mayStartFailed():
		keys = append(keys, fmt.Sprintf("failed_at_start: %v", v["prob"]))
	case !ages || e.has("prob") && v["prob"] == 0:
		keys = append(keys, "life: never")
	case e.has("prob"):
		moves := fmt.Sprintf("{from: waiting, to: failed, rate: %s*%v}, {from: waiting, to: spared, rate: %[1]s*(1-%[2]v)}", lambda, v["prob"])
		if v["repair"] > 0 {
			moves += ", {from: failed, to: waiting, " + repair + ", repair: true}"
		}
		return []string{"states: {waiting: up, spared: up, failed: down}", "transitions: [" + moves + "]"}
	case v["phases"] > 1:
		keys = append(keys, fmt.Sprintf("life: {gamma: {shape: %v, scale: 1/%v%s}}", v["phases"], v["lambda"], paced))
	case e.has("shape"):
		keys = append(keys, fmt.Sprintf("life: {weibull: {shape: %v, scale: %v%s}}", v["shape"], v["rate"], paced))
	case e.has("mean"):
		mu := fmt.Sprint(v["mean"])
		if e.pace != 1 {
			mu += fmt.Sprintf("-log(%v)", e.pace)
		}
		keys = append(keys, fmt.Sprintf("life: {lognormal: {mu: %s, sigma: %v}}", mu, v["stddev"]))
	default:
		keys = append(keys, "life: {rate: "+lambda+"}")
	}
	if v["repair"] > 0 {
		keys = append(keys, "repair: {"+repair+"}")
	}
	return keys
}
