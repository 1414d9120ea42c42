package filter

import (
	"testing"

	"github.com/x-way/crawlerdetect"

	"github.com/footfall-stats/footfall/filter/internal/pattern"
)

// publicCall stands for a release of the library that lists one agent.
type publicCall struct{}

func (publicCall) IsCrawler(agent string) bool { return agent == "Newbot" }

type privateLists struct{ crawlers, exclusions []string }

type noStruct func()

func (noStruct) IsCrawler(agent string) bool { return publicCall{}.IsCrawler(agent) }

func TestAChangedCrawlerDetectIsAskedByItsPublicCall(t *testing.T) {
	type sameFields struct {
		publicCall
		privateLists
	}
	for name, library := range map[string]crawlerLibrary{
		"no such fields": &publicCall{},
		"no struct":      noStruct(nil),
		"other types": &struct {
			publicCall
			crawlers, exclusions []int
		}{crawlers: []int{1}, exclusions: []int{1}},
		"behind a nil pointer": &struct {
			publicCall
			*privateLists
		}{},
		"lists that are filled later": &sameFields{},
		"another syntax":              &sameFields{privateLists: privateLists{[]string{"(?<!x)bot"}, []string{"Safari"}}},
		"another syntax to exclude":   &sameFields{privateLists: privateLists{[]string{"Firefox"}, []string{"^a", "(?<!x)y"}}},
	} {
		find := newCrawlerFinder(library)
		for agent, want := range map[string]bool{"Newbot": true, "Firefox": false} {
			if _, found := find(pattern.NewText(agent)); found != want {
				t.Errorf("%s: %s found: %t, want %t", name, agent, found, want)
			}
		}
	}
}

// The public call gives the same verdicts, so nothing else would show that imports have become slow.
func TestThePinnedCrawlerDetectIsMatchedQuickly(t *testing.T) {
	if source, _ := newCrawlerFinder(crawlerdetect.New())(pattern.NewText("curl/8.5.0")); source == "" {
		t.Error("the library's expressions cannot be read any more; adapt newCrawlerFinder")
	}
}
