package equipment

import (
	"cmp"
	"maps"
	"slices"
	"strings"
	"unicode"

	"github.com/mcsim/mcsim/internal/input/expr"
	"github.com/mcsim/mcsim/internal/input/table"
	"github.com/mcsim/mcsim/internal/text"
)

// kind says what the cells of a column hold, and so which units its header may name.
type kind uint8

const (
	aName kind = iota
	aNumber
	aShare
	aCapacity
	aTime
	aRate
)

// field is one thing that a row can say of its component.
type field struct {
	id      string
	kind    kind
	path    string // of keys, from the component; empty if the row must work it out
	headers string // separated by commas, in lower case and with single spaces
}

var fields = []field{
	{"tag", aName, "", "tag,tag no,tag number,tag id,equipment tag,asset tag,id,equipment id,asset id,component id,component,equipment,name,component name,equipment name,asset,item"},
	{"count", aNumber, "count", "count,qty,quantity,n,units,number of units,no of units"},
	{"MTBF", aTime, "", "mtbf,mttf,mean life,mean time between failures,mean time to failure"},
	{"rate", aRate, "", "rate,failure rate,lambda,λ,failure rate λ,failures"},
	{"shape", aNumber, "", "shape,weibull shape,weibull beta,weibull β,shape β,shape beta,shape parameter"},
	{"scale", aTime, "", "scale,weibull scale,weibull eta,weibull η,scale η,scale eta,eta,η,characteristic life,scale parameter"},
	{"MTTR", aTime, "repair mean", "mttr,repair time,mean repair time,mean time to repair,mdt,mean down time"},
	{"repair rate", aRate, "repair rate", "repair rate"},
	{"crew", aName, "crew", "crew,repair crew"},
	{"stock", aName, "stock", "stock"},
	{"priority", aNumber, "priority", "priority"},
	{"capacity", aCapacity, "capacity", "capacity"},
	{"age", aTime, "age", "age,initial age,current age"},
	{"dormancy", aShare, "dormancy", "dormancy,dormancy factor"},
	{"failed at start", aShare, "failed_at_start", "failed at start"},
	{"repair success", aShare, "repair_success", "repair success"},
	{"repair keeps age", aShare, "repair_keeps_age", "repair keeps age"},
	{"test interval", aTime, "inspection every", "test interval,proof test interval,inspection interval"},
	{"repair cost", aCapacity, "costs repair", "repair cost"},
}

var tagField = &fields[0]

// byHeader gives the field of a header, and its place in the field's list.
var byHeader = func() map[string]spelling {
	all := map[string]spelling{}
	for i := range fields {
		for rank, header := range strings.Split(fields[i].headers, ",") {
			all[header] = spelling{&fields[i], rank}
		}
	}
	return all
}()

type spelling struct {
	*field
	rank int
}

// remarks are the words that begin or end the header of a column that is only for people.
var remarks = strings.Fields("note notes comment comments remark remarks description service location area site " +
	"manufacturer vendor supplier make model type class category serial source reference ref")

// column is a column that gives a field.
type column struct {
	spelling
	index  int
	header string
	unit   string // what follows a number to make it an expression
}

func (c *column) String() string { return "column " + text.Quote(c.header) }

var (
	camelHump    = text.Pattern(`(\p{Ll})(\p{Lu})`)
	wideBrackets = strings.NewReplacer("（", "(", "）", ")")
	word         = text.Pattern(`[\p{L}\p{N}]+`)
)

// fieldOf finds the longest known name at the start of a header, and returns the rest as well.
func fieldOf(header string) (s spelling, rest string) {
	header = strings.ToLower(camelHump().ReplaceAllString(wideBrackets.Replace(header[:min(len(header), 200)]), "$1 $2"))
	var name []string
	for _, at := range word().FindAllStringIndex(header, -1) {
		name = append(name, header[at[0]:at[1]])
		if known, ok := byHeader[strings.Join(name, " ")]; ok {
			s, rest = known, header[at[1]:]
		}
	}
	if s.field == nil && len(name) == 1 && (name[0] == "fit" || name[0] == "fits" || name[0] == "fpmh") {
		return byHeader["rate"], name[0]
	}
	rest = strings.Join(strings.FieldsFunc(rest, func(r rune) bool { return unicode.IsSpace(r) || strings.ContainsRune("()[]_:*", r) }), " ")
	return s, strings.TrimPrefix(strings.Trim(rest, " ,.-"), "in ")
}

