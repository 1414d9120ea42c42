package counting

import (
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"golang.org/x/text/encoding/unicode"
)

func TestAListReadsAlikeHoweverItIsSaved(t *testing.T) {
	const list = "[\n{\"pattern\": \"spider\", \"last_changed\": \"2020-01-02\"},\n{\"pattern\": \"^Bücher\\\\/\\\\d\", \"last_changed\": null}, {\"pattern\": \"spider\"}]\n"
	marked, _ := unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().String(list)
	unmarked, _ := unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM).NewEncoder().String(list)
	for _, saved := range []string{list, "\ufeff" + list, strings.ReplaceAll(list, "\n", "\r\n") + "\x1a", marked, unmarked} {
		l, err := parse([]byte(saved))
		if err != nil || l.Kind != PatternList || l.Date != "2020-01-02" || !slices.Equal(l.Entries, []string{`^Bücher\/\d`, "spider"}) {
			t.Errorf("%q: got %+v, %v", saved, l, err)
		}
	}
}

func TestAnAmbiguousDayIsNotGuessed(t *testing.T) {
	l, err := parse([]byte(`[{"pattern": "spider", "last_changed": "01/02/2024"}]`))
	if err != nil || l.Date != "" || !strings.Contains(l.Warning, `entry 1: last_changed is "01/02/2024"`) {
		t.Errorf("got %+v, %v", l, err)
	}
}

func TestTheTextForm(t *testing.T) {
	text := "# a comment\nspider\r\n\n"
	for i := range 99 {
		text += fmt.Sprintf("fetcher%d\n", i)
	}
	if l, err := parse([]byte(text)); err != nil || l.Kind != PatternList || l.Size != 100 {
		t.Errorf("got %+v, %v", l.ListSummary, err)
	}
}

func TestNamesAreWholeTokens(t *testing.T) {
	if l, err := parse([]byte(`{"Fox": {"operator": "Example"}, "C++ (": {}}`)); err != nil || l.Kind != NameList || l.Size != 2 {
		t.Errorf("got %+v, %v", l, err)
	}
}

func TestRefusals(t *testing.T) {
	for list, want := range map[string]string{
		"":                                "the list is empty",
		" [ ] ":                           "the list is empty",
		"{}":                              "the list is empty",
		"null":                            "not JSON",
		"spider\nbot\n":                   "not JSON",
		"<!DOCTYPE html>":                 "web page",
		"[\n{\"pattern\": \"a\"},\n{":     "line 3: not JSON",
		`[{"pattern": "spider"}, {}]`:     `entry 2 has no "pattern"`,
		`[{"pattern": 7}]`:                `entry 1 has no "pattern"`,
		`[{"pattern": ""}]`:               "it is empty",
		`[{"pattern": "spider|"}]`:        "ordinary browsers",
		`[{"pattern": "IPHONE"}]`:         "Safari on an iPhone",
		`[{"pattern": "Chrome/1[2-9]"}]`:  "Chrome on Windows",
		`[{"pattern": "(?<!cu)bot"}]`:     "look-around",
		`[{"pattern": "\u001b[2J"}]`:      `"\x1b[2J"`,
		"[{\"pattern\": \"B\xfccher\"}]":  "unknown encoding",
		`{"message": "Not Found"}`:        "describes no robot",
		`{"error": {"code": 404}}`:        "no entry describes a robot",
		`{"Safari": {"operator": "Any"}}`: `"Safari": it would match ordinary browsers`,
		`{" ": {}}`:                       "it is empty",
	} {
		if _, err := parse([]byte(list)); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q: got %v, want %q", list, err, want)
		}
	}
}

func TestADirectory(t *testing.T) {
	dir := t.TempDir()
	add := func(name, content string) ([]List, error) {
		if err := os.WriteFile(filepath.Join(dir, name), []byte(content), 0o600); err != nil {
			t.Fatal(err)
		}
		return FetchLists(t.Context(), []string{dir})
	}
	if _, err := add("LICENSE", "MIT"); err == nil || !strings.Contains(err.Error(), "no .json file") {
		t.Errorf("without a list: %v", err)
	}
	if lists, err := add("a.json", `[{"pattern": "spider"}]`); err != nil || len(lists) != 1 {
		t.Errorf("with one: %v, %v", lists, err)
	}
	if _, err := add("b.json", `[{"pattern": "crawl"}]`); err == nil || !strings.Contains(err.Error(), "both of the kind") {
		t.Errorf("with two of a kind: %v", err)
	}
	if lists, err := add(namesFile, `{"Medlar": {}}`); err != nil || len(lists) != 1 || lists[0].Kind != NameList {
		t.Errorf("with a file of COUNTER's name: %v, %v", lists, err)
	}
}
