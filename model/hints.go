package model

import (
	"cmp"
	"regexp"
	"strings"

	"github.com/mcsim/mcsim/internal/text"
)

// keyHint ends the message about an unknown key.
func keyHint(word string, f form) string {
	if before, _, found := strings.Cut(word, ":"); found && f.index(strings.ToLower(before)) >= 0 {
		return "; put a space after the colon"
	}
	return cmp.Or(foreignKeyHint(word, f), text.DidYouMean(word, f.names()), "; the keys are "+strings.Join(f.names(), ", "))
}

// choices ends a message about an unknown word with the nearest known one, or
// with all of them if they are few.
func choices(word string, known []string) string {
	if hint := text.DidYouMean(word, known); hint != "" || len(known) > 20 {
		return hint
	}
	if len(known) == 0 {
		return "; the model has none"
	}
	return "; choose from " + strings.Join(known, ", ")
}

// foreignKeys are the words of datasheets and of other tools, with what to write in
// their place. Each applies in the forms that have its key.
var foreignKeys = []struct {
	words       string
	key, advice string
}{
	{`mt[tb]f`, "life", "life: {mean: M}"},
	{`mttr|mdt`, "life", "repair: {mean: M}"},
	{`rate|failure_rate|lambda|λ`, "life", "life: {rate: R}"},
	{`repair_rate|mu|μ`, "life", "repair: {rate: R}"},
	{`n|quantity|qty|copies`, "life", "count: N"},
	{`mt[tb]f|mttr|mdt`, "mean", "mean"},
	{`failure_rate|repair_rate|lambda|λ`, "rate", "rate"},
	{`sd|std|sigma|σ`, "stddev", "stddev"},
	{`constant|deterministic`, "fixed", "{fixed: T}"},
	{`erlang`, "gamma", "{gamma: {shape: K, scale: S}}"},
	{`type|dist|distribution|shape|scale`, "weibull", "the family as the key, as in {weibull: {shape: K, scale: S}}"},
	{`k|voting|vote|(k|m|\d+)[_-]?(oo|of|out[_-]?of)[_-]?(n|\d+)`, "need", "{parallel: [...], need: K} for K out of N"},
	{`rate`, "beta", "after: {rate: R}"},
	{`duration|length|time|for`, "lasts", "lasts"},
	{`duration|length|lasts|hours`, "for", "for"},
	{`repeat|cycle|cyclic`, "repeat_phases", "repeat_phases: true"},
	{`shifts?|schedule`, "call_out", "size: {schedule: [{for: 8 h, value: 2}, {for: 16 h, value: 0}], repeat: true}"},
	{`repeat`, "column", "repeat beside schedule, not inside it"},
	{`mission_time|horizon|duration`, "times", "times"},
}

// isOneOf reports whether a pattern matches the whole of a word, in lower case.
func isOneOf(pattern, word string) bool {
	return regexp.MustCompile(`^(?:` + pattern + `)$`).MatchString(strings.ToLower(word))
}

// foreignKeyHint ends the message about an unknown key that is one of the foreignKeys. It is "" for others.
func foreignKeyHint(word string, f form) string {
	for _, h := range foreignKeys {
		if f.index(h.key) >= 0 && isOneOf(h.words, word) {
			return "; write " + h.advice
		}
	}
	return ""
}

// measureTerms are the field's terms for measures that have another name here.
var measureTerms = []struct {
	words  string
	advice string
}{
	{`mttr|mdt`, "mean_down_time is the mean length of an outage"},
	{`mttdl|mttff`, "mttf is the mean time to the first system failure"},
	{`b10`, "reliable_life is the B10 life"},
	{`pfd(_?avg)?`, "mean_unavailability is the average probability of failure on demand"},
	{`pfh`, "failures, divided by the time, is the average frequency of failure"},
	{`downtime`, "mean_unavailability is the share of the time that is downtime, and downtime_share says what causes it"},
	{`lole|lolp`, "with down_below: 100%, mean_unavailability is the share of the time in which load is lost"},
	{`eens|eue`, "shortfall is the expected energy not served"},
	{`production(_availability|_efficiency)?|throughput`, "mean_capacity is the share of the demand that is delivered"},
}

// measureHint ends the message about an unknown measure that is one of those terms. It is "" for others.
func measureHint(word string) string {
	for _, term := range measureTerms {
		if isOneOf(term.words, word) {
			return "; " + term.advice
		}
	}
	return ""
}
