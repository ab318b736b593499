package yamltree

import (
	"fmt"
	"strings"
)

// The YAML library has no limits on its memory, so these are checked on the
// text before it starts.
const (
	maxMarks = 2_000_000
	maxHeld  = 600_000
)

func checkSize(source string) *Fault {
	count := func(marks ...string) (n int) {
		for _, mark := range marks {
			n += strings.Count(source, mark)
		}
		return n
	}
	// A brace mostly comes with a colon, and then adds no entry of its own.
	entries := count(",", ":", "[", "?", "- ", "-\n", "-\t") + max(0, count("{")-count(":"))
	others := count(`"`, "'")/2 + count("&", "*", "!", "]", "}")
	if max(entries, others) > maxMarks {
		return &Fault{Message: fmt.Sprintf("the file passes the limit of %d keys and list items", maxMarks)}
	}
	if strings.HasPrefix(source, "%TAG") || count("\n%TAG") > 0 {
		return &Fault{Message: "a %TAG directive has no meaning here"}
	}
	return checkHeld(source)
}

// checkHeld bounds the entries of a [] or {} that could turn out to be a key,
// as the library holds all its tokens until it knows. One that follows ":" or
// "---" on its line cannot be a key.
func checkHeld(source string) *Fault {
	depth, from, held := 0, -1, 0 // from is the depth at which holding began
	line, startLine := 1, 0
	last := byte('\n') // the last character that is not a space
	for i := 0; i < len(source); i++ {
		c := source[i]
		switch c {
		case ' ', '\t':
			continue
		case '\n':
			line++
		case '#':
			if i == 0 || source[i-1] <= ' ' {
				i += lengthTo(source[i+1:], "\n")
			}
		case '"':
			if i += lengthTo(source[i+1:], "\"\n"); strings.HasPrefix(source[i+1:], `"`) {
				i++
			}
		case '[', '{':
			if from < 0 && last != ':' && !strings.HasSuffix(source[:i], documentStart) {
				from, held, startLine = depth, 0, line
			}
			depth++
			held++
		case ']', '}':
			if depth = max(0, depth-1); depth <= from {
				from = -1
			}
		case ',', ':':
			held++
		}
		if from >= 0 && held > maxHeld {
			return &Fault{Position{Line: startLine}, fmt.Sprintf("this [] or {} passes the limit of %d keys and list items; write it as an indented block", maxHeld)}
		}
		last = c
	}
	return nil
}

// lengthTo returns the length of s before the first of the characters in stops.
func lengthTo(s, stops string) int {
	if i := strings.IndexAny(s, stops); i >= 0 {
		return i
	}
	return len(s)
}

const documentStart = "--- "

// markStart puts "--- " before a document that is one [] or {}, as JSON is, so
// that the library does not hold all of it. It also returns the line that has
// moved to the right, or 0.
func markStart(source string) (string, int) {
	number, offset := 0, 0
	for line := range strings.Lines(source) {
		number++
		switch rest := strings.TrimLeft(line, " \t\n"); {
		case rest == "" || rest[0] == '#':
			offset += len(line)
		case rest[0] == '{' || rest[0] == '[':
			return source[:offset] + documentStart + source[offset:], number
		default:
			return source, 0
		}
	}
	return source, 0
}

// moveBack undoes what markStart did to the columns of a line.
func (p *Position) moveBack(line int) {
	if p.Line == line && p.Column > len(documentStart) {
		p.Column -= len(documentStart)
	}
}
