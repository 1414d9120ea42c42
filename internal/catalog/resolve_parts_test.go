package catalog

import (
	"testing"

	"github.com/footfall-stats/footfall/event"
)

func TestOnlyTheMainPageOfHTMLIsFullText(t *testing.T) {
	d := Document{Repository: "r", ID: "7", Files: []File{{Name: "index.html", Folder: "1/"}, {Name: "new.pdf"}}}
	c := open(t)
	c.put("oai_dc", d)
	for file, want := range map[string]string{
		"1/index.html": "7", "1/chapter2.html": "", "1/img/a.png": "", "1/sub/index.html": "",
		"2/new.pdf": "7", "2/replaced.pdf": "7", "11/later.pdf": "7",
	} {
		got := c.Resolve(&event.Link{Repository: "r", Kind: event.Download, Document: "7", File: file})
		if got.ID != want {
			t.Errorf("%s counts for %q, want %q", file, got.ID, want)
		}
	}
}
