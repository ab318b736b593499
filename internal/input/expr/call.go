package expr

import (
	"slices"
	"strings"

	"github.com/mcsim/mcsim/internal/text"
)

func (p *parser) call(word string) Quantity {
	name := strings.ToLower(word)
	if name == "if" {
		return p.choice()
	}
	if _, ok := several[name]; ok {
		return p.callSeveral(name)
	}
	f, ok := unary[name]
	if !ok && name != "min" && name != "max" {
		hint := text.DidYouMean(word, functionNames)
		if hint == "" {
			hint = "; the functions are " + strings.Join(functionNames, ", ")
		}
		p.fail("unknown function %s%s", text.Quote(word), hint)
	}
	a := p.nested(p.sum)
	if ok {
		if p.peek() == ',' {
			p.fail("%s takes one argument, and a number takes no decimal comma", name)
		}
		p.closeBracket()
		return p.join(f.apply(a.Value), a.Power*f.power, a, Quantity{})
	}
	if p.peek() == ')' {
		p.fail("%s takes two or more arguments", name)
	}
	for p.take(',') {
		b := p.nested(p.sum)
		if name == "min" {
			a = p.alike(min(a.Value, b.Value), a, b)
		} else {
			a = p.alike(max(a.Value, b.Value), a, b)
		}
	}
	p.closeBracket()
	return a
}

func (p *parser) callSeveral(name string) Quantity {
	var values []float64
	varies := false
	for more := true; more; more = p.take(',') {
		q := p.nested(p.sum)
		values, varies = append(values, q.Value), varies || q.Varies
	}
	p.closeBracket()
	f := several[name]
	if !slices.Contains(f.counts, len(values)) {
		p.fail("%s does not take %d arguments", name, len(values))
		return Quantity{}
	}
	return p.join(f.apply(values), 0, Quantity{Varies: varies}, Quantity{})
}

// choice reads if(c, a, b) or if(c, a, d, b, ..., otherwise): the value after the
// first condition that is not 0. What is not chosen need have no finite value.
func (p *parser) choice() Quantity {
	var chosen Quantity
	decided, varies := false, false
	read := func(counts bool) Quantity {
		undefined := p.undefined
		q := p.nested(p.sum)
		p.undefined, varies = undefined || counts && p.undefined, varies || q.Varies
		return q
	}
	for cases := 0; ; cases++ {
		q := read(!decided)
		if !p.take(',') {
			if p.closeBracket(); cases == 0 {
				break
			}
			if !decided {
				chosen = q
			}
			chosen.Varies = varies
			return chosen
		}
		holds := !decided && q.Value != 0
		if q = read(holds); holds {
			chosen, decided = q, true
		}
		if !p.take(',') {
			break
		}
	}
	p.fail("if takes a condition and a value, once or more, and then the value for all other cases")
	return Quantity{}
}
