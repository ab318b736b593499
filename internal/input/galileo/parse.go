package galileo

import (
	"slices"
	"strconv"
	"strings"

	"github.com/mcsim/mcsim/internal/text"
)

// gateWords are the gate words that hold no number.
var gateWords = map[string]kind{
	"and": and, "or": or,
	"pand": pand, "pand-incl": pand, "pand<=": pand, "pand-excl": pand, "pand<": pand,
	"por": por, "por-incl": por, "por<=": por, "por-excl": por, "por<": por,
	"wsp": spare, "csp": spare, "hsp": spare, "spare": spare,
	"fdep": dependency, "seq": sequence, "mutex": exclusion,
}

var (
	votingWord     = text.Pattern(`^(?:(\d+)of(\d+)|vot(\d+))$`)
	inspectionWord = text.Pattern(`^\d*insp`)
	foreignWord    = text.Pattern(`^(sand|ru|\d*rep[\d.].*)$`)
)

// parse reads the statements of a tree, and does not yet follow its names.
func parse(source string) (*tree, *Remark) {
	statements, fault := scan(source)
	t := &tree{byName: map[string]*element{}}
	for i := 0; i < len(statements) && fault == nil; i++ {
		fault = t.readStatement(statements[i])
	}
	if fault == nil && t.toplevel.line == 0 {
		fault = remark(0, "the tree has no top event; name it as in: toplevel \"System\";")
	}
	return t, fault
}

func (t *tree) readStatement(words []word) *Remark {
	first := words[0]
	if len(words) == 1 {
		return remark(first.line, "%s stands alone; a gate and its children, or attributes such as lambda=0.5, must follow a name", text.Quote(first.text))
	}
	// An element may itself be called toplevel or param.
	if keyword := strings.ToLower(first.text); !first.quoted && !words[1].isAttribute() && (len(words) == 2 || !isGate(words[1])) {
		switch {
		case keyword == "param":
			return remark(first.line, "param %s is not supported, as it has no value; write a number in its place", text.Quote(words[1].text))
		case keyword != "toplevel":
		case len(words) > 2:
			return remark(first.line, "toplevel takes one name; is a \";\" missing after %s?", text.Quote(words[1].text))
		case t.toplevel.line > 0:
			return remark(first.line, "a second toplevel; the first is on line %d", t.toplevel.line)
		default:
			t.toplevel = words[1]
			return nil
		}
	}
	name, fault := first.name()
	if fault != nil {
		return fault
	}
	if other := t.byName[name]; other != nil {
		return remark(first.line, "%s is defined twice; the first is on line %d", text.Quote(name), other.line)
	}
	e := t.add(name, first.line)
	if words[1].isAttribute() && !isGate(words[1]) {
		return e.readAttributes(words[1:])
	}
	e.listed = words[2:]
	if i := slices.IndexFunc(e.listed, word.isAttribute); i >= 0 {
		_, fault = e.listed[i].name() // before the event's name is reported as unknown
		return fault
	}
	return e.readGate(words[1])
}

func isGate(w word) bool {
	lower := strings.ToLower(w.text)
	_, known := gateWords[lower]
	return !w.quoted && (known || strings.HasPrefix(lower, "pdep=") || votingWord().MatchString(lower))
}

func (e *element) readGate(w word) (fault *Remark) {
	e.word, e.chance = strings.ToLower(w.text), 1
	if known, ok := gateWords[e.word]; ok {
		e.kind = known
		return nil
	}
	if written, ok := strings.CutPrefix(e.word, "pdep="); ok {
		e.kind, e.word = dependency, "pdep"
		e.chance, fault = e.number(w.line, "pdep", written, aChance)
		return fault
	}
	if found := votingWord().FindStringSubmatch(e.word); found != nil {
		// Atoi gives the largest int for more digits than fit, which is refused like any other.
		e.kind = voting
		e.votes, _ = strconv.Atoi(found[1] + found[3])
		if n, _ := strconv.Atoi(found[2]); found[2] != "" && n != len(e.listed) {
			return remark(w.line, "%s is %s, but has %d children", e, text.Quote(w.text), len(e.listed))
		}
		return nil
	}
	switch {
	case inspectionWord().MatchString(e.word):
		return remark(w.line, "%s is an inspection (%s), and insp is not supported", e, text.Quote(w.text))
	case foreignWord().MatchString(e.word):
		return remark(w.line, "the gate %s of %s is not supported", text.Quote(w.text), e)
	case e.word == "pdep":
		return remark(w.line, "%s needs its probability, as in pdep=0.2", e)
	}
	return remark(w.line, "unknown gate %s in %s; the gates are and, or, KofN, votK, pand, por, wsp, csp, hsp, fdep, pdep=P, seq and mutex, "+
		"and an event has attributes such as lambda=0.5", text.Quote(w.text), e)
}
