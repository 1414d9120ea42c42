package anonymize_test

import (
	"fmt"
	"log"
	"net/netip"
	"time"

	"github.com/footfall-stats/footfall/anonymize"
	"github.com/footfall-stats/footfall/event"
)

func Example() {
	anonymizer := anonymize.New(anonymize.Options{Key: anonymize.NewKey(), Zone: time.UTC})
	requester := func(address string, month time.Month) *event.Requester {
		e, err := anonymizer.Event(&anonymize.Request{
			Time:    time.Date(2024, month, 1, 10, 0, 0, 0, time.UTC).Unix(),
			Link:    &event.Link{Repository: "main", Kind: event.Download, Document: "42"},
			Address: netip.MustParseAddr(address),
		})
		if err != nil {
			log.Fatal(err)
		}
		return e.Requester
	}
	visitor := requester("192.0.2.7", time.March)
	neighbour := requester("192.0.2.8", time.March)
	monthLater := requester("192.0.2.7", time.April)
	fmt.Println("a neighbour has the same address:", neighbour.Address == visitor.Address)
	fmt.Println("a neighbour has the same network:", neighbour.Network == visitor.Network)
	fmt.Println("the pseudonym outlasts the month:", monthLater.Address == visitor.Address)
	// Output:
	// a neighbour has the same address: false
	// a neighbour has the same network: true
	// the pseudonym outlasts the month: false
}
