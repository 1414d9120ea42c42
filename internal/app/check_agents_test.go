package app

import (
	"regexp"
	"strings"
	"testing"
	"testing/iotest"

	"github.com/footfall-stats/footfall/filter"
)

func TestCheckAgentsAnswersEveryLine(t *testing.T) {
	lists, err := filter.NewLists(filter.ListOptions{})
	if err != nil {
		t.Fatal(err)
	}
	want := regexp.MustCompile(`^robot\t.+\nrobot\tthe agent is empty\nbrowser\t.+\n$`)
	for _, end := range []string{"\n", "\r\n", "\r"} {
		var got strings.Builder
		agents := iotest.OneByteReader(strings.NewReader("curl/8.5.0" + end + end + "w3m/0.5.3" + end))
		if err := CheckAgents(lists, agents, &got); err != nil || !want.MatchString(got.String()) {
			t.Errorf("lines that end in %q: got %q, %v", end, got.String(), err)
		}
	}
}
