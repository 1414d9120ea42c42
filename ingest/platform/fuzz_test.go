package platform

import (
	"strings"
	"testing"
	"unicode"
	"unicode/utf8"
)

// FuzzMatch holds that names are clean text, and that a stored path names the same link again.
func FuzzMatch(f *testing.F) {
	for _, table := range testFiles(f, ".urls") {
		for line := range strings.Lines(strings.TrimSpace(table)) {
			f.Add(strings.Fields(line)[0])
		}
	}
	f.Add("/pixel.gif?document=a+%2B%00&repository=main")
	f.Add("http://h//7/./1/%E9%.pdf;jsessionid=1#x")
	f.Fuzz(func(t *testing.T, target string) {
		detected([]string{target}).Platform("r")
		for _, name := range Names() {
			m := NewMatcher([]Repository{{Name: "main", Platform: name, Implicit: true}})
			match := m.Match(nil, []byte(target))
			link := match.Link
			if (link == nil) == (match.Reason == "") {
				t.Fatalf("%s: %+v needs a link or a reason", name, match)
			}
			if link == nil || !link.Kind.OfDocument() {
				continue
			}
			if text := link.Document + link.File + link.Path; link.Document == "" || !utf8.ValidString(text) || strings.ContainsFunc(text, unicode.IsControl) {
				t.Fatalf("%s: %#v", name, link)
			}
			if again := m.Match(nil, []byte(link.Path)).Link; again == nil || *again != *link {
				t.Fatalf("%s: %#v, then %#v", name, link, again)
			}
		}
	})
}

// FuzzProfile holds that a profile is refused or usable.
func FuzzProfile(f *testing.F) {
	f.Add(`signs=[["/a/{:number}"]]`+"\n"+`rule=[{kind="view", paths=["/**/a/{id:number|*-*}?b={:!c}"], document="{id}"}]`, "/x/a/1?b=d")
	f.Add(`roots=["/r"]`+"\n"+`rule=[{kind="download", paths=["/{:pairs}?k={id}", "/{id:rest}"], lookup="f:{id}", file="{path}"}]`, "/r/k/1")
	f.Add(`rule=[{kind="ignore", paths=["/{:rest}"], appended=["txt", ""]}]`, "/a")
	f.Fuzz(func(t *testing.T, text, target string) {
		p, err := parseProfile([]byte(text))
		loc, ok := parseLocation(target)
		if err != nil || !ok {
			return
		}
		if n, ok := p.classify(&site{}, &request{location: loc, method: "GET", referrer: "https://repo.example" + target}, loc.path); ok && !n.kind.OfDocument() && n.document != "" {
			t.Fatalf("%+v names a document", n)
		}
	})
}
