package lifedata

import (
	"slices"
	"strings"
	"unicode"

	"github.com/mcsim/mcsim/internal/input/table"
	"github.com/mcsim/mcsim/internal/text"
)

// topics is the set of things of which a header speaks. A column gets its role
// from these together with its cells, never from one word.
type topics uint64

const (
	unknownWord topics = 1 << iota
	timeWord           // a time or a distance of any kind
	ageWord            // that of a unit, such as its life or its odometer
	useWord            // operating, running
	unitWord           // a unit that does not name a time by itself, such as h or month
	sinceWord
	atWord
	repairWord    // a time that is no age, unless the header says "age at repair" or the like
	otherWord     // a quantity that has no bearing on the fit
	conditionWord // a load or the like; topicsOf turns it into otherWord, unless it qualifies a time
	labelWord
	dateWord
	startWord
	installWord
	madeWord
	inServiceWord
	endWord
	boundWord // lower, upper, interval
	removalWord
	failureWord
	survivorWord
	unclearWord // books and programs disagree on whether 1 in a "censor" column is a failure
	statusWord
	outcomeWord
	notWord
	entryWord
	countWord
	numberWord // a count or a serial number
	pluralWord // failures, suspensions
	totalWord
	exposureWord
	groupWord
	modeWord
	reasonWord
	lastWord
	goodWord
	inspectionWord
	foundWord
	seenWord
	measureWord // unit of measure
	remarkWord
)

var lexicon = func() map[string]topics {
	all := map[string]topics{}
	for t, words := range map[topics]string{
		0: "is has was of in the or a and on by for code flag indicator value data test actual observed recorded reading f still put taken " +
			"de du la le des del der am bis zum",
		timeWord: "time times duration elapsed hours hour hrs hr seconds minutes days weeks months years cycles kilocycles kcycles revolutions " +
			"km kilometres kilometers miles distance landings zeit dauer stunden tage monate jahre zyklen temps durée duree heures jours tiempo horas días dias tempo",
		timeWord | ageWord: "age ages life lives lifetime lifetimes lifespan runtime uptime mileage odometer odo tsn csn tso hourmeter smu " +
			"alter lebensdauer laufzeit standzeit laufleistung betriebsstunden betriebszeit betriebsdauer nutzungsdauer âge vie edad vida idade levensduur draaiuren",
		timeWord | ageWord | failureWord: "ttf tbf",
		useWord:                          "operating operation operational operated run service usage use used meter engine flight survival fonctionnement",
		useWord | survivorWord:           "running working",
		useWord | inServiceWord:          "inservice",
		sinceWord | atWord:               "since between after before",
		atWord:                           "at when",
		repairWord: "repair repairs repaired ttr downtime down outage stoppage labour labor man wrench work maintenance response lead delay wait waiting " +
			"warranty travel idle standby storage shelf restore restoration restored closed completed completion fix fixed lost pm overhaul " +
			"ausfallzeit ausfalldauer stillstand stillstandszeit reparatur reparaturzeit reparaturdauer arbeitszeit lieferzeit réparation arrêt reparación parada",
		otherWord: "cost costs price spend usd eur gbp rate per design rated nominal expected remaining target planned scheduled due next limit budget " +
			"estimated predicted mttr average avg mean speed rpm hz volts kw flow " +
			"priority critical criticality severity rating score rank shift technician operator owner crew previous prior spare spares kg mm size diameter " +
			"percent pct latitude longitude invoice po order wo ticket kosten preis coût prix costo precio",
		conditionWord:          "temperature temp pressure voltage load power vibration stress",
		labelWord:              "id serial sn nr index row name tag equipment equip asset part component machine device specimen sample vin vehicle ref reference key",
		labelWord | numberWord: "no",
		dateWord:               "date dates datum timestamp datetime dt fecha",
		startWord:              "start started starting begin beginning initial from t0 left von beginn début debut inicio",
		startWord | boundWord:  "lower",
		installWord: "install installed installation commissioned commissioning fitted fitment mounted deployed deployment startup energized energised " +
			"einbau eingebaut inbetriebnahme instalación instalacion instalação",
		madeWord:                  "manufactured manufacture mfg built build made purchase purchased acquired acquisition shipped ship delivered delivery sold sale baujahr",
		endWord:                   "end ended ending finish until right ende fin",
		endWord | timeWord:        "stop exit",
		endWord | boundWord:       "upper",
		boundWord:                 "interval bound",
		removalWord:               "removed removal replaced replacement retired retirement decommissioned scrapped ausbau ausgebaut dépose retiro",
		failureWord:               "failed failure fail dead died death broken broke breakdown ausgefallen ausfall panne défaillance fallo falla falha",
		failureWord | statusWord:  "event",
		failureWord | pluralWord:  "failures events fails breakdowns deaths faults ausfälle pannes fallos fallas",
		survivorWord:              "censored suspended suspension survived survivor surviving alive unfailed withdrawn runout zensiert",
		survivorWord | pluralWord: "suspensions survivors withdrawals runouts",
		unclearWord:               "censor censoring cens uncensored",
		statusWord:                "status",
		outcomeWord:               "state outcome result condition disposition action zustand état etat statut estado",
		notWord:                   "not non",
		entryWord:                 "entry entered enter truncation truncated",
		countWord:                 "count counts n qty quantity freq frequency items pcs anzahl stück menge nombre quantité cantidad",
		countWord | measureWord:   "units",
		labelWord | measureWord:   "unit item",
		measureWord:               "uom measure einheit unité unidad",
		numberWord:                "number num nummer",
		totalWord:                 "total cumulative cum accumulated",
		exposureWord:              "exposure fleet population",
		modeWord:                  "mode cause mechanism defect fault damage problem ursache schadensbild causa",
		modeWord | reasonWord:     "reason grund motif motivo",
		lastWord:                  "last latest",
		goodWord:                  "good ok pass passed known",
		inspectionWord:            "inspection inspected check checked readout examined",
		foundWord:                 "found detected discovered first",
		seenWord:                  "seen current asof today now observation followup contact report export snapshot cutoff stichtag",
		remarkWord:                "note notes comment comments remark remarks description text bemerkung",
		groupWord:                 "type model class category group family kind make brand manufacturer maker vendor supplier oem material colour color grade version variant fluid lubricant coating environment application typ modell hersteller",
		groupWord | labelWord:     "batch lot site plant location area line region station customer building department system zone floor room city country position standort anlage",
	} {
		for w := range strings.FieldsSeq(words) {
			all[w] |= t
		}
	}
	return all
}()

