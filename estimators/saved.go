package estimators

import (
	"encoding/json"
	"errors"
	"math"
	"slices"
)

// savedMean is the JSON of a Mean, and with the higher powers of a Moments.
type savedMean struct {
	N         int64 `json:"n,omitempty"`
	Lost      bool  `json:"lost,omitempty"`
	Sum       sum   `json:"sum,omitempty"`
	Squares   sum   `json:"squares,omitempty"`
	LostShape bool  `json:"lost_shape,omitempty"`
	Cubes     sum   `json:"cubes,omitempty"`
	Fourths   sum   `json:"fourths,omitempty"`
}

type savedRatio struct {
	X       Mean  `json:"x"`
	Y       Mean  `json:"y"`
	Cross   sum   `json:"cross,omitempty"`
	NonZero int64 `json:"non_zero,omitempty"`
}

var errRange = errors.New("a tally holds a number out of range")

// outOfRange checks a sum that was read. Its terms do not overlap, so it has at
// most one for each binary place.
func (s sum) outOfRange() bool {
	const places = 2098
	return len(s) > places || slices.ContainsFunc(s, func(x float64) bool { return !(math.Abs(x) < 1e300) })
}

// MarshalJSON implements [json.Marshaler]. Like the others it has a value
// receiver, or a tally that is passed by value would be saved as {}.
func (m Moments) MarshalJSON() ([]byte, error) {
	return json.Marshal(savedMean{m.mean.n, m.mean.overflowed, m.mean.sum, m.mean.squares, m.overflowed, m.cubes, m.fourths})
}

// UnmarshalJSON implements [json.Unmarshaler].
func (m *Moments) UnmarshalJSON(text []byte) error {
	var s savedMean
	if err := json.Unmarshal(text, &s); err != nil {
		return err
	}
	if s.N < 0 || slices.ContainsFunc([]sum{s.Sum, s.Squares, s.Cubes, s.Fourths}, sum.outOfRange) {
		return errRange
	}
	*m = Moments{Mean{s.N, s.Lost, s.Sum, s.Squares}, s.LostShape, s.Cubes, s.Fourths}
	return nil
}

// MarshalJSON implements [json.Marshaler].
func (m Mean) MarshalJSON() ([]byte, error) { return Moments{mean: m}.MarshalJSON() }

// UnmarshalJSON implements [json.Unmarshaler].
func (m *Mean) UnmarshalJSON(text []byte) error {
	var all Moments
	err := all.UnmarshalJSON(text)
	*m = all.mean
	return err
}

// MarshalJSON implements [json.Marshaler].
func (r Ratio) MarshalJSON() ([]byte, error) {
	return json.Marshal(&savedRatio{r.x, r.y, r.cross, r.nonZero})
}

// UnmarshalJSON implements [json.Unmarshaler].
func (r *Ratio) UnmarshalJSON(text []byte) error {
	var s savedRatio
	if err := json.Unmarshal(text, &s); err != nil {
		return err
	}
	if s.Cross.outOfRange() || s.NonZero < 0 || s.NonZero > s.X.n {
		return errRange
	}
	*r = Ratio{s.X, s.Y, s.Cross, s.NonZero}
	return nil
}
