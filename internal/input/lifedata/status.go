package lifedata

import (
	"strings"

	"github.com/mcsim/mcsim/internal/input/table"
	"github.com/mcsim/mcsim/internal/text"
)

// outcome is what a row says became of its units.
type outcome int

const (
	unsaid outcome = iota
	survived
	failed       // this and all below are failures
	failedAtTime // where other rows are marked as intervals
	failedBefore // left-censored
	failedBetween
)

const working = "running stillrunning working stillworking operating operational inservice stillinservice inoperation inuse active alive ok läuft inbetrieb"

// Spaces, hyphens and underscores are dropped from a status before it is looked up.
var (
	failureWords  = vocabularyOf("f failed failure fail fails dead died death broken breakdown event uncensored exact ausgefallen ausfall defekt")
	workingWords  = vocabularyOf(working)
	survivorWords = vocabularyOf(working + " s c rc suspended suspension suspend susp censored censor cens right rightcensored survived survivor surviving survival " +
		"nofailure notfailed unfailed runout zensiert")
	leftWords  = vocabularyOf("l lc left leftcensored")
	foundWords = vocabularyOf("l lc left leftcensored i ic interval intervalcensored")
	yesWords   = vocabularyOf("1 y yes t true ja oui sí si wahr vrai")
	noWords    = vocabularyOf("0 n no false nein non falsch faux")
	infinite   = vocabularyOf("inf +inf -inf infinity ∞")
	// emptyWords stand in a cell for the lack of a value.
	emptyWords = vocabularyOf("* - -- --- – — n/a na nan nat null none nil ongoing present current open 0000-00-00")
	// plannedWords name the removal of a unit that still worked.
	plannedWords = vocabularyOf("pm preventive preventative planned scheduled proactive nff")
	// removalWords name a removal that may or may not have been for a failure.
	removalWords = vocabularyOf("upgrade upgraded sold retired decommissioned obsolete overhaul transferred relocated modification convenience opportunity opportunistic " +
		"stolen lost withdrawn expired expiry")

	joints        = strings.NewReplacer(" ", "", "-", "", "_", "", "\u00a0", "")
	trailingZeros = text.Pattern(`^(\d)[.,]0+$`)
	legend        = text.Pattern(`\b([01])\s*[=:]\s*((?i:not? |right[ -])?\pL+)|((?i:not? |right[ -])?\pL+)\s*=\s*([01])\b`)
	noFailure     = text.Pattern(`(?i)\b(still|in (service|operation|use)|not? (yet )?(fail|fault|defect)\w*|has not|did not|suspen\w+|censor\w*|surviv\w+|end of (test|study)|` +
		`test (stopped|ended)|good condition|(working|running) (fine|ok|well|normally))\b`)
)

func statusKey(s string) string {
	if s == "" || s[0] == '-' || isDigit(s[0]) {
		return trailingZeros().ReplaceAllString(s, "$1")
	}
	return joints.Replace(strings.ToLower(s))
}

func isStatusWord(s string) bool {
	k := statusKey(s)
	return failureWords[k] || survivorWords[k] || foundWords[k]
}

func isFailureWord(s string) bool { return failureWords[statusKey(s)] }

// isFoundWord is true of the statuses of a failure that was found some time after it came.
func isFoundWord(s string) bool { return foundWords[statusKey(s)] }

func isYesOrNo(s string) bool { k := statusKey(s); return yesWords[k] || noWords[k] }

func isStatus(s string) bool { return isStatusWord(s) || isYesOrNo(s) }

// isOpen reports whether a cell of ages, dates or modes says that there is none.
func isOpen(s string) bool {
	if s == "" || isDigit(s[0]) {
		return s == "" || s == "0000-00-00"
	}
	k := statusKey(s)
	return emptyWords[k] || infinite[k] || len(k) > 1 && survivorWords[k]
}

var failureHints = vocabularyOf("un non not failed failure fault broken found")

