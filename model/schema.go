package model

import (
	"encoding/json"
	"slices"
	"strings"

	"github.com/mcsim/mcsim/internal/input/expr"
)

type object = map[string]any

// forms gives the schema's name for each kind of map, and the keys it needs.
var forms = map[string]struct {
	form     form
	required []string
}{
	"component":    {componentForm, nil},
	"assembly":     {assemblyForm, []string{"components"}},
	"preventive":   {preventiveForm, nil},
	"inspection":   {inspectionForm, []string{"every"}},
	"costs":        {costsForm, nil},
	"stock":        {stockForm, []string{"size", "lead_time"}},
	"full_crew":    {crewForm, []string{"size"}},
	"phase":        {phaseForm, nil},
	"schedule":     {scheduleForm, []string{"schedule"}},
	"step":         {stepForm, []string{"value"}},
	"column":       {columnForm, []string{"table", "step"}},
	"buffer":       {bufferForm, []string{"buffer"}},
	"block":        {blockForm, nil},
	"link":         {linkForm, nil},
	"full_state":   {stateForm, nil},
	"transition":   {transitionForm, []string{"from", "to"}},
	"common_cause": {commonCauseForm, []string{"members"}},
	"dependency":   {dependencyForm, []string{"trigger", "fails"}},
	"economics":    {economicsForm, nil},
	"claim":        {claimForm, []string{"measure"}},
	"doubt":        {uncertainForm, nil},
	"spread":       {uncertainLognormalForm, nil},
	"beta":         {betaForm, betaForm.names()},
	"histogram":    {histogramForm, histogramForm.names()},
	"family":       {distributionForm, nil},
	"exponential":  {exponentialForm, nil},
	"weibull":      {weibullForm, nil},
	"lognormal":    {lognormalForm, nil},
	"normal":       {normalForm, normalForm.names()},
	"gamma":        {gammaForm, gammaForm.names()},
	"uniform":      {uniformForm, uniformForm.names()},
	"triangular":   {triangularForm, triangularForm.names()},
}

// Schema returns a JSON Schema of the model file, for editors. It knows the
// keys, in lower case, and the types of their values; Parse checks much more.
func Schema() []byte {
	definitions := object{
		"number":    object{"type": []string{"number", "string"}},
		"text":      object{"type": []string{"string", "number", "boolean"}},
		"flag":      object{"enum": []any{true, false, "yes", "no"}},
		"status":    object{"enum": []string{"up", "down"}},
		"when_down": object{"enum": []string{"continue", "pause"}},
		"time_unit": object{"enum": expr.UnitSpellings()},
		"measure":   object{"enum": measureIDs},
		"member":    anyOf(valueSchema("text"), valueSchema("block")),
		"parts": object{"type": "object", "additionalProperties": valueSchema("part"),
			"properties": object{"table": anyOf(valueSchema("some text"), valueSchema("part"))}},
		"part":         anyOf(valueSchema("component"), valueSchema("assembly")),
		"times":        anyOf(valueSchema("some number"), object{"const": []any{}}),
		"stage":        anyOf(valueSchema("member"), valueSchema("buffer")),
		"crew":         anyOf(valueSchema("number"), valueSchema("full_crew")),
		"scheduled":    anyOf(valueSchema("number"), valueSchema("schedule")),
		"steps":        anyOf(listOf(valueSchema("step")), valueSchema("column")),
		"groups":       listOf(listOf(valueSchema("member"))),
		"state":        anyOf(valueSchema("status"), valueSchema("full_state")),
		"distribution": anyOf(object{"const": "never"}, valueSchema("family")),
		"param":        anyOf(valueSchema("number"), valueSchema("doubt")),
		"duration":     anyOf(valueSchema("number"), valueSchema("family")),
	}
	for name, f := range forms {
		definitions[name] = formSchema(f.form, f.required)
	}
	schema := formSchema(modelForm, nil)
	schema["$schema"] = "http://json-schema.org/draft-07/schema#"
	schema["title"] = "mcsim model"
	schema["anyOf"] = []object{{"required": []string{"components", "system"}}, {"required": []string{"components", "phases"}},
		{"required": []string{"states", "transitions"}}}
	schema["definitions"] = definitions
	out, _ := json.MarshalIndent(schema, "", "  ") // maps, lists and strings always encode
	return append(out, '\n')
}

func formSchema(f form, required []string) object {
	properties := object{}
	for _, k := range f {
		// Draft 7 ignores whatever stands beside a $ref, so that is never alone here.
		choices := []object{valueSchema(k.holds)}
		if !slices.Contains(required, k.name) {
			choices = append(choices, object{"type": "null"})
		}
		properties[k.name] = object{"description": k.about, "anyOf": choices}
	}
	schema := object{"type": "object", "properties": properties, "additionalProperties": false}
	if required != nil {
		schema["required"] = required
	}
	return schema
}

// valueSchema returns the schema for the name of a definition, for "some X",
// which is one X or a list of them, and for "named X", a map from names to X.
func valueSchema(holds string) object {
	switch word, rest, _ := strings.Cut(holds, " "); word {
	case "some":
		return anyOf(valueSchema(rest), listOf(valueSchema(rest)))
	case "named":
		return object{"type": "object", "additionalProperties": valueSchema(rest)}
	}
	return object{"$ref": "#/definitions/" + holds}
}

func anyOf(schemas ...object) object { return object{"anyOf": schemas} }

func listOf(item object) object { return object{"type": "array", "items": item, "minItems": 1} }
