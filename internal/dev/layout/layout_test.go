// Package layout_test holds the source to the rules of docs/dev/architecture.md.
package layout_test

import (
	"go/ast"
	"go/parser"
	"go/token"
	"io/fs"
	"maps"
	"os"
	"path"
	"slices"
	"strconv"
	"strings"
	"sync"
	"testing"
)

const module = "github.com/footfall-stats/footfall/"

// A source is a file of the product, for any operating system. Our own packages
// are named by their directories.
type source struct {
	name, dir string
	imports   []string
	// uses holds the names taken from imports, as "net/netip.Addr".
	uses []string
}

var parsed = sync.OnceValues(func() (all []source, err error) {
	root := os.DirFS("../../..")
	err = fs.WalkDir(root, ".", func(name string, entry fs.DirEntry, err error) error {
		switch {
		case err != nil:
			return err
		case entry.IsDir() && name != "." && (entry.Name() == "testdata" || strings.HasPrefix(entry.Name(), ".")):
			return fs.SkipDir
		case !strings.HasSuffix(name, ".go") || strings.HasSuffix(name, "_test.go"):
			return nil
		}
		text, err := fs.ReadFile(root, name)
		if err != nil {
			return err
		}
		file, err := parser.ParseFile(token.NewFileSet(), name, text, parser.SkipObjectResolution)
		if err == nil {
			all = append(all, describe(name, file))
		}
		return err
	})
	return all, err
})

func describe(name string, file *ast.File) source {
	s, byName := source{name: name, dir: path.Dir(name)}, map[string]string{}
	for _, spec := range file.Imports {
		imported, _ := strconv.Unquote(spec.Path.Value)
		imported = strings.TrimPrefix(imported, module)
		s.imports = append(s.imports, imported)
		if spec.Name != nil {
			byName[spec.Name.Name] = imported
		} else {
			byName[path.Base(imported)] = imported
		}
	}
	for node := range ast.Preorder(file) {
		if selector, ok := node.(*ast.SelectorExpr); ok {
			if left, ok := selector.X.(*ast.Ident); ok && byName[left.Name] != "" {
				s.uses = append(s.uses, byName[left.Name]+"."+selector.Sel.Name)
			}
		}
	}
	return s
}

func under(dir string, trees ...string) bool {
	return slices.ContainsFunc(trees, func(tree string) bool { return tree == "." || strings.HasPrefix(dir+"/", tree+"/") })
}

// sources returns the files in and below some directories, none of which may be empty.
func sources(t *testing.T, trees ...string) (found []source) {
	t.Helper()
	all, err := parsed()
	if err != nil {
		t.Fatal(err)
	}
	for _, tree := range trees {
		before := len(found)
		for _, s := range all {
			if under(s.name, tree) {
				found = append(found, s)
			}
		}
		if len(found) == before {
			t.Fatalf("%s holds no Go files; has it moved?", tree)
		}
	}
	return found
}

// reached returns our packages that a tree imports, however indirectly, each with a file that does.
func reached(t *testing.T, tree string) map[string]string {
	t.Helper()
	packages := map[string][]source{}
	for _, s := range sources(t, ".") {
		packages[s.dir] = append(packages[s.dir], s)
	}
	by := map[string]string{}
	for next := sources(t, tree); len(next) > 0; next = next[1:] {
		for _, imported := range next[0].imports {
			if packages[imported] != nil && by[imported] == "" {
				by[imported], next = next[0].name, append(next, packages[imported]...)
			}
		}
	}
	maps.DeleteFunc(by, func(dir, _ string) bool { return under(dir, tree) })
	return by
}

// rooms lists the folders of the binary from the top down. Each may import only
// itself and those after it.
var rooms = []string{
	"cmd", "internal/app", "internal/digest", "internal/web",
	"internal/provider", "internal/kafka", "internal/receiver", "internal/backup",
	"internal/report", "internal/stats", "internal/history", "internal/feed", "internal/catalog/load", "internal/counting", "internal/catalog",
	"internal/oaiclient", "internal/config", "internal/geoip", "internal/monitor", "internal/store",
	"export", "openurl", "filter", "counter", "ingest", "anonymize",
	"internal/httpclient", "internal/xmltree", "internal/logfile", "internal/progress", "internal/safefile", "internal/text", "internal/urlpath", "internal/redact", "event",
}

// roomOf returns a package's place in rooms, or -1.
func roomOf(dir string) int {
	return slices.IndexFunc(rooms, func(room string) bool { return under(dir, room) })
}

