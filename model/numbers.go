package model

import (
	"cmp"
	"math"
	"path/filepath"
	"slices"
	"strings"

	"github.com/mcsim/mcsim/internal/input/expr"
	"github.com/mcsim/mcsim/internal/input/yamltree"
	"github.com/mcsim/mcsim/internal/text"
)

// kind says which numbers a key takes.
type kind struct {
	power     float64 // of time; NaN for any
	low, high float64
	whole     bool
	must      string // the range, in words
}

// admit reports whether x lies in the range. It returns x without the rounding
// error of a whole number, and without the sign of -0.
func (k kind) admit(x float64) (float64, bool) {
	if whole := math.Round(x); k.whole && math.Abs(x-whole) < 1e-9 {
		x = whole
	}
	if x == 0 {
		x = 0
	}
	return x, k.low <= x && x <= k.high && (!k.whole || x == math.Round(x))
}

const (
	tiny = 1e-300 // the least number above 0 that is safe to divide by
	huge = math.MaxFloat64
)

var (
	anyQuantity   = kind{math.NaN(), -huge, huge, false, "finite"}
	aTolerance    = kind{math.NaN(), 0, huge, false, "0 or more"}
	aNumber       = kind{0, -huge, huge, false, "finite"}
	aFactor       = kind{0, 0, huge, false, "0 or more"}
	aPositive     = kind{0, tiny, huge, false, "above 0"}
	aStress       = kind{0, 0, 1e100, false, "from 0 to 1e100"}
	aShare        = kind{0, 0, 1, false, "from 0 to 1"}
	aChance       = kind{0, tiny, 1, false, "above 0 and at most 1"}
	aLevel        = kind{0, tiny, math.Nextafter(1, 0), false, "above 0 and below 1"}
	aPercentile   = kind{0, tiny, math.Nextafter(1, 0), false, "above 0 and below 1, as in 10% or 0.9"}
	aTime         = kind{1, 0, huge, false, "finite and 0 or more"}
	aPositiveTime = kind{1, tiny, huge, false, "above 0"}
	aRate         = kind{-1, 0, huge, false, "0 or more"}
	moneyPerTime  = kind{-1, -huge, huge, false, "finite"}
	aCount        = kind{0, 1, maxUnits, true, "a whole number from 1 to the limit of 100000"}
	aStockSize    = kind{0, 0, maxUnits, true, "a whole number from 0 to the limit of 100000"}
	aPriority     = kind{0, -1e9, 1e9, true, "a whole number of at most 9 digits"}
)

// scalar returns the text of a number, after charging for the work of reading it.
func (r *reader) scalar(n *node, what string) string {
	if n.Kind != yamltree.Scalar || n.Text == "" {
		r.fail(n, "%s must be one number, not %s%s", what, describe(n), commaHint(n))
	}
	r.charge(n, len(n.Text))
	return n.Text
}

func commaHint(n *node) string {
	if len(n.Items) == 2 && n.Items[0].Kind == yamltree.Scalar && n.Items[1].Kind == yamltree.Scalar {
		return "; if the comma is a decimal comma, write a point"
	}
	return ""
}

func (r *reader) charge(n *node, work int) {
	if r.work += work; r.work > maxWork {
		r.fail(n, "the model passes the limit of %d characters of arithmetic to work out", maxWork)
	}
}

func (r *reader) failNumber(n *node, what string, err error) {
	r.fail(n, "cannot read %s as %s: %v", text.Quote(n.Text), what, err)
}

func (r *reader) number(n *node, what string, want kind) expr.Quantity {
	return r.scope.number(n, what, want)
}

func (s *scope) number(n *node, what string, want kind) expr.Quantity {
	q, err := s.eval(n, what, want)
	if err != nil {
		s.r.failNumber(n, what, err)
	}
	if i, bare := s.r.params.index[n.Text]; bare && i < len(s.r.m.Params) && math.Abs(want.power) == 1 {
		s.r.m.Params[i].Power = want.power
	}
	return s.r.check(n, what, q, want)
}

// check returns q if it is of the kind wanted. n is nil for a number that does
// not come from the file.
func (r *reader) check(n *node, what string, q expr.Quantity, want kind) expr.Quantity {
	if !math.IsNaN(want.power) && !q.Fits(want.power) {
		r.fail(n, "%s must be %s, but %s is %s", what, expr.Dimension(want.power), text.Quote(n.Text), expr.Dimension(q.Power))
	}
	var ok bool
	if q.Value, ok = want.admit(q.Value); !ok {
		written := ""
		if q.Varies {
			written = " (" + text.Quote(n.Text) + ")"
		}
		r.fail(n, "%s must be %s, not %v%s", what, want.must, q.Value, written)
	}
	return q
}

// numbers returns the values of a number, a range, or a list of those.
func (r *reader) numbers(n *node, what string, want kind) []float64 {
	var values []float64
	for _, item := range r.list(n, what) {
		some, err := expr.EvalRange(r.scalar(item, what), site{r.scope, item})
		if err != nil {
			r.failNumber(item, what, err)
		}
		const workPerStep = 200
		r.charge(item, workPerStep*(len(some)-1))
		for _, q := range some {
			values = append(values, r.check(item, what, q, want).Value)
		}
		if len(values) > maxTimes {
			r.fail(item, "%s passes the limit of %d values", what, maxTimes)
		}
	}
	return values
}

// ascending returns values checked, sorted and made distinct.
func (r *reader) ascending(values []float64, what string, want kind) []float64 {
	values = slices.Clone(values)
	for i, v := range values {
		values[i] = r.check(nil, what, expr.Quantity{Value: v}, want).Value
	}
	slices.Sort(values)
	if values = slices.Compact(values); len(values) > maxTimes {
		r.fail(nil, "%s passes the limit of %d values", what, maxTimes)
	}
	return values
}

var (
	leadingDigits = text.Pattern(`^[1-9]\d{0,2}$`)
	threeDigits   = text.Pattern(`^\d{3}(\.\d+)?\s*\pL*$`)
)

// warnOfThousands warns of a list that can be read as numbers with commas between their
// thousands, such as [8,760]. A longer one that ascends is more likely what it seems.
func (r *reader) warnOfThousands(list *node, what string) {
	items := list.Items
	if len(items) < 2 || strings.EqualFold(filepath.Ext(r.doc.file), ".json") {
		return
	}
	ascending := true
	for i, n := range items {
		if i > 0 {
			before := items[i-1]
			if n.Line != before.Line || n.Column != before.Column+len(before.Text)+1 {
				return
			}
			ascending = ascending && cmp.Or(len(before.Text)-len(n.Text), strings.Compare(before.Text, n.Text)) <= 0
		}
		goesOn := i > 0 && threeDigits().MatchString(n.Text)
		if begins := leadingDigits().MatchString(n.Text) && i+1 < len(items) && threeDigits().MatchString(items[i+1].Text); !begins && !goesOn {
			return
		}
	}
	if a, b := items[0].Text, items[1].Text; len(items) == 2 || !ascending {
		r.warn(list, "%s,%s in %s is read as two numbers; write %[1]s%[2]s for one, or put a space after the comma", a, b, what)
	}
}