func isPlanned(s string) bool {
	words := wordsOf(s)
	return plannedWords.hasAny(words) && !failureHints.hasAny(words) && len(words) <= 3 || statusKey(s) == "nofaultfound"
}

// suggestsSurvivor reports whether some words may say that a unit did not fail.
func suggestsSurvivor(s string) bool {
	words := wordsOf(s)
	return len(s) > 1 && (survivorWords[statusKey(s)] || plannedWords.hasAny(words) || removalWords.hasAny(words) || noFailure().MatchString(s))
}

// meaningOfYes returns what a 1 or a yes means in the status column: a flag decides,
// then a legend such as "status (0 = failed)", then the name.
func (t *reading) meaningOfYes() outcome {
	c := t.status.column
	if t.CensoredColumn != "" {
		return survived
	}
	for _, m := range legend().FindAllStringSubmatch(c.header, 4) {
		if word := statusKey(m[2] + m[3]); failureWords[word] || survivorWords[word] {
			if failureWords[word] == (m[1]+m[4] == "1") {
				return failed
			}
			return survived
		}
	}
	plain := (c.namesStatus() || c.tallies(failureWord)) && !c.has(unclearWord|notWord) && (!c.has(survivorWord) || !c.has(failureWord))
	switch {
	case plain && c.has(survivorWord) && t.StatusColumn == "":
		return survived
	case plain && c.has(survivorWord):
		return unsaid
	case t.StatusColumn != "":
		return failed
	case !plain, c.topics == statusWord && legend().MatchString(c.header), c.has(useWord): // "Operating status"
		return unsaid
	}
	return failed
}

const maxStatuses = 100

// settleStatuses finds the outcome that each value in the status column stands for.
func (t *reading) settleStatuses() error {
	status := t.status.column
	if status == nil || status.isDated() {
		if len(t.Failed) > 0 {
			return t.ask("ReadOptions.Failed needs a status column; name it with ReadOptions.StatusColumn")
		}
		return nil
	}
	keys, intervals := vocabulary{}, false
	var firsts []table.Sighting
	for _, r := range t.Records {
		cell := status.cell(r)
		// A row with a slip for its time is refused for that, which is the likelier cause.
		if _, seen := t.outcomes[cell]; !seen && len(firsts) <= maxStatuses && (t.dated || isAge(t.time.cell(r)) || isOpen(t.time.cell(r))) {
			t.outcomes[cell], keys[statusKey(cell)], firsts = unsaid, true, append(firsts, table.Sighting{Line: r.Line, Cell: cell})
			intervals = intervals || isFoundWord(cell)
		}
	}
	listed := vocabulary{}
	for _, value := range t.Failed {
		key := statusKey(table.Trim(value))
		if listed[key] = true; !keys[key] && len(firsts) <= maxStatuses {
			return t.ask("ReadOptions.Failed: no row has the status %s in %s", text.Quote(value), status)
		}
	}
	// A cross on some rows answers a header such as "Failed", though not "Status".
	sense, marked := t.meaningOfYes(), len(keys) == 2 && keys[""] && (keys["x"] || keys["✓"] || keys["✔"]) && !status.has(statusWord)
	for i, s := range firsts {
		key, quoted, is := statusKey(s.Cell), text.Quote(s.Cell), survived
		if key == "f" && keys["t"] && len(listed) == 0 {
			key = "false"
		}
		if marked && len(listed) == 0 {
			if key = "yes"; s.Cell == "" {
				key = "no"
			}
		}
		switch {
		case i == maxStatuses:
			return t.Refuse(s.Line, "%s has more than %d different values, so it is no status", status, maxStatuses)
		case len(listed) > 0 && !listed[key], len(listed) == 0 && (survivorWords[key] || isPlanned(s.Cell)):
		case leftWords[key]:
			is = failedBefore
		case foundWords[key] && (t.lastGood.column != nil || len(listed) == 0):
			is = failedBetween
		case (listed[key] || failureWords[key]) && intervals:
			is = failedAtTime
		case listed[key] || failureWords[key]:
			is = failed
		case key == "":
			return t.Refuse(s.Line, "the status in %s is empty; fill it in, or list the values that mean a failure with ReadOptions.Failed", status)
		case !yesWords[key] && !noWords[key]:
			return t.Refuse(s.Line, "%s in %s is not a known status, such as 1 and 0, F and S, or failed and suspended; "+
				"list the values that mean a failure with ReadOptions.Failed, and all others are survivors%s", quoted, status, t.statusHint())
		case sense == unsaid:
			return t.Refuse(s.Line, "%s in %s may mean a failure or a survivor; name the value that means a failure with ReadOptions.Failed", quoted, status)
		case yesWords[key] == (sense == failed):
			is = failed
		}
		t.outcomes[s.Cell] = is
		t.noteValue(s.Cell, is)
	}
	if columns := &t.data.Columns; sense == survived {
		columns.Status, columns.Censored = "", columns.Status
	}
	return nil
}

