package yamltree

import (
	"fmt"
	"regexp"
	"strconv"
	"unicode/utf16"
)

// This file rewrites what is right in JSON or in YAML 1.2, and the library refuses.

var laterVersion = regexp.MustCompile(`\A(?:[ \t]*(?:#.*)?\n)*%YAML[ \t]+1\.2\b`)

// asVersion11 changes a %YAML 1.2 directive. The versions differ in the types of scalars, and a tree has only their text.
func asVersion11(source string) string {
	if head := laterVersion.FindString(source); head != "" {
		return head[:len(head)-1] + "1" + source[len(head):]
	}
	return source
}

var surrogates = regexp.MustCompile(`\\\\|\\u[dD][89abAB][[:xdigit:]]{2}\\u[dD][c-fC-F][[:xdigit:]]{2}`)

// joinSurrogates writes as one escape each character that JSON writes as two.
func joinSurrogates(source string) string {
	return surrogates.ReplaceAllStringFunc(source, func(pair string) string {
		if pair == `\\` {
			return pair
		}
		high, _ := strconv.ParseUint(pair[2:6], 16, 16)
		low, _ := strconv.ParseUint(pair[8:], 16, 16)
		return fmt.Sprintf(`\U%08X`, utf16.DecodeRune(rune(high), rune(low)))
	})
}
