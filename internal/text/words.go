package text

import (
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"
)

// longestWord bounds the work of Suggest and the length of what Quote returns.
const longestWord = 80

// Suggest returns the known word that word is most likely a slip for, or "" if
// none is near. Letter case does not count, and the first of equals wins.
func Suggest(word string, known []string) string {
	word = strings.ToLower(word)
	typed := []rune(word)
	if len(typed) == 0 || len(typed) > longestWord {
		return ""
	}
	best, least := "", min(3, (len(typed)+1)/3)+1
	for _, k := range known {
		if gap := utf8.RuneCountInString(k) - len(typed); gap >= least || -gap >= least {
			continue
		}
		if d := distance(typed, []rune(strings.ToLower(k))); d < least {
			best, least = k, d
		}
	}
	if best != "" || len(typed) < 3 {
		return best
	}
	for _, k := range known {
		if lower := strings.ToLower(k); strings.HasPrefix(lower, word) || len(lower) > 2 && strings.HasPrefix(word, lower) {
			return k
		}
	}
	return ""
}

// distance counts the insertions, deletions, changes and swaps of neighbours
// that lead from a to b (the optimal string alignment distance).
func distance(a, b []rune) int {
	n := len(b) + 1
	rows := make([]int, 3*n)
	older, old, row := rows[:n], rows[n:2*n], rows[2*n:]
	for j := range row {
		row[j] = j
	}
	for i := range a {
		older, old, row = old, row, older
		row[0] = i + 1
		for j := range b {
			change := old[j]
			if a[i] != b[j] {
				change++
			}
			row[j+1] = min(change, old[j+1]+1, row[j]+1)
			if i > 0 && j > 0 && a[i] == b[j-1] && a[i-1] == b[j] {
				row[j+1] = min(row[j+1], older[j-1]+1)
			}
		}
	}
	return row[len(b)]
}

// DidYouMean returns the end of an error message, `; did you mean "life"?`, or
// "" if Suggest finds nothing.
func DidYouMean(word string, known []string) string {
	if near := Suggest(word, known); near != "" {
		return "; did you mean " + Quote(near) + "?"
	}
	return ""
}

// Quote puts s in quotes for a message, cut short if it is long.
func Quote(s string) string {
	count := 0
	for i := range s {
		if count++; count > longestWord {
			return strconv.Quote(s[:i] + "...")
		}
	}
	return strconv.Quote(s)
}

// Printable returns s on one line and safe for a terminal: control characters,
// and those that turn the direction of the text, are written as escapes.
func Printable(s string) string {
	var b strings.Builder
	for _, r := range s {
		if unicode.In(r, unicode.Cc, unicode.Bidi_Control, unicode.Zl, unicode.Zp) {
			b.WriteString(strings.Trim(strconv.QuoteRuneToASCII(r), "'"))
		} else {
			b.WriteRune(r)
		}
	}
	return b.String()
}
