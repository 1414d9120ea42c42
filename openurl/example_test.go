package openurl_test

import (
	"bytes"
	"fmt"
	"log"

	"github.com/footfall-stats/footfall/event"
	"github.com/footfall-stats/footfall/openurl"
)

// One server writes a download in OA-Statistik's profile, and another reads it.
func Example() {
	download := &event.Event{
		Time:      1709287200,
		Status:    200,
		Link:      &event.Link{Kind: event.Download, Document: "42", Path: "/42/1/thesis.pdf", MediaType: "application/pdf"},
		Requester: &event.Requester{Agent: "Firefox"},
	}
	service := openurl.Service{Origin: "https://repository.example", URL: "https://repository.example/"}
	xml := openurl.AppendOAS(nil, service, []openurl.Usage{{Event: download}})

	objects, err := openurl.Parse(bytes.NewReader(xml))
	if err != nil {
		log.Fatal(err)
	}
	for _, o := range objects {
		fmt.Println(o.Kind, o.URL, o.Status, o.Requester.Agent)
	}
	// Output: download https://repository.example/42/1/thesis.pdf 200 Firefox
}
