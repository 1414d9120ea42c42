package filter

import (
	"testing"
	"time"
)

func TestAgeIsThatAtTheTimeOfTheRequest(t *testing.T) {
	for _, c := range []struct {
		agent string
		year  int
		want  age
	}{
		{chrome(17), 2012, current},
		{chrome(17), 2015, dated},
		{chrome(17), 2018, outdated},
		{chrome(17), 2025, ancient},
		{chrome(133), 2025, current},
		{chrome(133), 2012, current}, // the server's clock is wrong
		{chrome(200), 2060, current}, // it is newer than the table
		{chrome(109), 2027, current}, // the last for Windows 7
		{chrome(108), 2027, outdated},
		{"Mozilla/5.0 (X11; Linux x86_64; rv:128.0) Gecko/20100101 Firefox/128.0", 2027, current},
		{"Mozilla/5.0 (X11; Linux x86_64; rv:127.0) Gecko/20100101 Firefox/127.0", 2027, dated},
		{"Mozilla/5.0 (Macintosh; Intel Mac OS X 10_15_7) AppleWebKit/605.1.15 (KHTML, like Gecko) Version/18.2 Safari/605.1.15", 2028, current},
		{"Mozilla/5.0 (iPhone; CPU iPhone OS 18_3 like Mac OS X) AppleWebKit/605.1.15 (KHTML, like Gecko) GSA/360.1 Mobile/15E148 Safari/604.1", 2040, current},
		{"Mozilla/5.0 (Linux; Android 10; K; wv) AppleWebKit/537.36 (KHTML, like Gecko) Version/4.0 Chrome/106.0.0.0 Mobile Safari/537.36", 2026, current},
		{"Mozilla/4.0 (compatible; MSIE 6.0; Windows NT 5.1)", 2012, current},
		{"Mozilla/4.0 (compatible; MSIE 6.0; Windows NT 5.1)", 2025, ancient},
		{"Mozilla/4.0 (compatible; MSIE 7.0; Windows NT 10.0; Trident/7.0)", 2022, current},
		{"Mozilla/5.0 (Windows NT 10.0; rv:60.0) Gecko/20100101 Firefox/60.0 Zotero/6.0", 2030, current},
		{"Chrome/ Firefox/x", 2025, current},
		{"", 2025, current},
	} {
		at := time.Date(c.year, time.March, 15, 0, 0, 0, 0, time.UTC).Unix()
		if got := (browsers{}).of(c.agent).ageAt(at); got != c.want {
			t.Errorf("in %d, %q has the age %d, want %d", c.year, c.agent, got, c.want)
		}
	}
}