var (
	brackets  = text.Pattern(`\([^)]*\)|\[[^\]]*\]`)
	camelHump = text.Pattern(`(\p{Ll})(\p{Lu}\p{Ll})`)
	phrases   = strings.NewReplacer(" to date ", " ", " back in service ", " restored ", " to service ", " restored ", " out of service ", " removed ",
		" in service ", " inservice ", " into service ", " inservice ", " in operation ", " inservice ", " mise en service ", " installed ",
		" as of ", " asof ", " as at ", " asof ", " start up ", " startup ", " follow up ", " followup ", " cut off ", " cutoff ", " at risk ", " units ",
		" from new ", " since ", " from start ", " since ", " from install", " since install", " last inspection ", " last inspected ",
		" previous inspection ", " last inspected ", " observation start ", " entry ", " start of observation ", " entry ", " time to ", " time ",
		" date in service ", " date inservice ", " date out of service ", " date removed ", " date in ", " date start ", " date out ", " date end ")
)

// wordsOf cuts a header such as "TimeToFailure_h" into words in lower case.
func wordsOf(header string) []string {
	header = strings.ToLower(camelHump().ReplaceAllString(header[:min(len(header), 200)], "$1 $2"))
	return strings.FieldsFunc(header, func(r rune) bool { return !unicode.IsLetter(r) && !unicode.IsDigit(r) })
}

func topicsOf(header string) (t topics) {
	header = notAUnit().ReplaceAllString(header, "$1")
	name := brackets().ReplaceAllString(header, " ")
	words := strings.Fields(phrases.Replace(" " + strings.Join(wordsOf(name), " ") + " "))
	for i, w := range words {
		switch {
		case w == "t" && len(words) == 1:
			t |= timeWord
		case w == "to" && (i == 0 || i == len(words)-1):
			t |= endWord
		case w != "to":
			t |= topicsOfWord(w)
		}
	}
	for _, w := range wordsOf(strings.Join(brackets().FindAllString(header, 4), " ")) {
		if _, ok := table.ParseUnit(w); ok {
			t |= unitWord
		} else if !t.has(timeWord | statusWord | failureWord) {
			t |= lexicon[w] & (otherWord | conditionWord)
		}
	}
	if t.has(conditionWord) && t.has(timeWord) { // "Load cycles" and "Power on hours" may be ages
		t = t&^conditionWord | unknownWord
	} else if t.has(conditionWord) {
		t = t&^conditionWord | otherWord
	}
	if strings.ContainsAny(header, "$€£%°") {
		t |= otherWord
	}
	if strings.Contains(name, "#") {
		t |= labelWord | numberWord
	}
	return t
}

