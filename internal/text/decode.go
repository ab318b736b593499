// Package text deals with text as people save and type it: it decodes files,
// finds the word that was meant, and makes names safe to print.
package text

import (
	"bytes"
	"errors"
	"fmt"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"
)

// Decode returns the text of a file, with every line ended by a line feed. It
// reads UTF-8 and UTF-16, with or without a byte-order mark, and takes anything
// else for Windows-1252. It refuses a file that is not text.
func Decode(raw []byte) (string, error) {
	from, err := detect(raw)
	if err != nil {
		return "", err
	}
	if from != nil {
		if raw, err = from.NewDecoder().Bytes(raw); err != nil {
			return "", fmt.Errorf("the file cannot be read as text: %w", err)
		}
	}
	// Some editors add a second mark, and DOS tools end a file with Ctrl-Z.
	s := strings.TrimSuffix(strings.TrimLeft(string(raw), "\ufeff"), "\x1a")
	s = strings.ReplaceAll(strings.ReplaceAll(s, "\r\n", "\n"), "\r", "\n")
	if i := strings.IndexFunc(s, isBinary); i >= 0 {
		return "", fmt.Errorf("the file is not text: line %d holds the control character %U",
			1+strings.Count(s[:i], "\n"), s[i])
	}
	return s, nil
}

func isBinary(r rune) bool { return r < ' ' && r != '\n' && r != '\t' && r != '\f' }

// detect returns the encoding of raw, or nil for UTF-8.
func detect(raw []byte) (encoding.Encoding, error) {
	starts := func(mark string) bool { return bytes.HasPrefix(raw, []byte(mark)) }
	if starts("\xff\xfe\x00\x00") || starts("\x00\x00\xfe\xff") {
		return nil, errors.New("the file is in UTF-32; save it as UTF-8")
	}
	// Spaces, digits and line ends put a zero in every other byte of UTF-16.
	var zeros [2]int
	for i, b := range raw {
		if b == 0 {
			zeros[i%2]++
		}
	}
	mostly := func(side int) bool { return zeros[side] > len(raw)/16 && zeros[side] > 4*zeros[1-side] }
	order := unicode.LittleEndian
	switch {
	case starts("\xff\xfe"):
	case starts("\xfe\xff"), mostly(0):
		order = unicode.BigEndian
	case mostly(1):
	case utf8.Valid(raw):
		return nil, nil
	case starts("\xef\xbb\xbf"):
		return nil, errors.New("the file is marked as UTF-8 but holds other bytes too; save it as UTF-8")
	default:
		return charmap.Windows1252, nil
	}
	if len(raw)%2 != 0 {
		return nil, errors.New("the file is not text, or is UTF-16 that has been cut short")
	}
	return unicode.UTF16(order, unicode.IgnoreBOM), nil
}

// Garbled reports whether Decode takes raw for Windows-1252 though it looks like
// something else: another script's code page, or UTF-8 with a stray byte.
func Garbled(raw []byte) bool {
	if from, _ := detect(raw); from != charmap.Windows1252 {
		return false
	}
	run := 0 // Western words seldom have three accented letters in a row
	for i, b := range raw {
		if run++; b < utf8.RuneSelf {
			run = 0
		}
		if _, size := utf8.DecodeRune(raw[i:]); run == 3 || size > 1 {
			return true
		}
	}
	return false
}
