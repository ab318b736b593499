package lifedata

import (
	"regexp"
	"slices"
	"strings"
	"unicode"

	"github.com/mcsim/mcsim/internal/input/expr"
	"github.com/mcsim/mcsim/internal/input/table"
)

// role is what a header says that its column holds.
type role int

const (
	noRole    role = iota
	labelRole      // names, serial numbers and dates
	timeRole
	entryRole
	countRole
	failedRole   // 1 is a failure
	censoredRole // 1 is a survivor
	unclearRole  // a status in which 1 may be either
)

// vocabulary is a set of words in lower case.
type vocabulary map[string]bool

func vocabularyOf(words string) vocabulary {
	v := vocabulary{}
	for w := range strings.FieldsSeq(words) {
		v[w] = true
	}
	return v
}

func (v vocabulary) hasAny(words []string) bool {
	return slices.ContainsFunc(words, func(w string) bool { return v[w] })
}

var (
	timeNames = vocabularyOf("time times age ages life lives lifetime lifetimes lifespan duration ttf tbf runtime uptime " +
		"hours hour hrs hr seconds minutes days weeks months years cycles kilocycles revolutions km kilometres kilometers " +
		"miles mileage distance odometer stop exit zeit lebensdauer laufzeit betriebsstunden stunden temps durée heures tiempo horas tempo")
	entryNames    = vocabularyOf("entry entered enter truncation truncated")
	startNames    = vocabularyOf("start started begin initial from left t0")
	countNames    = vocabularyOf("count counts n qty quantity number num freq frequency units items pcs anzahl nombre cantidad")
	failedNames   = vocabularyOf("failed failure failures fail event dead died death broken status ausgefallen ausfall")
	censoredNames = vocabularyOf("censored suspended suspension suspensions survived survivor survivors running working alive zensiert")
	// Books and programs disagree on whether 1 in a "censor" column is a failure.
	unclearNames = vocabularyOf("censor censoring cens uncensored")
	labelNames   = vocabularyOf("id serial sn no nr index row name date datum timestamp unit item part asset batch lot")
	fillers      = vocabularyOf("is has was of in at the or right unit item code flag indicator state type not non")

	brackets  = regexp.MustCompile(`\([^)]*\)|\[[^\]]*\]`)
	camelHump = regexp.MustCompile(`(\p{Ll})(\p{Lu}\p{Ll})`)
)

// wordsOf cuts a header such as "TimeToFailure_h" into words in lower case.
func wordsOf(header string) []string {
	header = strings.ToLower(camelHump.ReplaceAllString(header[:min(len(header), 200)], "$1 $2"))
	return strings.FieldsFunc(header, func(r rune) bool { return !unicode.IsLetter(r) && !unicode.IsDigit(r) })
}

func roleOf(header string) role {
	words := wordsOf(brackets.ReplaceAllString(header, " "))
	// "failure mode" and "part number" are neither a status nor a count.
	only := func(v vocabulary) bool {
		return v.hasAny(words) && !slices.ContainsFunc(words, func(w string) bool {
			return !v[w] && !fillers[w] && !failedNames[w]
		})
	}
	switch {
	case slices.Contains(words, "date"):
		return labelRole
	case entryNames.hasAny(words) && !labelNames.hasAny(words):
		return entryRole
	case timeNames.hasAny(words) && startNames.hasAny(words):
		return noRole
	case timeNames.hasAny(words), slices.Equal(words, []string{"t"}):
		return timeRole
	case only(unclearNames), (only(failedNames) || only(censoredNames)) && vocabularyOf("not non").hasAny(words):
		return unclearRole
	case only(censoredNames) && slices.ContainsFunc(words, func(w string) bool { return failedNames[w] && w != "status" }):
		return unclearRole
	case only(censoredNames):
		return censoredRole
	case only(failedNames):
		return failedRole
	case labelNames.hasAny(words), header == "#":
		return labelRole
	case only(countNames) && !failedNames.hasAny(words):
		return countRole
	}
	return noRole
}

// rolesNamed counts the different parts that the cells would play as a header.
func rolesNamed(cells []string) int {
	named := map[role]bool{}
	for _, cell := range cells[:min(len(cells), 1000)] {
		if r := roleOf(cell); r > labelRole {
			named[r] = true
		}
	}
	return len(named)
}

// timeUnitOf finds the unit in "hours" or "Age (h)", but not in "Age (1000 h)".
func timeUnitOf(header string) string {
	found := ""
	for _, w := range wordsOf(header) {
		if u, err := expr.ParseTimeUnit(w); err == nil && found == "" {
			found = u.Name
		} else if err == nil || strings.ContainsAny(w, "0123456789") || multiples[w] {
			return ""
		}
	}
	return found
}

var (
	multiples = vocabularyOf("k kilo hundred hundreds thousand thousands million millions")
)

// findHeader leaves the header, if there is one, in t.header and the data in
// t.Records. The header is the line above the data that names the most parts.
func (t *reading) findHeader() error {
	best, most, figures := -1, -1, false
	for i, r := range t.Records[:min(len(t.Records), 1000)] {
		comment := table.IsComment(r)
		if !comment && table.IsNumber(r.Cells[0]) {
			break
		}
		if slices.ContainsFunc(r.Cells, table.IsFigure) {
			figures = figures || !comment
			continue
		}
		score := 2 * rolesNamed(r.Cells)
		if t.Columns.Time != "" && slices.ContainsFunc(r.Cells, func(s string) bool { return strings.EqualFold(s, t.Columns.Time) }) {
			score += 2
		}
		switch {
		case comment && (score == 0 || len(r.Cells) == 1):
			continue
		case comment: // "# time,failed" is the header only for want of another
			score = 1
		case score == 0 && (figures || r.Cells[0] != "" && isDigit(r.Cells[0][0])):
			continue // a row of data with a slip in it
		case score > 0 && len(r.Cells) > 1:
			score++
		}
		if score > most || score == most && !figures {
			best, most = i, score
		}
	}
	if best >= 0 {
		t.title, t.header = t.Records[:best], t.Records[best]
	}
	hidden, firstHidden := 0, 0
	t.Records = slices.DeleteFunc(t.Records[best+1:], func(r table.Record) bool {
		if !table.IsComment(r) {
			return slices.Equal(r.Cells, t.header.Cells) // files joined end to end repeat it
		}
		if slices.ContainsFunc(r.Cells[1:], table.IsNumber) {
			if hidden++; hidden == 1 {
				firstHidden = r.Line
			}
		}
		return true
	})
	if hidden > 0 {
		t.Warn(firstHidden, "this line holds numbers but starts with #, so it was skipped as a comment (%d such in all)", hidden)
	}
	if len(t.Records) == 0 {
		return t.Refuse(t.header.Line, "there are no rows of data")
	}
	return nil
}
