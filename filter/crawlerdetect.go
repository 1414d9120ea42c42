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

// crawlerLibrary is the public face of crawlerdetect.
type crawlerLibrary interface{ IsCrawler(agent string) bool }

// crawlerFinder reports whether an agent is listed, and by which expression if that is known.
type crawlerFinder func(agent pattern.Text) (source string, found bool)

var crawlers = sync.OnceValue(func() crawlerFinder { return newCrawlerFinder(crawlerdetect.New()) })

// findCrawler finds something exactly if crawlerdetect.IsCrawler does. The
// agent must have no space at either end.
func findCrawler(agent pattern.Text) (source string, found bool) { return crawlers()(agent) }

// newCrawlerFinder matches the library's expressions by itself, because the
// library takes many times as long. They are in private fields, though. If a
// release keeps them in another way, the finder asks the library.
func newCrawlerFinder(library crawlerLibrary) crawlerFinder {
	askLibrary := func(agent pattern.Text) (string, bool) { return "", library.IsCrawler(agent.String()) }
	listed := privateStrings(library, "crawlers")
	excluded := privateStrings(library, "exclusions")
	if len(listed) == 0 || len(excluded) == 0 {
		return askLibrary
	}
	set, err := pattern.NewSet(listed)
	if err != nil {
		return askLibrary
	}
	eraser, err := pattern.NewEraser(excluded)
	if err != nil {
		return askLibrary
	}
	return func(agent pattern.Text) (string, bool) { return set.Find(eraser.Erase(agent)) }
}

// privateStrings returns a field of the library, or nil if it has no list of strings by that name.
func privateStrings(library crawlerLibrary, name string) (list []string) {
	fields := reflect.Indirect(reflect.ValueOf(library))
	if fields.Kind() != reflect.Struct {
		return nil
	}
	field, ok := fields.Type().FieldByName(name)
	if !ok || field.Type != reflect.TypeFor[[]string]() {
		return nil
	}
	values, err := fields.FieldByIndexErr(field.Index)
	if err != nil {
		return nil
	}
	for _, value := range values.Seq2() {
		list = append(list, value.String())
	}
	return list
}
