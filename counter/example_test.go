package counter_test

import (
	"fmt"
	"time"

	"github.com/footfall-stats/footfall/counter"
	"github.com/footfall-stats/footfall/event"
)

// A reader clicks twice on a file, and comes back for it ten minutes later.
func Example() {
	reader := &event.Requester{Address: event.Pseudonym{1}, Agent: "Firefox"}
	file := &event.Link{Repository: "main", Kind: event.Download, Document: "42"}
	start := time.Date(2026, time.March, 2, 10, 0, 0, 0, time.UTC).Unix()
	var requests []counter.Request
	for _, second := range []int64{0, 5, 600} {
		e := &event.Event{Time: start + second, Link: file, Requester: reader, Status: 200}
		requests = append(requests, counter.Request{Event: e, Document: file.Document})
	}

	counter.NewJudge(event.NewCalendar(time.UTC)).Network(requests, counter.Repository{})

	var figures counter.Figures
	for _, r := range requests {
		counter.Default().Tally(&figures, r.Verdict, 1)
	}
	fmt.Println(figures.Downloads, "downloads,", figures.UniqueRequests, "unique")
	// Output: 2 downloads, 1 unique
}
