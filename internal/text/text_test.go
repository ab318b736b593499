package text

import (
	"strings"
	"testing"
	"unicode/utf16"
)

func wide(s string, bigEndian bool) string {
	var raw []byte
	for _, u := range utf16.Encode([]rune(s)) {
		if bigEndian {
			u = u<<8 | u>>8
		}
		raw = append(raw, byte(u), byte(u>>8))
	}
	return string(raw)
}

func TestDecode(t *testing.T) {
	const want = "café: 5 €\nb: 1\n"
	for _, raw := range []string{
		want, "\ufeff" + want, want + "\x1a", "café: 5 €\r\nb: 1\r", "caf\xe9: 5 \x80\nb: 1\n",
		wide(want, false), wide(want, true), wide("\ufeff"+want, false), wide("\ufeff"+want, true),
	} {
		if got, err := Decode([]byte(raw)); got != want || err != nil {
			t.Errorf("Decode(%q) = %q, %v", raw, got, err)
		}
	}
	const russian = "насос: один\nклапан: два\n"
	if got, err := Decode([]byte(wide(russian, false))); got != russian {
		t.Errorf("got %q, %v", got, err)
	}
}

func TestDecodeRefusesWhatIsNotText(t *testing.T) {
	for raw, want := range map[string]string{
		"PK\x03\x04":                "not text",
		"a\nb\x1b[2J":               "line 2 holds the control character U+001B",
		"\x00\x00\x00\x00":          "not text",
		"\xff\xfea\x00b":            "cut short",
		"\xff\xfe\x00\x00a\x00\x00": "UTF-32",
		"\xef\xbb\xbfcaf\xe9":       "marked as UTF-8",
	} {
		if _, err := Decode([]byte(raw)); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("Decode(%q): %v, want %q", raw, err, want)
		}
	}
}

func TestSuggest(t *testing.T) {
	known := []string{"life", "repair", "count", "reliability", "Pump", "насос"}
	for word, want := range map[string]string{
		"lfe": "life", "lief": "life", "REPIAR": "repair", "pump": "Pump", "reliab": "reliability",
		"lifetime": "life", "насо": "насос", "x": "", "": "", "weather": "",
	} {
		if got := Suggest(word, known); got != want {
			t.Errorf("Suggest(%q) = %q, want %q", word, got, want)
		}
	}
}

func TestPrintable(t *testing.T) {
	if got, want := Printable("泵 \"é\"\x1b[0m\n\u202e\u009b"), `泵 "é"\x1b[0m\n\u202e\u009b`; got != want {
		t.Errorf("got %s, want %s", got, want)
	}
	if got := Quote(strings.Repeat("é", 1000)); got != `"`+strings.Repeat("é", 80)+`..."` {
		t.Errorf("got %s", got)
	}
}

func TestGarbled(t *testing.T) {
	for raw, want := range map[string]bool{
		"насос": false, "esta\xe7\xe3o": false, wide("\ufeffабв", false): false, "\xed\xe0\xf1\xee\xf1": true, "é and \xe9": true,
	} {
		if Garbled([]byte(raw)) != want {
			t.Errorf("Garbled(%q) is not %v", raw, want)
		}
	}
}
