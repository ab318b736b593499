package lifedata

import (
	"regexp"
	"slices"
	"strings"

	"github.com/mcsim/mcsim/internal/input/table"
	"github.com/mcsim/mcsim/internal/text"
)

// Spaces, hyphens and underscores are dropped from a status before it is looked up.
var (
	failureWords  = vocabularyOf("f failed failure fail fails dead died death broken event uncensored ausgefallen ausfall defekt")
	survivorWords = vocabularyOf("s c suspended suspension suspend susp censored censor cens rightcensored survived survivor surviving survival " +
		"running stillrunning working stillworking operating operational inservice alive ok nofailure notfailed unfailed runout zensiert")
	yesWords = vocabularyOf("1 y yes t true ja oui sí si wahr vrai")
	noWords  = vocabularyOf("0 n no false nein non falsch faux")

	joints        = strings.NewReplacer(" ", "", "-", "", "_", "", "\u00a0", "")
	trailingZeros = regexp.MustCompile(`^(\d)[.,]0+$`)
	legend        = regexp.MustCompile(`\b([01])\s*[=:]\s*((?i:not? |right[ -])?\pL+)|((?i:not? |right[ -])?\pL+)\s*=\s*([01])\b`)
)

func statusKey(s string) string {
	if s == "" || s[0] == '-' || isDigit(s[0]) {
		return trailingZeros.ReplaceAllString(s, "$1")
	}
	return joints.Replace(strings.ToLower(s))
}

func isStatusWord(s string) bool { k := statusKey(s); return failureWords[k] || survivorWords[k] }

func isYesOrNo(s string) bool { k := statusKey(s); return yesWords[k] || noWords[k] }

// sense returns what a 1 or a yes means in the status column: a flag decides,
// then a legend such as "status (0 = failed)", then the name.
func (t *reading) sense() role {
	header := t.status.header
	if t.Columns.Censored != "" {
		return censoredRole
	}
	for _, m := range legend.FindAllStringSubmatch(header, 4) {
		if word := statusKey(m[2] + m[3]); isStatusWord(word) {
			if failureWords[word] == (m[1]+m[4] == "1") {
				return failedRole
			}
			return censoredRole
		}
	}
	switch named := t.status.role; {
	case t.Columns.Status != "" && named == censoredRole:
		return unclearRole
	case t.Columns.Status != "":
		return failedRole
	case named == failedRole && slices.Equal(wordsOf(brackets.ReplaceAllString(header, "")), []string{"status"}) && legend.MatchString(header):
		return unclearRole
	case named >= failedRole:
		return named
	}
	return unclearRole
}

const maxStatuses = 100

// statuses returns, for each value in the status column, whether it is a failure.
func (t *reading) statuses() (map[string]bool, error) {
	if t.status == nil {
		if len(t.Failed) > 0 {
			return nil, t.Refuse(t.top(), "ReadOptions.Failed needs a status column; name it with ReadOptions.StatusColumn")
		}
		return nil, nil
	}
	failed, keys := map[string]bool{}, vocabulary{}
	var firsts []table.Sighting
	for _, r := range t.Records {
		cell := r.Cell(t.status.index)
		// A row with no time is refused for that, which is the likelier cause.
		if _, seen := failed[cell]; !seen && len(firsts) <= maxStatuses && table.IsNumber(r.Cell(t.time.index)) {
			failed[cell], keys[statusKey(cell)], firsts = false, true, append(firsts, table.Sighting{Line: r.Line, Cell: cell})
		}
	}
	listed := vocabulary{}
	for _, value := range t.Failed {
		key := statusKey(table.Trim(value))
		if listed[key] = true; !keys[key] && len(firsts) <= maxStatuses {
			return nil, t.Refuse(t.top(), "ReadOptions.Failed: no row has the status %s in %s", text.Quote(value), t.status)
		}
	}
	sense := t.sense()
	for i, s := range firsts {
		key, quoted := statusKey(s.Cell), text.Quote(s.Cell)
		if key == "f" && keys["t"] && len(listed) == 0 {
			key = "false"
		}
		switch {
		case i == maxStatuses:
			return nil, t.Refuse(s.Line, "%s has more than %d different values, so it is no status", t.status, maxStatuses)
		case len(listed) > 0:
			failed[s.Cell] = listed[key]
		case failureWords[key] || survivorWords[key]:
			failed[s.Cell] = failureWords[key]
		case key == "":
			return nil, t.Refuse(s.Line, "the status in %s is empty; fill it in, or list the values that mean a failure with ReadOptions.Failed", t.status)
		case !yesWords[key] && !noWords[key]:
			return nil, t.Refuse(s.Line, "%s in %s is not a known status, such as 1 and 0, F and S, or failed and suspended; "+
				"list the values that mean a failure with ReadOptions.Failed, and all others are survivors", quoted, t.status)
		case sense == unclearRole:
			return nil, t.Refuse(s.Line, "%s in %s may mean a failure or a survivor; name the value that means a failure with ReadOptions.Failed", quoted, t.status)
		default:
			failed[s.Cell] = yesWords[key] == (sense == failedRole)
		}
		if failed[s.Cell] {
			t.data.FailedValues = append(t.data.FailedValues, s.Cell)
		} else {
			t.data.SurvivorValues = append(t.data.SurvivorValues, s.Cell)
		}
	}
	if columns := &t.data.Columns; sense == censoredRole {
		columns.Status, columns.Censored = "", columns.Status
	}
	return failed, nil
}
