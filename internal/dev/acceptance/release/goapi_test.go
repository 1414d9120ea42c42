package release

import (
	"fmt"
	"go/importer"
	"go/token"
	"go/types"
	"io"
	"os"
	"os/exec"
	"slices"
	"strings"
	"testing"

	"github.com/footfall-stats/footfall/internal/dev/testenv"
)

const module = "github.com/footfall-stats/footfall/"

// raised are the constants whose values are meant to change between releases.
var raised = []string{"filter.Version", "filter.BehaviourVersion"}

func TestExportedGoNamesStay(t *testing.T) {
	// The binary holds every public package, so a change to one ends the caching of this test's result.
	testenv.Binary(t)
	for _, line := range lacking(goAPI(t, testenv.Root()), lines(testenv.Read(t, fixture("go-api.txt")))) {
		t.Error("gone or changed: ", line)
	}
}

// goAPI describes the public packages of a checkout in the manner of Go's own
// api files. Each line is one promise, so a compatible change only adds lines.
func goAPI(t *testing.T, root string) []string {
	t.Helper()
	var public []string
	for _, path := range goList(t, root, "-f", `{{if and .GoFiles (ne .Name "main")}}{{.ImportPath}}{{end}}`, "./...") {
		if !strings.Contains(path+"/", "/internal/") {
			public = append(public, path)
		}
	}
	exports := map[string]string{}
	for _, line := range goList(t, root, append([]string{"-export", "-deps", "-f", "{{.ImportPath}} {{.Export}}"}, public...)...) {
		path, file, _ := strings.Cut(line, " ")
		exports[path] = file
	}
	compiled := importer.ForCompiler(token.NewFileSet(), "gc", func(path string) (io.ReadCloser, error) {
		return os.Open(exports[path])
	})
	var api []string
	for _, path := range public {
		pkg, err := compiled.Import(path)
		testenv.Must(t, err)
		for _, name := range pkg.Scope().Names() {
			if !token.IsExported(name) {
				continue
			}
			for _, promise := range promises(pkg.Scope().Lookup(name)) {
				api = append(api, strings.TrimPrefix(path, module)+": "+promise)
			}
		}
	}
	slices.Sort(api)
	return api
}

func goList(t *testing.T, root string, args ...string) []string {
	t.Helper()
	cmd := exec.Command("go", append([]string{"list"}, args...)...)
	cmd.Dir = root
	cmd.Stderr = t.Output()
	output, err := cmd.Output()
	testenv.Must(t, err)
	return lines(string(output))
}

func promises(object types.Object) []string {
	name := object.Name()
	switch object := object.(type) {
	case *types.Const:
		declared := "const " + name + " " + typeText(object.Type())
		if slices.Contains(raised, object.Pkg().Name()+"."+name) {
			return []string{declared}
		}
		return []string{declared + " = " + object.Val().ExactString()}
	case *types.Func:
		return []string{"func " + name + signatureText(object.Signature())}
	case *types.TypeName:
		return typePromises(name, object.Type())
	}
	return []string{"var " + name + " " + typeText(object.Type())}
}

func typePromises(name string, declared types.Type) []string {
	var all []string
	head := "type " + name
	named, ok := types.Unalias(declared).(*types.Named)
	if ok {
		head += typeParametersText(named.TypeParams())
	}
	switch underlying := declared.Underlying().(type) {
	case *types.Interface:
		// One line holds all methods, since a new one breaks other people's implementations.
		var methods []string
		for method := range underlying.Methods() {
			methods = append(methods, method.Name()+signatureText(method.Signature()))
		}
		return []string{head + " interface { " + strings.Join(methods, "; ") + " }"}
	case *types.Struct:
		all = append(all, head+" struct")
		if types.Comparable(declared) {
			all = append(all, head+" struct, comparable")
		}
		all = append(all, fieldPromises(head, underlying)...)
	default:
		all = append(all, head+" "+typeText(underlying))
	}
	for receiver, of := range map[string]types.Type{name: declared, "*" + name: types.NewPointer(declared)} {
		for selection := range types.NewMethodSet(of).Methods() {
			method := selection.Obj().(*types.Func)
			if method.Exported() {
				all = append(all, "method ("+receiver+") "+method.Name()+signatureText(method.Signature()))
			}
		}
	}
	return all
}

// fieldPromises includes the fields that an embedded struct of a private type lends.
func fieldPromises(head string, fields *types.Struct) []string {
	var all []string
	for field := range fields.Fields() {
		inner, isStruct := field.Type().Underlying().(*types.Struct)
		switch {
		case field.Exported() && field.Embedded():
			all = append(all, head+" struct, embedded "+typeText(field.Type()))
		case field.Exported():
			all = append(all, head+" struct, field "+field.Name()+" "+typeText(field.Type()))
		case field.Embedded() && isStruct:
			all = append(all, fieldPromises(head, inner)...)
		}
	}
	return all
}

func typeText(of types.Type) string {
	signature, ok := of.(*types.Signature)
	if ok {
		return "func" + signatureText(signature)
	}
	return types.TypeString(of, packageText)
}

// packageText leaves out where an internal package lies, which no caller can depend on.
func packageText(pkg *types.Package) string {
	if strings.Contains(pkg.Path(), "/internal/") {
		return "internal/" + pkg.Name()
	}
	return strings.TrimPrefix(pkg.Path(), module)
}

// signatureText leaves out the names of parameters and results, which may change.
func signatureText(signature *types.Signature) string {
	parameters := tupleTexts(signature.Params())
	if signature.Variadic() {
		last := len(parameters) - 1
		parameters[last] = "..." + strings.TrimPrefix(parameters[last], "[]")
	}
	text := typeParametersText(signature.TypeParams()) + "(" + strings.Join(parameters, ", ") + ")"
	if signature.Results().Len() > 0 {
		text += " (" + strings.Join(tupleTexts(signature.Results()), ", ") + ")"
	}
	return text
}

func tupleTexts(tuple *types.Tuple) []string {
	var texts []string
	for variable := range tuple.Variables() {
		texts = append(texts, typeText(variable.Type()))
	}
	return texts
}

func typeParametersText(list *types.TypeParamList) string {
	var texts []string
	for parameter := range list.TypeParams() {
		texts = append(texts, parameter.String()+" "+typeText(parameter.Constraint()))
	}
	if len(texts) == 0 {
		return ""
	}
	return fmt.Sprintf("[%s]", strings.Join(texts, ", "))
}
