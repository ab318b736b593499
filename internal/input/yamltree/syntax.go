package yamltree

import (
	"errors"
	"fmt"
	"io"
	"regexp"
	"strings"
	"unicode/utf8"

	"go.yaml.in/yaml/v4"

	"github.com/mcsim/mcsim/internal/input/expr"
	"github.com/mcsim/mcsim/internal/text"
)

const tooDeep = "the file passes the limit of nesting 200 deep"

// compose returns the root of the one document in source.
func compose(source string) (*yaml.Node, *Fault) {
	if err := checkSize(source); err != nil {
		return nil, err
	}
	loader, err := yaml.NewLoader(strings.NewReader(source))
	if err != nil {
		return nil, &Fault{Message: err.Error()}
	}
	var root *yaml.Node
	for {
		var document yaml.Node
		err := loader.Load(&document)
		switch {
		case errors.Is(err, io.EOF) && root == nil:
			return nil, &Fault{Message: "the file is empty"}
		case errors.Is(err, io.EOF):
			return root, nil
		case err != nil:
			return nil, explain(err, source)
		case len(document.Content) == 0 || isBlank(document.Content[0]):
		case root != nil:
			return nil, fault(document.Content[0], "a second YAML document starts here; a file holds one model")
		default:
			root = document.Content[0]
		}
	}
}

func isBlank(y *yaml.Node) bool { return y.Kind == yaml.ScalarNode && y.Value == "" && y.Style == 0 }

// bareUnit finds a name such as train[2].pump that has no quotes around it.
var bareUnit = regexp.MustCompile(`(?:^|[\s,\[])([^\s,"'\[\]{}]+\[\d+\](?:\.[^\s,\[\]{}]+|\[\d+\])*)`)

// explain turns an error of the YAML library into one that names the likely cause.
func explain(err error, source string) *Fault {
	var load *yaml.LoadError
	if !errors.As(err, &load) {
		return &Fault{Message: "the file is not valid YAML: " + err.Error()}
	}
	e := &Fault{Position{load.Mark.Line, load.Mark.Column}, "the file is not valid YAML: " + load.Message}
	if strings.Contains(load.Message, "max depth") {
		e.Message = tooDeep
		return e
	}
	number := 0
	for line := range strings.Lines(source) {
		number++
		indent := line[:len(line)-len(strings.TrimLeft(line, " \t"))]
		switch {
		case number != e.Line && number != load.ContextMark.Line:
		case strings.Contains(indent, "\t"):
			return &Fault{Position{number, 1}, "this line is indented with a tab; YAML needs spaces"}
		case strings.HasPrefix(line, "```"):
			return &Fault{Position{number, 1}, "this line is a Markdown fence, not YAML; delete it"}
		case bareUnit.MatchString(line) && strings.Contains(load.ContextMsg, "flow"):
			name := bareUnit.FindStringSubmatch(line)[1]
			e.Message = fmt.Sprintf("inside [] or {}, a name with brackets must be in quotes, as in %s", text.Quote(name))
			return e
		}
	}
	if load.ContextMsg != "" && load.ContextMark.Line > 0 {
		e.Message += fmt.Sprintf(" (%s that starts on line %d)", load.ContextMsg, load.ContextMark.Line)
	}
	if strings.Contains(load.Message, "mapping values are not allowed") {
		e.Message += "; check the indentation, and put text that holds \": \" in quotes"
	}
	return e
}

// checkCommas refuses a comma inside {} or [] that YAML took for the end of an
// entry though it was meant as part of a number or of a function's arguments.
func checkCommas(y *yaml.Node) *Fault {
	if y.Style&yaml.FlowStyle == 0 {
		return nil
	}
	inMap := y.Kind == yaml.MappingNode
	tight, spaced := (*yaml.Node)(nil), false
	for i := 1; i < len(y.Content); i++ {
		a, b := y.Content[i-1], y.Content[i]
		if inMap && i%2 == 1 || !isPlain(a) || !isPlain(b) {
			continue
		}
		if strings.Count(a.Value, "(") > strings.Count(a.Value, ")") {
			return fault(a, "a comma inside {} or [] cuts %s short; put the whole of it in quotes", text.Quote(a.Value))
		}
		if !isDigit(a.Value[len(a.Value)-1]) || !isDigit(b.Value[0]) || a.Line != b.Line {
			continue
		}
		touching := a.Column+utf8.RuneCountInString(a.Value)+1 == b.Column
		if touching && (inMap && isBlank(y.Content[i+1]) || !inMap && expr.SplitsNumber(a.Value, b.Value)) {
			return fault(a, "%s has a decimal comma or a comma between thousands; write numbers as 0.5 or 1000", text.Quote(a.Value+","+b.Value))
		}
		if touching && tight == nil && !strings.Contains(a.Value+b.Value, ".") {
			tight = a
		}
		spaced = spaced || !touching
	}
	if tight != nil && spaced && !inMap {
		return fault(tight, "only some commas in this list have a space after them, so the others look like decimal commas; write [0.5, 1.5], or space them all")
	}
	return nil
}

func isPlain(y *yaml.Node) bool { return y.Kind == yaml.ScalarNode && y.Style == 0 && y.Value != "" }

func isDigit(b byte) bool { return '0' <= b && b <= '9' }
