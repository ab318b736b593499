package table

import (
	"math"
	"strconv"
	"strings"
	"time"

	"github.com/mcsim/mcsim/internal/text"
)

// format is what the number format of a cell says that its number means.
type format struct {
	shows shown
	unit  string // that of an elapsed time, or the one written after a number
}

type shown int

const (
	aNumber shown = iota
	aDate
	aClock // a time of day, which drops whole days
	anElapsedTime
)

func builtInFormat(id string) format {
	switch n, _ := strconv.Atoi(id); {
	case n == 46:
		return format{anElapsedTime, "h"}
	case 18 <= n && n <= 21, n == 32, n == 33, n == 45, n == 47:
		return format{shows: aClock}
	case 14 <= n && n <= 22, 27 <= n && n <= 36, 50 <= n && n <= 58, 71 <= n && n <= 81:
		return format{shows: aDate}
	}
	return format{}
}

var (
	literal = text.Pattern(`"[^"]*"|\\.|[_*].`)
	elapsed = text.Pattern(`\[(h+|m+|s+)\]`)
	// decoration matches colours, conditions, locales, and the words with a date's letters in them.
	decoration = text.Pattern(`\[[^\]]*\]|general|standard`)
)

func formatOf(code string) format {
	code, _, _ = strings.Cut(strings.ToLower(code), ";")
	bare := literal().ReplaceAllString(code, "")
	if m := elapsed().FindStringSubmatch(bare); m != nil {
		return format{anElapsedTime, map[byte]string{'h': "h", 'm': "min", 's': "s"}[m[1][0]]}
	}
	switch bare = decoration().ReplaceAllString(bare, ""); {
	case strings.ContainsAny(bare, "#?") || strings.HasPrefix(bare, "0"):
	case strings.ContainsAny(bare, "dy"), strings.Contains(bare, "m") && !strings.ContainsAny(bare, "hs"):
		return format{shows: aDate}
	case strings.ContainsAny(bare, "hs"):
		return format{shows: aClock}
	}
	words := Trim(strings.NewReplacer(`"`, "", `\`, "", "_)", "", "_-", "", "_", "").Replace(strings.Join(literal().FindAllString(code, -1), "")))
	if isShownUnit(words) && !strings.HasSuffix(strings.TrimSpace(bare), ",") { // a last comma shows thousands
		return format{unit: words}
	}
	return format{}
}

// isShownUnit is true of a unit of age, and of a rate such as "/year" or "FIT".
func isShownUnit(words string) bool {
	_, ok := ParseUnit(Trim(strings.TrimPrefix(strings.TrimPrefix(words, "/"), "per ")))
	return ok || words == "fit"
}

// show writes a stored number in a way that keeps its meaning.
func (f format) show(stored string, book *workbook) string {
	if f.shows == aNumber && (f.unit == "" || !book.units) {
		return stored
	}
	days, err := strconv.ParseFloat(stored, 64)
	switch {
	case err != nil:
		return stored
	case f.shows == aNumber:
		return stored + " " + f.unit
	case f.shows == anElapsedTime:
		unit, _ := ParseUnit(f.unit)
		return strconv.FormatFloat(days*secondsPerDay/unit.Size, 'g', 14, 64) + " " + f.unit
	case !(0 <= days && days < 3e6):
		return "########" // as a spreadsheet shows it
	}
	if book.from04 {
		days += 1462
	}
	moment := time.UnixMilli(int64(math.Round((days + SerialZero) * secondsPerDay * 1000))).UTC()
	switch {
	case f.shows == aClock && days < 1, f.shows == aClock && book.from04 && days < 1463:
		return moment.Format("15:04:05.999")
	case days == math.Trunc(days):
		return moment.Format(time.DateOnly)
	}
	return moment.Format("2006-01-02 15:04:05.999")
}