const multiple = `(?:(\d+|1e\d+|10\^\d+|10⁶|10⁹|thousand|million|billion) ?)?`

var (
	timeUnit = text.Pattern(`^(?:/ ?)?(\pL+)$`)
	rateUnit = text.Pattern(`^(?:failures |f|1 ?)?(?:per |/ ?)` + multiple + `(\pL+)$`)
	// inverseUnit is as in h^-1, and scaledRate as in 1e-6/h.
	inverseUnit = text.Pattern(`^(\pL+)(?:\^?-1|⁻¹)$`)
	scaledRate  = text.Pattern(`^[x×]? ?(?:1e|10\^)-(\d+) ?(?:per |/ ?)(\pL+)$`)
	multiples   = strings.NewReplacer("10^", "1e", "10⁶", "1e6", "10⁹", "1e9", "thousand", "1e3", "million", "1e6", "billion", "1e9")
	// Any unit will do for a capacity or a price, as long as no number scales it.
	plainUnit = text.Pattern(`^[^\s\d]+\d?(?:(?: per |/)\pL+)?$`)
	notAUnit  = text.Pattern(`^(?:factor|loss|lost|min|max|low|high|total|type|class)$`)
)

// unitOf turns the rest of a header into what follows a number in an expression.
func unitOf(k kind, rest string) (unit string, ok bool) {
	per := func(count, word string) (string, bool) {
		u, err := expr.ParseTimeUnit(word)
		return " per " + multiples.Replace(cmp.Or(count, "1")) + " " + u.Name, err == nil
	}
	switch {
	case rest == "" || k == aNumber && slices.Contains([]string{"pcs", "units", "β", "beta"}, rest):
		return "", true
	case (k == aShare || k == aCapacity) && (rest == "%" || rest == "percent" || rest == "pct"):
		return "%", true
	case k == aCapacity:
		return "", plainUnit().MatchString(rest) && !notAUnit().MatchString(rest)
	case k == aTime && timeUnit().MatchString(rest):
		u, err := expr.ParseTimeUnit(timeUnit().FindStringSubmatch(rest)[1])
		return " " + u.Name, err == nil
	case k != aRate:
		return "", false
	case rest == "fit" || rest == "fits":
		return " FIT", true
	case rest == "fpmh":
		return per("1e6", "h")
	}
	if m := rateUnit().FindStringSubmatch(rest); m != nil {
		return per(m[1], m[2])
	}
	if m := scaledRate().FindStringSubmatch(rest); m != nil {
		return per("1e"+m[1], m[2])
	}
	if m := inverseUnit().FindStringSubmatch(rest); m != nil {
		return per("", m[1])
	}
	return "", false
}

func isRemark(header string) bool {
	words := word().FindAllString(strings.ToLower(header), -1)
	return header == "#" || len(words) > 0 && (slices.Contains(remarks, words[0]) && !speaksOfFailure(words[1:]) ||
		slices.Contains(remarks[:6], words[0]) || slices.Contains(remarks, words[len(words)-1]))
}

// speaksOfFailure reports whether a header that is not understood is likely to be meant for the model.
func speaksOfFailure(words []string) bool {
	telling := strings.Fields("mtbf mttf mttr mdt rate lambda λ shape beta β weibull life repair count qty quantity capacity age crew interval")
	return slices.ContainsFunc(words, func(w string) bool { return slices.Contains(telling, w) })
}

