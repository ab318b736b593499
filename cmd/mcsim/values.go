package main

import (
	"math"
	"math/big"
	"regexp"
	"strings"
	"time"

	"github.com/mcsim/mcsim/internal/input/expr"
	"github.com/mcsim/mcsim/internal/spec"
	"github.com/mcsim/mcsim/internal/text"
)

var numeral = regexp.MustCompile(`^\+?(\d+(_\d+)*\.?\d*|\.\d+)([eE][+-]?\d{1,3})?$`)

// decimal reads a number that is not negative, without rounding it.
func decimal(written string) (*big.Rat, bool) {
	if written = strings.TrimSpace(written); !numeral.MatchString(written) {
		return nil, false
	}
	return new(big.Rat).SetString(strings.ReplaceAll(written, "_", ""))
}

// whole reads a flag such as 1e7 or 1_000. It returns fallback if the flag was not given.
func (c *call) whole(f flag, least, most, fallback uint64) (uint64, error) {
	if !c.has(f) {
		return fallback, nil
	}
	if x, ok := decimal(c.text(f)); ok && x.IsInt() && x.Num().IsUint64() {
		if n := x.Num().Uint64(); least <= n && n <= most {
			return n, nil
		}
	}
	hint := ""
	if strings.Contains(c.text(f), ",") {
		hint = "; write it without commas"
	}
	return 0, spec.Refuse("--%s must be a whole number from %d to %d, not %s%s", f.name, least, most, text.Quote(c.text(f)), hint)
}

// share reads a flag such as 0.95 or 95%. It returns 0 if the flag was not given.
func (c *call) share(f flag, example string) (float64, error) {
	if !c.has(f) {
		return 0, nil
	}
	digits, percent := strings.CutSuffix(strings.TrimSpace(c.text(f)), "%")
	if x, ok := decimal(digits); ok {
		if percent {
			x.Quo(x, big.NewRat(100, 1))
		}
		if share, _ := x.Float64(); share > 0 && share < 1 {
			return share, nil
		}
	}
	return 0, spec.Refuse("--%s must lie above 0 and below 1, written like %s, not %s", f.name, example, text.Quote(c.text(f)))
}

// duration reads a flag such as 30s, 1h30m or "2 days". It returns 0 if the flag was not given.
func (c *call) duration(f flag) (time.Duration, error) {
	if !c.has(f) {
		return 0, nil
	}
	d, err := time.ParseDuration(c.text(f))
	if err != nil {
		q, err := expr.Eval(c.text(f), unitsOnly("s"))
		if ns := q.Value * float64(time.Second); err == nil && q.Power == 1 && ns > 0 && ns < math.MaxInt64 {
			d = time.Duration(ns)
		}
	}
	if d <= 0 {
		return 0, spec.Refuse("--%s must be a time above 0 with its unit, like 30s, 5min or 2h, not %s", f.name, text.Quote(c.text(f)))
	}
	return d, nil
}

// unitsOnly is an expr.Scope that has a unit of time and no params.
type unitsOnly string

func (unitsOnly) Lookup(string) (expr.Quantity, bool) { return expr.Quantity{}, false }
func (unitsOnly) Names() []string                     { return nil }
func (unitsOnly) Shadows(string)                      {}

func (u unitsOnly) TimeUnit() expr.TimeUnit {
	unit, _ := expr.ParseTimeUnit(string(u)) // the zero unit stands for none
	return unit
}
