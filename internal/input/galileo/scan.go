package galileo

import (
	"strings"
	"unicode"
	"unicode/utf8"

	"golang.org/x/text/unicode/norm"

	"github.com/mcsim/mcsim/internal/text"
)

const (
	// maxWords bounds the memory that a tree takes before the limits on a model apply.
	maxWords      = 2_000_000
	maxNameLength = 200
	quotes        = `"“”` // a word processor curls them
)

// word is a name, a gate word or a key=value.
type word struct {
	text   string
	line   int
	quoted bool
}

func (w word) isAttribute() bool { return !w.quoted && strings.Contains(w.text, "=") }

// name returns the word as the reader of model files would see it.
func (w word) name() (string, *Remark) {
	name := norm.NFC.String(strings.TrimSpace(strings.ReplaceAll(w.text, "\u00a0", " ")))
	switch {
	case w.isAttribute():
		return "", remark(w.line, "%s stands where a name belongs; is a \";\" missing?", text.Quote(w.text))
	case name == "":
		return "", remark(w.line, "a name is empty")
	case utf8.RuneCountInString(name) > maxNameLength:
		return "", remark(w.line, "the name %s passes the limit of %d characters", text.Quote(name), maxNameLength)
	case !fitToName(name):
		return "", remark(w.line, "the name %s holds a control character or one that cannot be seen", text.Quote(name))
	}
	return name, nil
}

func fitToName(s string) bool {
	return !strings.ContainsFunc(s, func(r rune) bool { return !unicode.IsGraphic(r) })
}

// scan cuts the source into statements, none of them empty.
func scan(source string) ([][]word, *Remark) {
	var statements [][]word
	var open []word
	line, count := 1, 0
	for rest := source; rest != ""; {
		r, size := utf8.DecodeRuneInString(rest)
		switch {
		case unicode.IsSpace(r):
		case r == ';':
			if len(open) > 0 {
				statements, open = append(statements, open), nil
			}
		case strings.HasPrefix(rest, "//"):
			comment, _, _ := strings.Cut(rest, "\n")
			size = len(comment)
		case strings.HasPrefix(rest, "/*"):
			comment, _, closed := strings.Cut(rest[2:], "*/")
			if !closed {
				return nil, remark(line, "the comment that starts with /* has no */")
			}
			size = len(comment) + len("/**/")
		case strings.ContainsRune(quotes, r):
			inside := rest[size:]
			end := strings.IndexAny(inside, quotes+"\n")
			if end < 0 || inside[end] == '\n' {
				return nil, remark(line, "a quote is not closed on its line")
			}
			_, closing := utf8.DecodeRuneInString(inside[end:])
			open, count = append(open, word{inside[:end], line, true}), count+1
			size += end + closing
		default:
			size = bareLength(rest)
			open, count = appendBare(open, word{text: rest[:size], line: line}), count+1
		}
		if count > maxWords {
			return nil, remark(line, "the tree passes the limit of %d words", maxWords)
		}
		line, rest = line+strings.Count(rest[:size], "\n"), rest[size:]
	}
	if len(open) > 0 {
		return nil, remark(open[0].line, "the statement that starts with %s does not end in \";\"", text.Quote(open[0].text))
	}
	return statements, nil
}

func bareLength(s string) int {
	for i, r := range s {
		if unicode.IsSpace(r) || strings.ContainsRune(quotes+";", r) || strings.HasPrefix(s[i:], "//") || strings.HasPrefix(s[i:], "/*") {
			return i
		}
	}
	return len(s)
}

// appendBare makes one word of a key, "=" and a value that have spaces between them.
func appendBare(words []word, w word) []word {
	if len(words) > 1 && !words[len(words)-1].quoted {
		last := &words[len(words)-1]
		key, value, assigns := strings.Cut(last.text, "=")
		if !assigns && w.text[0] == '=' || assigns && value == "" && !strings.HasSuffix(key, "<") && !w.isAttribute() {
			last.text += w.text
			return words
		}
	}
	return append(words, w)
}
