package ingest

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"
)

func TestAnAnswerOfSolrThatLacksRowsIsWarnedOf(t *testing.T) {
	for _, c := range []struct {
		found int
		pages []string
		want  string
	}{
		{2, []string{solrView + "," + solrDownload}, ""},
		{2, []string{solrView, solrDownload}, ""},
		{2, []string{solrView}, "0.json: Solr found 2 records, but only 1 "},
		{2, []string{""}, "0.json: Solr found 2 records, but only 0 "},
		{5000, []string{solrView, solrDownload}, "0.json: Solr found 5,000 records, but only 2 "},
	} {
		dir := t.TempDir()
		for i, rows := range c.pages {
			answer := fmt.Sprintf(`{"response":{"numFound":%d,"start":%d,"docs":[%s]}}`, c.found, i, rows)
			if err := os.WriteFile(filepath.Join(dir, fmt.Sprintf("%d.json", i)), []byte(answer), 0o600); err != nil {
				t.Fatal(err)
			}
		}
		report, err := Files(t.Context(), options(t), []string{dir}, memory{})
		if err != nil {
			t.Fatal(err)
		}
		said := strings.Join(report.Warnings, "\n")
		if !strings.Contains(said, c.want) || c.want == "" && said != "" {
			t.Errorf("%d found in %d pages: want %q, got %q", c.found, len(c.pages), c.want, said)
		}
	}
}