// topicsOfWord also takes apart two words that are run together, as in
// "installdate" and "Ausfalldatum".
func topicsOfWord(w string) topics {
	if t, ok := lexicon[w]; ok {
		return t
	}
	if _, ok := table.ParseUnit(w); ok {
		return unitWord
	}
	for i := 3; i <= len(w)-3; i++ {
		if first, second := lexicon[w[:i]]|lexicon[strings.TrimSuffix(w[:i], "s")], lexicon[w[i:]]; first != 0 && second != 0 {
			return first | second
		}
	}
	return unknownWord
}

func (t topics) has(some topics) bool { return t&some != 0 }

// only reports whether t has one of some topics, and nothing else but further ones.
func (t topics) only(some, further topics) bool { return t.has(some) && t&^(some|further) == 0 }

// isOther reports whether the header names a quantity that is neither an age nor a count of units.
func (t topics) isOther() bool {
	return t.has(otherWord) || t.has(repairWord) && (!t.has(timeWord) || !t.has(ageWord|useWord|atWord))
}

func (t topics) namesTime() bool {
	return !t.isOther() && (t.has(timeWord) || t.has(unitWord) && t.has(useWord|failureWord|survivorWord|exposureWord))
}

// namesStart is true of "Hours at install", and not of "Hours since install".
func (t topics) namesStart() bool { return t.has(startWord|installWord) && !t.has(sinceWord) }

// namesStatus is true of "Is censored", and not of "Failure mode".
func (t topics) namesStatus() bool {
	further := notWord | outcomeWord | groupWord | measureWord | useWord | endWord | pluralWord | atWord
	if t.has(measureWord) {
		further |= labelWord // "unit failed"
	}
	return t.only(failureWord|survivorWord|unclearWord|statusWord, further)
}

func (t topics) namesCount() bool {
	return t.only(countWord|numberWord, measureWord|outcomeWord|groupWord|atWord) || t.only(countWord, measureWord|labelWord) && t.has(measureWord)
}

// namesMode is true of "Root cause" and "Failed part", and not of "Operating mode".
func (t topics) namesMode() bool {
	return !t.has(timeWord|dateWord|useWord|otherWord|countWord|remarkWord) && (t.has(modeWord) || t.has(failureWord) && !t.has(statusWord) && t.has(groupWord|labelWord))
}

// rolesNamed counts the different roles that the cells would have as a header.
func rolesNamed(cells []string) int {
	var named [5]bool
	for _, cell := range cells[:min(len(cells), maxColumns)] {
		if emptyWords[statusKey(cell)] { // the n of n/a is no count
			continue
		}
		t := topicsOf(cell)
		start := t.namesStart() && !t.has(unknownWord)
		if i := slices.Index([]bool{t.has(entryWord), start, t.has(timeWord), t.namesStatus(), t.namesCount()}, true); i >= 0 {
			named[i] = true
		}
	}
	return len(slices.DeleteFunc(named[:], func(is bool) bool { return !is }))
}

var multiples = vocabularyOf("k kilo hundred hundreds thousand thousands million millions mio per")

// notAUnit matches the letters of a plural, a possessive or a format.
var notAUnit = text.Pattern(`(?i)(hour|day|week|month|year|minute|cycle)\(s\)|['’]s\b|h+:mm(:ss)?|\b[dmy]+[-/.][dmy]+[-/.][dmy]+\b`)

// unitOf finds the unit in "hours" or "Age (h)", but not in "Age (1000 h)".
func unitOf(header string) (found table.Unit) {
	for _, w := range wordsOf(notAUnit().ReplaceAllString(header, "$1")) {
		u, ok := table.ParseUnit(w)
		if multiples[w] || strings.ContainsAny(w, "0123456789") || ok && found.Name != "" && u != found {
			return table.Unit{}
		} else if ok {
			found = u
		}
	}
	return found
}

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