func (t *reading) statusHint() string {
	switch {
	case t.status.holdsCounts():
		return "; or give ReadOptions.FailuresColumn if it counts failures"
	case t.dated:
		return "; or give ReadOptions.StatusColumn none if the dates tell them apart"
	}
	return ""
}

func (t *reading) noteValue(cell string, is outcome) {
	if is == survived {
		t.data.SurvivorValues = append(t.data.SurvivorValues, cell)
	} else {
		t.data.FailedValues = append(t.data.FailedValues, cell)
	}
}

// outcomeOf returns what the status says of a row, or else its failure mode.
func (t *reading) outcomeOf(r table.Record) (outcome, error) {
	status := t.status.column
	switch {
	case status != nil && !status.isDated():
		return t.outcomes[status.cell(r)], nil
	case status != nil && isOpen(status.cell(r)):
		return survived, nil
	case status != nil:
		day, ok := dayOf(status.cell(r), table.DayFirst)
		if !ok && !table.IsDate(status.cell(r)) {
			return unsaid, t.Refuse(r.Line, "%s in %s is not a date; leave the cell empty for a survivor", text.Quote(status.cell(r)), status)
		} else if ok && isPlaceholder(day) {
			return survived, nil
		}
	}
	if t.mode.column == nil || t.status.asked != "" || t.failures.column != nil {
		return unsaid, nil
	}
	return t.outcomeOfMode(r)
}

func (t *reading) outcomeOfMode(r table.Record) (outcome, error) {
	cell := t.mode.cell(r)
	is, seen := t.outcomes[cell]
	if seen {
		return is, nil
	}
	// Where a date or a second column of times tells the failures, an empty mode is one that was not noted.
	alone := t.status.column == nil && t.survivorTime.column == nil && t.lastGood.column == nil && !t.datesTell()
	key := statusKey(cell)
	switch {
	case isOpen(cell) && !alone && !survivorWords[key]: // unsaid
	case isOpen(cell) && t.time.has(failureWord) && !survivorWords[key] && key != "none" && t.mode.asked == "":
		return is, t.Refuse(r.Line, "%s is empty beside a time in %s, so this may be a survivor or a failure of no known mode; give ReadOptions.ModeColumn %d if it is a survivor, "+
			"or ReadOptions.StatusColumn none if every unit failed", t.mode.column, t.time.column, t.mode.number())
	case isOpen(cell), isPlanned(cell), key == "0", key == "no":
		is = survived
	case suggestsSurvivor(cell), survivorWords[key], alone && t.mode.has(reasonWord) && !t.mode.has(failureWord) && !failureWords[key] && t.mode.asked == "":
		return is, t.Refuse(r.Line, "%s in %s may or may not be a failure; list the values that mean one with ReadOptions.Failed, and all others are survivors", text.Quote(cell), t.mode.column)
	case alone:
		is = failed
	}
	if len(t.outcomes) < maxStatuses {
		if t.outcomes[cell] = is; is != unsaid {
			t.noteValue(cell, is)
		}
	}
	return is, nil
}
