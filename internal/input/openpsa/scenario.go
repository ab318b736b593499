package openpsa

import (
	"cmp"
	"slices"
	"strings"

	"github.com/mcsim/mcsim/internal/text"
)

// scenario is an event tree, an alignment, a substitution, or what goes with
// them. None is supported, and none may be passed over if it changes the system.
type scenario struct {
	*element
	in *container
}

const (
	alignment    = "define-alignment"
	substitution = "define-substitution"
)

// scenarioTags has first those that a refusal should name.
var scenarioTags = []string{
	"define-event-tree", alignment, substitution, "define-initiating-event", "define-initiating-event-group",
	"define-rule", "define-consequence", "define-consequence-group",
}

func (s *scenario) String() string {
	return strings.TrimSuffix("the "+noun(strings.TrimPrefix(s.tag, "define-"))+" "+text.Quote(s.attribute("name")), ` ""`)
}

func (s *Study) refuseScenarios(tops []*definition) *Remark {
	first := slices.MinFunc(s.scenarios, func(a, b *scenario) int {
		return cmp.Compare(slices.Index(scenarioTags, a.tag), slices.Index(scenarioTags, b.tag))
	})
	if len(tops) == 0 {
		return s.remark(first.line, "%v is not supported, and the model has no top gate", first)
	}
	return s.remark(first.line, "%v is not supported; Changes.System takes a gate that it does not change, and the top gates are %s", first, list(tops))
}

// checkScenarios refuses an alignment or a substitution that names an event under
// the system. What an event tree sets holds only within its own sequences.
func (c *converter) checkScenarios(top *definition) {
	for _, s := range c.scenarios {
		s.walk(func(e *element) {
			if e.tag != "set-house-event" && (s.tag != substitution || !e.isReference()) {
				return
			}
			switch d := c.events.find(e.attribute("name"), "", s.in); {
			case d == nil && (s.tag == alignment || s.tag == substitution):
				c.fail(e.line, "%v names %s, which is not defined", s, text.Quote(e.attribute("name")))
			case c.nodes[d] == nil:
			case s.tag == alignment || s.tag == substitution:
				c.fail(e.line, "%v is not supported, and it changes %v through %v", s, top, d)
			default:
				c.warn(e.line, "%v sets %v for its own sequences; here it keeps the value of its definition", s, d)
			}
		})
	}
}
