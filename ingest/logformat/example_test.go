package logformat_test

import (
	"fmt"
	"log"

	"github.com/footfall-stats/footfall/ingest/logformat"
)

func Example() {
	const line = `10.0.0.1 - - [01/Mar/2024:10:00:00 +0100] "GET /42/1/thesis.pdf HTTP/1.1" 200 5120 "-" "Firefox" "192.0.2.7"`
	var parser logformat.Parser
	var record logformat.Record
	_, failed := parser.Parse([]byte(line), &record)
	if failed != logformat.None {
		log.Fatalf("cannot read the %s field", failed)
	}
	// A proxy with a private address is trusted to name the client.
	client, _ := record.Client(nil)
	fmt.Printf("%s asked for %s at %d and got %d\n", client, record.Target, record.Time, record.Status)
	// Output: 192.0.2.7 asked for /42/1/thesis.pdf at 1709283600 and got 200
}
