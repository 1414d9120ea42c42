package openurl

import (
	"testing"
	"time"

	"github.com/footfall-stats/footfall/event"
)

func TestReadTracked(t *testing.T) {
	at := time.Date(2025, 3, 10, 9, 0, 0, 0, time.UTC)
	const rest = "&req_id=192.0.2.7&rft.artnum=7"
	plain := Tracked{Time: at, Kind: event.Download, Client: "192.0.2.7", Document: "7"}
	for query, want := range map[string]Tracked{
		"url_ver=Z39.88-2004&req_id=2001%3Adb8%3A%3A1&req_dat=A+%28b%3B+c%29&rft.artnum=oai%3Ar.example%3A1%2F2&rfr_dat=&rfr_id=r.example" +
			"&url_tim=2025-03-10T09%3A00%3A00Z&svc_dat=https%3A%2F%2Fr.example%2Fhandle%2F1%2F2&rft_dat=Investigation": {
			Time: at, Kind: event.View, Client: "2001:db8::1", Agent: "A (b; c)", Document: "oai:r.example:1/2", URL: "https://r.example/handle/1/2", Site: "r.example",
		},
		"url_tim=2025-03-10T09:00:00.25Z&req_dat=100%;%zz%4" + rest: {
			Time: at.Add(time.Second / 4), Kind: event.Download, Client: "192.0.2.7", Agent: "100%;%zz%4", Document: "7",
		},
		"url_tim=2025-03-10T09:00:00Z&svc_dat&req_id=urn:ip:urn:ip:192.0.2.7&rft.artnum=7": plain,
		"?url_tim=2025-03-10+09:00:00&rft_dat=request" + rest:                              plain,
		"url_tim=2025-03-10T10:00:00+01:00" + rest:                                         plain,
		"url_tim=2025-03-10T04:00:00-0500" + rest:                                          plain,
	} {
		if got, err := ReadTracked(query); got != want || err != nil {
			t.Errorf("%s:\n got %+v, %v\nwant %+v", query, got, err, want)
		}
	}
	for _, stamp := range []string{"", "2025-03-10", "2025-02-30T09:00:00Z", "yesterday at nine"} {
		if got, err := ReadTracked("url_tim=" + stamp + rest); err == nil {
			t.Errorf("%q is read as %s", stamp, got.Time)
		}
	}
}
