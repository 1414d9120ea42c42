package load

import "testing"

func TestDate(t *testing.T) {
	for text, want := range map[string]string{
		"2026-03-01T10:00:00Z": "2026-03-01", "1993-1-01": "1993-01-01", "20260301": "2026-03-01", "2026-02-30": "2026-02",
		"2026-00-00": "2026", "2019/2021": "2019", "2019-2021": "2019", "[ca. 1920]": "1920", "0000": "", "unknown": "",
		"info:eu-repo/date/embargoEnd/2030-01-01": "",
	} {
		if got := parseDate(text); got != want {
			t.Errorf("Date(%q) = %q, want %q", text, got, want)
		}
	}
}

func TestORCID(t *testing.T) {
	for text, want := range map[string]string{
		"https://orcid.org/0000-0002-1825-0097": "0000-0002-1825-0097", "000000021694233x": "0000-0002-1694-233X",
		"0000-0002-1825-0098": "", "0000-0000-0000-0000": "", "0000-0002-1825": "",
	} {
		if got := parseORCID(text); got != want {
			t.Errorf("ORCID(%q) = %q, want %q", text, got, want)
		}
	}
}
