package filter

import (
	"reflect"
	"sync"

	"github.com/x-way/crawlerdetect"

	"github.com/footfall-stats/footfall/filter/internal/pattern"
)

// The release of crawlerdetect that go.mod names, and its day.
const (
	crawlerDetectVersion = "v0.2.31"
	crawlerDetectDate    = "2026-06-13"
)

// crawlerDetectLists returns the library's expressions. It does not export them,
// and its own matching takes many times as long as ours.
var crawlerDetectLists = sync.OnceValues(func() (*pattern.Eraser, *pattern.Set) {
	library := reflect.ValueOf(crawlerdetect.New()).Elem()
	list := func(field string) (sources []string) {
		for _, source := range library.FieldByName(field).Seq2() {
			sources = append(sources, source.String())
		}
		return sources
	}
	return pattern.NewEraser(list("exclusions")), pattern.Lazy(list("crawlers")...)()
})

// findCrawler finds something exactly if crawlerdetect.IsCrawler does. The
// agent must have no space at either end.
func findCrawler(agent pattern.Text) (source string, found bool) {
	exclusions, crawlers := crawlerDetectLists()
	return crawlers.Find(exclusions.Erase(agent))
}
