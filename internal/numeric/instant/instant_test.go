package instant

import "testing"

func TestStepsAddUp(t *testing.T) {
	const steps = 10_000_000
	var sum, residual float64
	for range steps {
		sum, residual = Add(sum, residual, 0.1)
	}
	if want := 1e6; After(sum, want) || After(want, sum) {
		t.Errorf("%d steps of 0.1 make %.17g", steps, sum)
	}
	if !After(1+1e-11, 1) || After(0, 0) {
		t.Error("instants are too long or too short")
	}
}
