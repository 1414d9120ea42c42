package main

import (
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"
)

const checkout = "../.."

var (
	fenced     = regexp.MustCompile("(?ms)^ *```.*?^ *```")
	inlineCode = regexp.MustCompile("`[^`\n]*`")
	link       = regexp.MustCompile(`\]\(([^)\s]+)\)`)
	heading    = regexp.MustCompile(`(?m)^#+ +(.+)$`)
	notInSlug  = regexp.MustCompile(`[^\pL\pN _-]`)
)

// prose returns a Markdown file without its code blocks.
func prose(t *testing.T, path string) string {
	t.Helper()
	text, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	return fenced.ReplaceAllString(string(text), "")
}

// anchors returns the names that GitHub gives a page's headings.
func anchors(page string) []string {
	var names []string
	for _, m := range heading.FindAllStringSubmatch(page, -1) {
		title := notInSlug.ReplaceAllString(strings.ToLower(strings.TrimSpace(m[1])), "")
		names = append(names, strings.ReplaceAll(title, " ", "-"))
	}
	return names
}

func manualPages(t *testing.T) []string {
	t.Helper()
	pages, err := filepath.Glob(filepath.Join(checkout, "docs", "*.md"))
	if err != nil || len(pages) == 0 {
		t.Fatalf("no pages found: %v", err)
	}
	forProgrammers, _ := filepath.Glob(filepath.Join(checkout, "docs", "dev", "*.md"))
	return append(pages, forProgrammers...)
}

func TestEveryLinkOfTheManualResolves(t *testing.T) {
	for _, page := range append(manualPages(t), filepath.Join(checkout, "README.md")) {
		for _, m := range link.FindAllStringSubmatch(inlineCode.ReplaceAllString(prose(t, page), ""), -1) {
			if strings.Contains(m[1], ":") {
				continue
			}
			file, anchor, _ := strings.Cut(m[1], "#")
			target := page
			if file != "" {
				target = filepath.Join(filepath.Dir(page), file)
			}
			if _, err := os.Stat(target); err != nil {
				t.Errorf("%s links to %s: %v", page, m[1], err)
			} else if anchor != "" && !slices.Contains(anchors(prose(t, target)), anchor) {
				t.Errorf("%s links to %s, which has no such heading", page, m[1])
			}
		}
	}
}

func TestTheReadmeLeadsToEveryPage(t *testing.T) {
	readme := prose(t, filepath.Join(checkout, "README.md"))
	for _, page := range manualPages(t) {
		if name := strings.TrimPrefix(filepath.ToSlash(page), checkout+"/"); !strings.Contains(readme, "("+name+")") {
			t.Errorf("README.md has no link to %s", name)
		}
	}
}

func TestTheReferenceNamesEveryCommandAndFlag(t *testing.T) {
	reference := prose(t, filepath.Join(checkout, "docs", "reference.md"))
	want := func(name string) {
		if !regexp.MustCompile("`" + regexp.QuoteMeta(name) + "[ `]").MatchString(reference) {
			t.Errorf("docs/reference.md does not name `%s`", name)
		}
	}
	var visit func(*cobra.Command)
	visit = func(cmd *cobra.Command) {
		if cmd.HasParent() && cmd.Parent().Name() == "completion" { // a command for each shell
			want("completion SHELL")
		} else if !cmd.HasSubCommands() {
			want(strings.TrimPrefix(cmd.CommandPath(), "footfall "))
		}
		cmd.LocalFlags().VisitAll(func(f *pflag.Flag) {
			if !f.Hidden {
				want("--" + f.Name)
			}
		})
		for _, sub := range cmd.Commands() {
			visit(sub)
		}
	}
	visit(rootCommand(&globals{}))
}
