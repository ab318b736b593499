package render

import (
	"encoding/json"
	"fmt"
	"strings"
	"unicode"
)

// JSON writes a value as indented JSON that is safe for a terminal.
func JSON(v any) (string, error) {
	var plain, safe strings.Builder
	e := json.NewEncoder(&plain)
	e.SetEscapeHTML(false)
	e.SetIndent("", "  ")
	if err := e.Encode(v); err != nil {
		return "", fmt.Errorf("cannot write JSON: %w", err)
	}
	// The encoder escapes only the controls below the space.
	for _, r := range plain.String() {
		if r > '~' && unicode.In(r, unicode.Cc, unicode.Bidi_Control) {
			fmt.Fprintf(&safe, `\u%04x`, r)
		} else {
			safe.WriteRune(r)
		}
	}
	return safe.String(), nil
}
