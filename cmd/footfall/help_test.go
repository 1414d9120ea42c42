package main

import (
	"bytes"
	"regexp"
	"runtime/debug"
	"slices"
	"strings"
	"testing"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/footfall-stats/footfall/ingest/logformat"
)

// call finds the words after "footfall" in a line of shell, up to a pipe or redirection.
var call = regexp.MustCompile(`(?:^|\| )footfall ([^|<>]+)`)

func TestEveryCommandHasExamplesThatParse(t *testing.T) {
	walk(rootCommand(&globals{}), func(cmd *cobra.Command) {
		if !strings.Contains(cmd.Example, cmd.CommandPath()) {
			t.Errorf("%s has no example of itself", cmd.CommandPath())
		}
		for line := range strings.Lines(cmd.Example) {
			words := call.FindStringSubmatch(strings.TrimSpace(line))
			if words == nil {
				t.Errorf("%s: no call in %q", cmd.CommandPath(), line)
				continue
			}
			called, rest, err := rootCommand(&globals{}).Find(strings.Fields(words[1]))
			if err == nil {
				err = called.ParseFlags(rest)
			}
			if err == nil {
				err = called.ValidateArgs(called.Flags().Args())
			}
			if err != nil || called.HasSubCommands() {
				t.Errorf("%q calls %s: %v", line, called.CommandPath(), err)
			}
		}
	})
}

func TestManPageHoldsEveryCommandAndFlag(t *testing.T) {
	root := rootCommand(&globals{})
	sections := strings.Split(manPage(root, "2026-03-01"), "\n.SS ")
	walk(root, func(cmd *cobra.Command) {
		if cmd == root || cmd.Parent().Name() == "completion" {
			return
		}
		at := slices.IndexFunc(sections, func(s string) bool { return strings.HasPrefix(s, cmd.CommandPath()) })
		if at < 0 {
			t.Fatalf("no section for %s", cmd.CommandPath())
		}
		cmd.LocalFlags().VisitAll(func(f *pflag.Flag) {
			if strings.Contains(sections[at], roff("--"+f.Name)+`\fR`) == f.Hidden {
				t.Errorf("%s --%s, hidden: %v", cmd.CommandPath(), f.Name, f.Hidden)
			}
		})
		if strings.Contains(cmd.Long, "\n.") {
			t.Errorf("%s: roff would take a line of the help for a request", cmd.CommandPath())
		}
	})
}

func TestCompletions(t *testing.T) {
	for words, want := range map[string]string{
		"counts --standard":      "logec\n",
		"counts --format":        "table\ncsv\njson\n:4",
		"export events --format": "csv\nparquet\n:4",
		"report IR --format":     "tsv\njson\nxlsx\n:4",
		"serve --platform":       "eprints\n",
		"work --stage":           "anonymize\ncount\n:4",
		"report":                 "IR_A1\n",
		"import":                 ":0", // files
		"export counts --output": ":0",
		"robots update --from":   ":0",
		"status --data":          ":16", // directories
	} {
		root, out := rootCommand(&globals{}), &bytes.Buffer{}
		root.SetOut(out)
		root.SetErr(&bytes.Buffer{})
		root.SetArgs(append(strings.Fields(cobra.ShellCompRequestCmd+" "+words), ""))
		if err := root.Execute(); err != nil || !strings.Contains(out.String(), want) {
			t.Errorf("%s: %v, %q lacks %q", words, err, out, want)
		}
	}
	for _, name := range choices(nil, "log-format") {
		if _, err := logformat.Compile(name); err != nil {
			t.Errorf("--log-format %s: %v", name, err)
		}
	}
}

func TestVersionNamesTheCommit(t *testing.T) {
	bare := &debug.BuildInfo{Main: debug.Module{Version: "(devel)"}}
	clone := func(modified string) *debug.BuildInfo {
		return &debug.BuildInfo{Main: debug.Module{Version: "v1.0.0"}, Settings: []debug.BuildSetting{{Key: "vcs.revision", Value: "c10e"}, {Key: "vcs.modified", Value: modified}}}
	}
	const noArchive = "$Format:%H %ct$\n"
	for name, c := range map[string]struct{ got, want build }{
		"make":            {identify(build{"1.2.0", "3a6e"}, bare, noArchive), build{"1.2.0", "3a6e"}},
		"clone":           {identify(build{}, clone("false"), noArchive), build{"v1.0.0", "c10e"}},
		"edited clone":    {identify(build{}, clone("true"), noArchive), build{"v1.0.0", "c10e-modified"}},
		"archive":         {identify(build{}, bare, "a4c1 1770000000\n"), build{"", "a4c1"}},
		"-buildvcs=false": {identify(build{}, bare, noArchive), build{}},
	} {
		if c.got != c.want {
			t.Errorf("%s: %+v, want %+v", name, c.got, c.want)
		}
	}
}
