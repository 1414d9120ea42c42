package web

import "testing"

func TestWording(t *testing.T) {
	for query, want := range map[string]string{
		"":                     "Downloads: 1,234,567 (counter5)",
		"lang=de&metric=views": "Aufrufe: 1.000 (counter5)",
		"standard=irs&from=2025&until=2026-02&metric=views": "Views: 1,000 (irs from 2025-01-01 until 2026-02-28)",
	} {
		w, err := parseBadge(query)
		if err != nil {
			t.Fatal(err)
		}
		if got := w.layOut(1000, 1234567).Title; got != want {
			t.Errorf("%q: got %q, want %q", query, got, want)
		}
	}
}
