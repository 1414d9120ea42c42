package ingest_test

import (
	"context"
	"fmt"
	"log"
	"os"
	"strings"
	"time"

	"github.com/footfall-stats/footfall/anonymize"
	"github.com/footfall-stats/footfall/event"
	"github.com/footfall-stats/footfall/ingest"
)

// printer is a sink that prints the events instead of storing them.
type printer struct{}

func (printer) Add(_ context.Context, events []event.Event) (event.Added, error) {
	for _, e := range events {
		fmt.Println(e.Link.Kind, "of document", e.Link.Document)
	}
	return event.Added{Stored: len(events)}, nil
}

func Example() {
	const lines = `192.0.2.7 - - [01/Mar/2024:10:00:00 +0000] "GET /42/1/thesis.pdf HTTP/1.1" 200 5120 "-" "Firefox"
192.0.2.7 - - [01/Mar/2024:10:00:05 +0000] "POST /cgi/search HTTP/1.1" 200 900 "-" "Firefox"
`
	options := ingest.Options{
		Platform:  "eprints",
		Anonymize: anonymize.Options{Key: anonymize.NewKey(), Zone: time.UTC},
		Stdin:     strings.NewReader(lines),
	}
	report, err := ingest.Files(context.Background(), options, []string{"-"}, printer{})
	if err != nil {
		log.Fatal(err)
	}
	if err := report.WriteSummary(os.Stdout); err != nil {
		log.Fatal(err)
	}
	// Output:
	// download of document 42
	// 2 lines: 1 stored, 0 duplicate, 1 ignored, 0 unreadable
	//            1 ignored: method other than GET
}
