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
	words       func() *regexp.Regexp
	key, advice string
}{
	{whole(`mt[tb]f`), "life", "life: {mean: M}"},
	{whole(`mttr|mdt`), "life", "repair: {mean: M}"},
	{whole(`rate|failure_rate|lambda|λ`), "life", "life: {rate: R}"},
	{whole(`repair_rate|mu|μ`), "life", "repair: {rate: R}"},
	{whole(`n|quantity|qty|copies`), "life", "count: N"},
	{whole(`mt[tb]f|mttr|mdt`), "mean", "mean"},
	{whole(`failure_rate|repair_rate|lambda|λ`), "rate", "rate"},
	{whole(`sd|std|sigma|σ`), "stddev", "stddev"},
	{whole(`constant|deterministic`), "fixed", "{fixed: T}"},
	{whole(`erlang`), "gamma", "{gamma: {shape: K, scale: S}}"},
	{whole(`type|dist|distribution|shape|scale`), "weibull", "the family as the key, as in {weibull: {shape: K, scale: S}}"},
	{whole(`k|voting|vote|(k|m|\d+)[_-]?(oo|of|out[_-]?of)[_-]?(n|\d+)`), "need", "{parallel: [...], need: K} for K out of N"},
	{whole(`rate`), "beta", "after: {rate: R}"},
	{whole(`duration|length|time|for`), "lasts", "lasts"},
	{whole(`duration|length|lasts|hours`), "for", "for"},
	{whole(`repeat|cycle|cyclic`), "repeat_phases", "repeat_phases: true"},
	{whole(`shifts?|schedule`), "call_out", "size: {schedule: [{for: 8 h, value: 2}, {for: 16 h, value: 0}], repeat: true}"},
	{whole(`repeat`), "column", "repeat beside schedule, not inside it"},
	{whole(`mission_time|horizon|duration`), "times", "times"},
}

// whole returns a pattern that must match the whole of a word.
func whole(pattern string) func() *regexp.Regexp { return text.Pattern(`^(?:` + pattern + `)$`) }

// foreignKeyHint ends the message about an unknown key that is one of the foreignKeys. It is "" for others.
func foreignKeyHint(word string, f form) string {
	for _, h := range foreignKeys {
		if f.index(h.key) >= 0 && h.words().MatchString(strings.ToLower(word)) {
			return "; write " + h.advice
		}
	}
	return ""
}

// measureTerms are the field's terms for measures that have another name here.
var measureTerms = []struct {
	words  func() *regexp.Regexp
	advice string
}{
	{whole(`mttr|mdt`), "mean_down_time is the mean length of an outage"},
	{whole(`mttdl|mttff`), "mttf is the mean time to the first system failure"},
	{whole(`b10`), "reliable_life is the B10 life"},
	{whole(`pfd(_?avg)?`), "mean_unavailability is the average probability of failure on demand"},
	{whole(`pfh`), "failures, divided by the time, is the average frequency of failure"},
	{whole(`downtime`), "mean_unavailability is the share of the time that is downtime, and downtime_share says what causes it"},
	{whole(`lole|lolp`), "with down_below: 100%, mean_unavailability is the share of the time in which load is lost"},
	{whole(`eens|eue`), "shortfall is the expected energy not served"},
	{whole(`production(_availability|_efficiency)?|throughput`), "mean_capacity is the share of the demand that is delivered"},
}

// measureHint ends the message about an unknown measure that is one of those terms. It is "" for others.
func measureHint(word string) string {
	for _, term := range measureTerms {
		if term.words().MatchString(strings.ToLower(word)) {
			return "; " + term.advice
		}
	}
	return ""
}
