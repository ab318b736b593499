package fit_test

import (
	"errors"
	"math"
	"reflect"
	"strings"
	"testing"

	"github.com/mcsim/mcsim/fit"
	"github.com/mcsim/mcsim/result"
)

func TestValuesFitAsTheirFileDoes(t *testing.T) {
	file, err := fit.Parse("a.csv", []byte("time,failed,count,entry\n10,1,2,0\n30,1,1,5\n50,0,3,0\n70,1,0,0\n"), fit.ReadOptions{})
	if err != nil {
		t.Fatal(err)
	}
	values, err := fit.NewData(fit.Failure(10).Count(2), fit.Failure(30).Entry(5), fit.Survivor(50).Count(3), fit.Failure(70).Count(0))
	if err != nil {
		t.Fatal(err)
	}
	want, _ := fit.Run(t.Context(), file, fit.Options{Confidence: 0.9})
	got, err := fit.Run(t.Context(), values, fit.Options{Confidence: 0.9})
	if err != nil || !reflect.DeepEqual(got.Fits, want.Fits) || got.Confidence != 0.9 || got.Data.Failures != 3 || got.Data.LateEntries != 1 {
		t.Errorf("got %+v and %v, want %+v", got, err, want)
	}
}

func TestMisuseIsRefused(t *testing.T) {
	refusal := func(_ any, err error) error { return err }
	two, _ := fit.NewData(fit.Failure(1), fit.Failure(2))
	for want, err := range map[string]error{
		"observation 2 is neither": refusal(fit.NewData(fit.Failure(1), fit.Observation{}.Count(2))),
		"the time is -1":           refusal(fit.NewData(fit.Survivor(-1))),
		"the time is NaN":          refusal(fit.NewData(fit.Failure(math.NaN()))),
		"the time is +Inf":         refusal(fit.NewData(fit.Survivor(math.Inf(1)))),
		"age at entry -2":          refusal(fit.NewData(fit.Failure(1).Entry(-2))),
		"is not below the time":    refusal(fit.NewData(fit.Failure(1).Entry(2))),
		"a failure at time 0":      refusal(fit.NewData(fit.Failure(0))),
		"cannot be -1":             refusal(fit.NewData(fit.Failure(1).Count(-1))),
		"add up to more than":      refusal(fit.NewData(fit.Failure(1).Count(math.MaxInt64))),
		"there are no data":        refusal(fit.Run(t.Context(), nil, fit.Options{})),
		"there are no failures":    refusal(fit.Run(t.Context(), &fit.Data{}, fit.Options{})),
		"between 0 and 1, not 95":  refusal(fit.Run(t.Context(), two, fit.Options{Confidence: 95})),
	} {
		if !errors.As(err, new(*result.InputError)) || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want a refusal with %q", err, want)
		}
	}
	_, err := fit.Parse("a.csv", []byte("time\n5\n-6\n"), fit.ReadOptions{})
	if fault, ok := errors.AsType[*result.InputError](err); !ok || fault.File != "a.csv" || fault.Line != 3 {
		t.Errorf("got %#v, want a refusal of line 3 of a.csv", err)
	}
}
