package platform_test

import (
	"fmt"

	"github.com/footfall-stats/footfall/ingest/platform"
)

func Example() {
	matcher := platform.NewMatcher([]platform.Repository{{Name: "main", Platform: "eprints"}})
	for _, target := range []string{"/id/eprint/42/", "/42/1/thesis.pdf", "/cgi/search"} {
		match := matcher.Match(nil, []byte(target))
		if match.Link == nil {
			fmt.Printf("%s: %s\n", target, match.Reason)
			continue
		}
		fmt.Printf("%s: %s of document %s\n", target, match.Link.Kind, match.Link.Document)
	}
	// Output:
	// /id/eprint/42/: view of document 42
	// /42/1/thesis.pdf: download of document 42
	// /cgi/search: not a document
}
