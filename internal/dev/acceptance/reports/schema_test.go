package reports

import (
	"strings"
	"testing"

	"github.com/santhosh-tekuri/jsonschema/v6"

	"github.com/footfall-stats/footfall/internal/dev/testenv"
)

// schemaFaults are the places where COUNTER's schema contradicts the Code, each with its mend.
var schemaFaults = []struct {
	fault, path string
	mend        any
}{
	{"Registry_Record must be at the Registry's former host", "Base_Report_Header/properties/Registry_Record/pattern", recordPattern},
	{"Registry_Record must be at the Registry's former host", "Status/properties/Registry_Record/pattern", recordPattern},
	{"the granularity Totals is called Total", "Granularity_Attribute/properties/Granularity/enum", []any{"Month", "Totals"}},
	{"a PR must have two metrics, though one can be asked for", "PR_Performance_Other/minProperties", 1},
}

const recordPattern = `^(https://registry\.countermetrics\.org/platform/[0-9a-f-]{36}|)$`

var compiler *jsonschema.Compiler

func loadSchema(t *testing.T) {
	t.Helper()
	document := decode[map[string]any](t, testenv.Read(t, testenv.Shared(t, "data/counter/COUNTER_API.json")))
	for _, f := range schemaFaults {
		object, steps := document, strings.Split("components/schemas/"+f.path, "/")
		last := steps[len(steps)-1]
		for _, step := range steps[:len(steps)-1] {
			object, _ = object[step].(map[string]any)
		}
		if object[last] == nil {
			t.Fatalf("the schema has no %s, where the fault was that %s", f.path, f.fault)
		}
		object[last] = f.mend
	}
	compiler = jsonschema.NewCompiler()
	compiler.DefaultDraft(jsonschema.Draft2020)
	compiler.AssertFormat()
	if err := compiler.AddResource("counter.json", document); err != nil {
		t.Fatal(err)
	}
}

// valid checks a text against a schema, or against the response of a name such as 200_Status.
func valid(t *testing.T, name, text string) {
	t.Helper()
	if compiler == nil {
		loadSchema(t)
	}
	place := "schemas/" + name
	if name[0] <= '9' {
		place = "responses/" + name + "/content/application~1json/schema"
	}
	schema, err := compiler.Compile("counter.json#/components/" + place)
	if err != nil {
		t.Fatal(err)
	}
	if err := schema.Validate(decode[any](t, text)); err != nil {
		t.Errorf("%s: %v\n%.1500s", name, err, text)
	}
}
