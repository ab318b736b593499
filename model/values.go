package model

import (
	"fmt"
	"math"
	"reflect"
	"slices"
	"strconv"
	"strings"
	"time"
	"unicode/utf8"

	"github.com/mcsim/mcsim/internal/text"
	"github.com/mcsim/mcsim/rng"
)

// Map holds keys of the model file with their values, for [New]. Its keys are
// taken in alphabetical order.
type Map map[string]any

// Ordered is a map whose keys stay in the order written, one in each element,
// as in Ordered{{"working": "up"}, {"failed": "down"}}. The states of a diagram
// need it, since the diagram starts in the first.
type Ordered []Map

// New builds a model from Go values. They have the keys and the layout of a
// model file, and pass the same checks. A value is one of these:
//
//   - a number, a bool, or a string, which may be an expression such as "2*mtbf";
//   - a [time.Duration], if the model has a time_unit;
//   - an [rng.Dist];
//   - a slice of values;
//   - an [Ordered], or a [Map] or any other map from strings to values.
//
// An error names the path to the fault, such as components.pump.life, in place
// of a line. The model keeps no reference to the values.
func New(values Map) (_ *Model, err error) {
	defer catch(&err)
	w := &writer{places: places{{}}}
	w.line(0, "", "---")
	w.value(0, 0, values)
	return read(&document{file: builtName, source: []byte(w.text.String() + "\n"), places: w.places})
}

// builtName stands for the file of a model that has none.
const builtName = "model"

// places holds, for each line that a writer wrote, the line that it stands
// under and the key or index that leads from there. Line 0 is the whole model.
type places []struct {
	parent int
	step   string
}

// fault blames the value on a line by its path.
func (p places) fault(line int, message string) *Error {
	path := ""
	for line = min(line, len(p)-1); line > 0; line = p[line].parent {
		path = p[line].step + path
	}
	if path != "" {
		message = strings.TrimPrefix(path, ".") + ": " + message
	}
	return &Error{File: builtName, Message: message}
}

// writer turns Go values into YAML, with a line for each key and each item. It
// knows no key but states, so a new key of the model file needs nothing here.
type writer struct {
	text   strings.Builder
	places places
}

func (w *writer) fail(line int, format string, args ...any) {
	panic(w.places.fault(line, fmt.Sprintf(format, args...)))
}

// line starts a line under another, and returns its number.
func (w *writer) line(parent int, step, start string) int {
	if w.text.Len() > maxFileSize {
		w.fail(0, "as a file, the model passes the limit of %d MiB", maxFileSize>>20)
	}
	if w.text.Len() > 0 {
		w.text.WriteByte('\n')
	}
	w.text.WriteString(start)
	w.places = append(w.places, places{{parent, step}}...)
	return len(w.places) - 1
}

// value ends the given line with a value, and writes its members under it.
func (w *writer) value(line, depth int, value any) {
	if depth > 3*maxDepth { // a block takes a map and a list
		w.fail(0, "the values are nested too deep, or one of them holds itself")
	}
	switch v := value.(type) {
	case time.Duration:
		value = strconv.FormatFloat(v.Seconds(), 'g', -1, 64) + " s"
	case rng.Dist:
		if err := v.Check(); err != nil {
			w.fail(line, "%v", err)
		}
		value = distValue(v)
	case Ordered:
		for _, entry := range v {
			if len(entry) != 1 {
				w.fail(line, "each element of an Ordered holds one key, not %d", len(entry))
			}
			w.entries(line, depth, reflect.ValueOf(entry))
		}
		w.markEmpty(line, " {}")
		return
	}
	switch v := reflect.ValueOf(value); {
	case v.Kind() == reflect.Map && v.Type().Key().Kind() == reflect.String:
		w.entries(line, depth, v)
		w.markEmpty(line, " {}")
	case v.Kind() == reflect.Slice || v.Kind() == reflect.Array:
		for i := range v.Len() {
			w.value(w.line(line, fmt.Sprintf("[%d]", i), strings.Repeat("  ", depth)+"-"), depth+1, v.Index(i).Interface())
		}
		w.markEmpty(line, " []")
	default:
		w.text.WriteString(" " + w.scalar(line, v))
	}
}

// markEmpty ends a line that has got no members.
func (w *writer) markEmpty(line int, mark string) {
	if max(line, 1) == len(w.places)-1 {
		w.text.WriteString(mark)
	}
}

func (w *writer) entries(parent, depth int, m reflect.Value) {
	keys := m.MapKeys()
	slices.SortFunc(keys, func(a, b reflect.Value) int { return strings.Compare(a.String(), b.String()) })
	for _, key := range keys {
		line := w.line(parent, "."+key.String(), strings.Repeat("  ", depth)+w.scalar(parent, key)+":")
		value := m.MapIndex(key).Interface()
		if v := reflect.ValueOf(value); strings.EqualFold(key.String(), "states") && v.Kind() == reflect.Map && v.Len() > 1 {
			w.fail(line, "a diagram starts in its first state, and a Go map has no order; give the states as a model.Ordered")
		}
		w.value(line, depth+1, value)
	}
}

var plainWord = text.Pattern(`^\w[\w.-]*$`)

func (w *writer) scalar(line int, v reflect.Value) string {
	switch {
	case !v.IsValid():
		w.fail(line, "the value is nil; give one, or leave the key out")
	case v.Kind() == reflect.Bool:
		return strconv.FormatBool(v.Bool())
	case v.CanInt():
		return strconv.FormatInt(v.Int(), 10)
	case v.CanUint():
		return strconv.FormatUint(v.Uint(), 10)
	case v.CanFloat():
		if math.IsNaN(v.Float()) || math.IsInf(v.Float(), 0) {
			w.fail(line, "a number must be finite, not %v", v.Float())
		}
		return strconv.FormatFloat(v.Float(), 'g', -1, v.Type().Bits())
	case v.Kind() != reflect.String:
		w.fail(line, "a model cannot hold a value of type %v", v.Type())
	case !utf8.ValidString(v.String()):
		w.fail(line, "the text %q is not UTF-8", v.String())
	case plainWord().MatchString(v.String()):
		return v.String()
	}
	return strconv.Quote(v.String()) // YAML has all of Go's escapes
}

// distValue returns a distribution as a model file has it.
func distValue(d rng.Dist) any {
	if d.Sigma == 0 && (d.Family == rng.Normal || d.Family == rng.Lognormal) {
		return Map{"fixed": d.Mean()} // a file may not leave these without spread
	}
	switch d.Family {
	case rng.Exponential:
		return Map{"rate": d.Rate}
	case rng.Weibull:
		return Map{"weibull": Map{"shape": d.Shape, "scale": d.Scale, "location": d.Location}}
	case rng.Lognormal:
		return Map{"lognormal": Map{"mu": d.Mu, "sigma": d.Sigma}}
	case rng.Normal:
		return Map{"normal": Map{"mean": d.Mu, "stddev": d.Sigma}}
	case rng.Gamma:
		return Map{"gamma": Map{"shape": d.Shape, "scale": d.Scale}}
	case rng.Uniform:
		return Map{"uniform": Map{"min": d.Min, "max": d.Max}}
	case rng.Triangular:
		return Map{"triangular": Map{"min": d.Min, "mode": d.Mode, "max": d.Max}}
	case rng.Empirical:
		return Map{"empirical": d.Sample.Times()}
	case rng.Fixed:
		return Map{"fixed": d.Location}
	case rng.Never:
	}
	return "never"
}