// findHeader takes the line near the top that names the most fields.
func (l *list) findHeader() error {
	best, most := -1, 0
	for i, r := range l.Records[:min(len(l.Records), 100)] {
		named := map[*field]bool{}
		for _, cell := range r.Cells[:min(len(r.Cells), 1000)] {
			if s, _ := fieldOf(cell); s.field != nil {
				named[s.field] = true
			}
		}
		if len(named) > most && !slices.ContainsFunc(r.Cells, table.IsNumber) {
			best, most = i, len(named)
		}
	}
	if best < 0 {
		return l.Refuse(0, "no line names the columns; an equipment list starts with a header such as: tag, count, MTBF (h), MTTR (h)")
	}
	for _, r := range l.Records[:best] {
		if !table.IsComment(r) && len(r.Cells) > 2 && slices.ContainsFunc(r.Cells, table.IsNumber) {
			l.Warn(r.Line, "this line holds numbers but stands above the header, so it is not used")
		}
	}
	_, l.header = l.CutHeader(best)
	l.joinUnits()
	return nil
}

// joinUnits adds to the header a row under it that has units, and no tag or number.
func (l *list) joinUnits() {
	if len(l.Records) == 0 || slices.ContainsFunc(l.Records[0].Cells, table.IsNumber) {
		return
	}
	joined, units := slices.Clone(l.header.Cells), 0
	for i, header := range joined {
		s, rest := fieldOf(header)
		switch cell := l.Records[0].Cell(i); {
		case s.field == nil || cell == "" || slices.Contains(nothing, cell):
		case s.field == tagField:
			return
		case s.kind >= aShare:
			if _, again := fieldOf(s.id + " " + cell); again != rest {
				joined[i] += " " + cell
			}
			units++
		}
	}
	if units > 0 {
		l.header.Cells, l.Records = joined, l.Records[1:]
	}
}

func (l *list) chooseColumns() error {
	for i, header := range l.header.Cells {
		s, rest := fieldOf(header)
		c := &column{spelling: s, index: i, header: header}
		var known bool
		if s.field != nil {
			c.unit, known = unitOf(s.kind, rest)
		}
		if !known {
			if err := l.passOver(c, rest); err != nil {
				return err
			}
			continue
		}
		switch other := l.columns[s.id]; {
		case other == nil || s.field == tagField && s.rank < other.rank:
			l.columns[s.id] = c
		case s.field != tagField || s.rank == other.rank:
			return l.Refuse(l.header.Line, "%s and %s both give the %s; keep one", other, c, s.id)
		}
	}
	if l.columns["tag"] == nil {
		return l.Refuse(l.header.Line, "no column is called tag or name, so the components have no names; the columns are %s", table.List(l.header.Cells))
	}
	return nil
}

// passOver deals with a column that gives no field. It is an error if the header
// looks as if it was meant to give one.
func (l *list) passOver(c *column, rest string) error {
	const escape = "; to keep a column for people only, start its header with \"note\""
	line, words := l.header.Line, word().FindAllString(strings.ToLower(c.header), -1)
	filled := slices.ContainsFunc(l.Records, func(r table.Record) bool { return r.Cell(c.index) != "" })
	numeric := slices.ContainsFunc(l.Records, func(r table.Record) bool { return figure().MatchString(r.Cell(c.index)) })
	var near string
	if len(words) > 0 && len(words[0]) > 3 {
		near = text.Suggest(words[0], slices.Sorted(maps.Keys(byHeader)))
	}
	switch {
	case !filled || isRemark(c.header):
	case c.header == "" && numeric && c.index > 0:
		return l.Refuse(line, "column %d holds numbers and has no header", c.index+1)
	case c.header == "":
		l.Warn(line, "column %d has no header, and is not used", c.index+1)
	case numeric && c.field != nil && c.kind >= aTime:
		example := map[kind]string{aTime: "(h) or (years)", aRate: "(per year), (per 1e6 h) or (FIT)"}[c.kind]
		return l.Refuse(line, "%s in %s is not a unit of the %s, such as %s%s", text.Quote(rest), c, c.id, example, escape)
	case numeric && (speaksOfFailure(words) || near != "" && byHeader[near].field != tagField):
		return l.Refuse(line, "%s is not understood; the columns are %s%s", c, knownColumns(), escape)
	default:
		l.Warn(line, "%s is not understood, and is not used%s", c, escape)
	}
	return nil
}

func knownColumns() string {
	var ids []string
	for _, f := range fields {
		ids = append(ids, f.id)
	}
	return strings.Join(ids, ", ")
}
