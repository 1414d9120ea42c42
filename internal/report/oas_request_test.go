package report

import "testing"

func TestPatterns(t *testing.T) {
	for pattern, want := range map[Pattern]bool{
		"*": true, "%": true, "oai:a.example:*": true, "oai:%:1/x%20y": true, "**a*a*y": true, "oai:a.example:1/x%20y": true,
		"oai:a.example:1": false, "a.example*": false, "*example": false, "oai:a.example:1/x%20y*y": false, "oai:a.example:1/%20y": false,
	} {
		if got := pattern.Matcher()("oai:a.example:1/x%20y"); got != want {
			t.Errorf("%s: got %t", pattern, got)
		}
	}
}
