package engine

import (
	"reflect"
	"testing"

	"github.com/mcsim/mcsim/internal/exact/statespace"
)

// States 1 and 2 are alike. State 3 differs from them only in where its successor
// leads, and state 6 only in its level.
func TestLumpMergesOnlyWhatRunsCannotTellApart(t *testing.T) {
	up, down, short := level{}, level{down: 1}, level{short: 0.5}
	got, levels := lump(&statespace.Chain{
		Start: []statespace.Entry{{State: 3, Chance: 1}},
		Row:   []int{0, 4, 6, 8, 10, 11, 12, 14},
		To:    []int32{1, 2, 3, 6, 2, 4, 1, 4, 1, 5, 0, 3, 1, 4},
		Rate:  []float64{1, 2, 4, 8, 7, 5, 7, 5, 7, 5, 9, 9, 7, 5},
	}, []level{up, up, up, up, down, down, short})
	want := &statespace.Chain{
		Start: []statespace.Entry{{State: 2, Chance: 1}},
		Row:   []int{0, 3, 5, 7, 8, 9, 11},
		To:    []int32{1, 2, 5, 1, 3, 1, 4, 0, 2, 1, 3},
		Rate:  []float64{3, 4, 8, 7, 5, 7, 5, 9, 9, 7, 5},
	}
	if !reflect.DeepEqual(got, want) || !reflect.DeepEqual(levels, []level{up, up, up, down, down, short}) {
		t.Errorf("got %v with %v, want %v", got, levels, want)
	}
}
