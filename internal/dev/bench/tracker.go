package main

import (
	"bytes"
	"fmt"
	"net/http"
	"net/url"
	"path/filepath"
	"regexp"
	"slices"
	"time"

	"golang.org/x/sync/errgroup"

	"github.com/footfall-stats/footfall/internal/dev/simulate"
)

const (
	trackerClients      = 100
	trackerRepositories = 10
	loneMessages        = 500
)

var trackerPath = regexp.MustCompile(`/tracker/\S+`)

// benchTracker sends a tenth of the simulated month to the tracker. Then it kills serve,
// and checks that the store holds each event that was acknowledged.
func benchTracker(b *bench) error {
	data := "--data=" + filepath.Join(b.scratch, "tracker")
	messages, err := b.trackerMessages(data)
	if err != nil {
		return err
	}
	site, err := b.serve([]string{data})
	if err != nil {
		return err
	}
	defer site.stop()
	site.client.Transport = &http.Transport{MaxIdleConnsPerHost: trackerClients}

	lone := min(loneMessages, len(messages)/2)
	many := messages[lone:]
	var group errgroup.Group
	began := time.Now()
	for first := range trackerClients {
		group.Go(func() error {
			for i := first; i < len(many); i += trackerClients {
				if _, err := site.get(many[i]); err != nil {
					return err
				}
			}
			return nil
		})
	}
	if err := group.Wait(); err != nil {
		return err
	}
	took := time.Since(began)
	fmt.Fprintf(b.out, "%d simulated views and downloads of %d repositories, into SQLite, while serve counts.\n", len(messages), trackerRepositories)
	b.atLeast(fmt.Sprintf("From %d clients", trackerClients), float64(len(many))/took.Seconds(), 2000, "events a second")

	var times []time.Duration
	for _, message := range messages[:lone] {
		took, err := site.get(message)
		if err != nil {
			return err
		}
		times = append(times, took)
	}
	slices.Sort(times)
	b.atMost("A lone sender's answer, at the 95th percentile", 1000*percentile(times, 95).Seconds(), 50, "ms")

	if err := site.cmd.Process.Kill(); err != nil {
		return err
	}
	site.stop()
	_, events, err := measure(b.footfall, "export", "events", data)
	if rows := bytes.Count(events, []byte("\n")) - 1; err == nil && rows != len(messages) {
		return fmt.Errorf("%d events were acknowledged, but the store holds %d", len(messages), rows)
	}
	return err
}

// trackerMessages returns the paths with their queries. Each is another event.
func (b *bench) trackerMessages(data string) (messages []string, err error) {
	paths := make([]string, trackerRepositories)
	for i := range paths {
		_, printed, err := measure(b.footfall, "tracker", fmt.Sprint("--repository=r", i), data)
		if err != nil {
			return nil, err
		}
		paths[i] = string(trackerPath.Find(printed))
	}
	month := b.month
	month.Lines /= 10
	kinds := map[simulate.Kind]string{simulate.View: "Investigation", simulate.Download: "Request"}
	for r := range simulate.Requests(month) {
		if kinds[r.Kind] == "" {
			continue
		}
		// The fraction keeps two clicks within one second apart.
		stamp := r.Time.Truncate(time.Second).Add(time.Duration(len(messages)))
		messages = append(messages, paths[r.Document%len(paths)]+"?"+url.Values{
			"url_ver": {"Z39.88-2004"}, "url_tim": {stamp.Format(time.RFC3339Nano)}, "rft_dat": {kinds[r.Kind]},
			"req_id": {r.Address.String()}, "req_dat": {r.Agent}, "rft.artnum": {fmt.Sprint("oai:eprints.example.org:", r.Document)},
			"svc_dat": {simulate.BaseURL + r.Target}, "rfr_dat": {r.Referrer}, "rfr_id": {"eprints.example.org"},
		}.Encode())
	}
	return messages, nil
}
