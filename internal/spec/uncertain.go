package spec

import (
	"fmt"
	"strings"

	"github.com/mcsim/mcsim/internal/numeric/deviate"
)

// Doubt says how well a param is known: by a distribution, or as a fuzzy number.
type Doubt struct {
	Law deviate.Law // nil for a fuzzy number
	// Fuzzy has the four corners of a trapezoid, in order. The middle two are equal in a triangle.
	Fuzzy [4]float64
	// Mix, for a param that is correlated with earlier ones, gives its normal score as
	// a sum over independent scores. It is a row of the Cholesky factor of the correlations.
	Mix []Weight
}

// Weight is that of the independent score of a param, by its place in Params.
type Weight struct {
	Param  int
	Factor float64
}

// Cut returns the range of the values whose membership is at least alpha.
func (d *Doubt) Cut(alpha float64) (low, high float64) {
	between := func(foot, top float64) float64 {
		if alpha == 1 {
			return top
		}
		return foot + float64(alpha*(top-foot))
	}
	return between(d.Fuzzy[0], d.Fuzzy[1]), between(d.Fuzzy[3], d.Fuzzy[2])
}

// Doubted returns the places in Params of the uncertain params, and of the fuzzy ones.
func (m *Model) Doubted() (uncertain, fuzzy []int) {
	for i, p := range m.Params {
		switch {
		case p.Doubt == nil:
		case p.Doubt.Law != nil:
			uncertain = append(uncertain, i)
		default:
			fuzzy = append(fuzzy, i)
		}
	}
	return uncertain, fuzzy
}

// PointValues returns the note that goes with figures which leave out the doubt about the params, if there is any.
func (m *Model) PointValues() []string {
	uncertain, fuzzy := m.Doubted()
	var taken []string
	if uncertain != nil {
		taken = append(taken, "the mean of "+m.ParamNames(uncertain))
	}
	if fuzzy != nil {
		taken = append(taken, "the peak of "+m.ParamNames(fuzzy))
	}
	if taken == nil {
		return nil
	}
	return []string{"these figures take " + strings.Join(taken, ", and ") + "; study.Uncertainty allows for the doubt about the params"}
}

// ParamNames lists a few params for a message.
func (m *Model) ParamNames(params []int) string {
	const most = 5
	var names []string
	for _, i := range params[:min(len(params), most)] {
		names = append(names, m.Params[i].Name)
	}
	if len(params) > most {
		names = append(names, fmt.Sprint(len(params)-most, " more"))
	}
	if last := len(names) - 1; last > 0 {
		return strings.Join(names[:last], ", ") + " and " + names[last]
	}
	return names[0]
}