func TestImportsPointOneWay(t *testing.T) {
	sources(t, rooms...)
	for _, s := range sources(t, ".") {
		if under(s.dir, "internal/dev", "internal/store/storetest", "deploy") {
			continue
		}
		if roomOf(s.dir) < 0 {
			t.Errorf("%s is in no room; give its package a place in this test and in the architecture page", s.name)
		}
		for _, imported := range s.imports {
			if roomOf(imported) >= 0 && roomOf(imported) < roomOf(s.dir) {
				t.Errorf("%s imports %s, which stands above it", s.name, imported)
			}
		}
	}
}

func TestStagesAndStoresImportOnlyWhatLiesBelow(t *testing.T) {
	for tree, allowed := range map[string][]string{
		"event":          nil,
		"ingest":         {"event", "anonymize", "internal/logfile", "internal/text", "internal/urlpath", "internal/safefile", "internal/redact"},
		"anonymize":      {"event", "internal/safefile", "internal/redact"},
		"counter":        {"event"},
		"filter":         {"event", "counter"},
		"openurl":        {"event", "internal/xmltree", "internal/text", "internal/urlpath"},
		"export":         {"event", "counter", "internal/text"},
		"internal/store": {"event", "counter", "internal/safefile", "internal/progress", "internal/redact"},
	} {
		for imported, file := range reached(t, tree) {
			if !under(imported, allowed...) {
				t.Errorf("%s may not depend on %s, as it does through %s", tree, imported, file)
			}
		}
	}
}

func TestOnlyTheirOwnersImportTheUpperLayers(t *testing.T) {
	for tree, owners := range map[string][]string{
		"internal/app":              {"cmd"},
		"internal/web":              {"cmd", "internal/app", "internal/digest"},
		"internal/store/sqlite":     {"internal/app", "internal/dev"},
		"internal/store/clickhouse": {"internal/app", "internal/dev"},
		"internal/store/storetest":  nil,
		"internal/dev":              nil,
	} {
		for _, s := range sources(t, ".") {
			for _, imported := range s.imports {
				if under(imported, tree) && !under(s.dir, tree) && !under(s.dir, owners...) {
					t.Errorf("%s may not import %s", s.name, imported)
				}
			}
		}
	}
}

func TestCountingIsPure(t *testing.T) {
	pure := []string{"event", "cmp", "errors", "fmt", "iter", "maps", "math", "math/bits", "slices", "sort", "strconv", "strings", "time", "bytes"}
	impure := []string{"time.Now", "time.Since", "time.Until", "time.After", "time.Sleep", "time.Tick", "time.New",
		"time.Local", "time.LoadLocation", "fmt.Print", "fmt.Fprint", "fmt.Scan", "fmt.Fscan"}
	for _, s := range sources(t, "counter", "event") {
		for _, imported := range s.imports {
			if !slices.Contains(pure, imported) {
				t.Errorf("%s imports %s, which is not known to be free of I/O", s.name, imported)
			}
		}
		for _, used := range s.uses {
			if slices.ContainsFunc(impure, func(start string) bool { return strings.HasPrefix(used, start) }) {
				t.Errorf("%s uses %s, but counts may depend on their input alone", s.name, used)
			}
		}
	}
}

func TestNoAddressAfterAnonymize(t *testing.T) {
	holders := []string{"net/netip.Addr", "net/netip.AddrPort", "net.IP",
		"anonymize.Request", "anonymize.Reported", "ingest/logformat.Record", "openurl.Requester"}
	for _, s := range sources(t, "event", "filter", "counter", "export",
		"internal/store", "internal/backup", "internal/monitor", "internal/catalog", "internal/counting",
		"internal/feed", "internal/stats", "internal/report", "internal/web/api", "internal/web/pages", "internal/web/badge.go") {
		for _, used := range s.uses {
			if slices.Contains(holders, used) {
				t.Errorf("%s uses %s, which can hold a client's address", s.name, used)
			}
		}
	}
}

func TestNoCgo(t *testing.T) {
	for _, s := range sources(t, ".") {
		if slices.Contains(s.imports, "C") {
			t.Errorf("%s uses cgo, but the binary must be static", s.name)
		}
	}
}

func TestNoPackageIsPublicByAccident(t *testing.T) {
	public := []string{"event", "ingest", "ingest/logformat", "ingest/platform", "anonymize", "filter", "counter", "openurl", "export", "export/oai"}
	for _, s := range sources(t, ".") {
		if !slices.Contains(public, s.dir) && !under(s.dir, "cmd", "deploy") && !strings.Contains("/"+s.dir+"/", "/internal/") {
			t.Errorf("%s would be a promise for ever; move it under internal/, or list its package here", s.name)
		}
	}
}
