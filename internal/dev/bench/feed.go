package main

import (
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"net/http"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"text/tabwriter"
	"time"
)

var resumptionToken = regexp.MustCompile(`>([^<>]+)</resumptionToken>`)

// benchFeed serves the simulated month as a feed, and has a second Footfall harvest it.
func benchFeed(b *bench) error {
	log, err := b.monthLog()
	if err != nil {
		return err
	}
	source := filepath.Join(b.scratch, "source")
	if _, err := b.importInto(source, log); err != nil {
		return err
	}
	server, err := b.serve([]string{"--data", source})
	if err != nil {
		return err
	}
	defer server.stop()
	token, err := os.ReadFile(filepath.Join(source, "feed-token"))
	if err != nil {
		return err
	}
	feed := strings.Replace(strings.TrimSuffix(server.url, "/"), "//", "//feed:"+strings.TrimSpace(string(token))+"@", 1) + "/oai"

	var served, harvested costs
	var first, last []time.Duration
	var events int
	for range b.longRounds {
		start := time.Now()
		pages, err := readFeed(&server.client, feed)
		if err != nil {
			return err
		}
		served = append(served, cost{wall: time.Since(start)})
		pages = pages[:max(len(pages)-1, 1)] // the very last is not full
		tenth := max(len(pages)/10, 1)
		first = append(first, pages[:tenth]...)
		last = append(last, pages[len(pages)-tenth:]...)
		took, stored, err := b.harvestAfresh(feed)
		if err != nil {
			return err
		}
		harvested = append(harvested, took)
		events = stored
	}
	server.stop()
	state := server.cmd.ProcessState
	for i := range served { // each round read the feed twice
		served[i].cpu = (state.UserTime() + state.SystemTime()) / time.Duration(2*b.longRounds)
		served[i].memory = server.memory
	}
	fmt.Fprintf(b.out, "A simulated month of %d events in oas. A harvest includes serving it and counting.\n\n", events)
	table := tabwriter.NewWriter(b.out, 0, 0, 2, ' ', tabwriter.AlignRight)
	fmt.Fprintf(table, "%s\n%s\n%s\n", strings.Replace(costColumns, "lines", "events", 1), served.row("served", events), harvested.row("harvested", events))
	if err := table.Flush(); err != nil {
		return err
	}
	slices.Sort(first)
	slices.Sort(last)
	fmt.Fprintf(b.out, "\nA page takes %s in the first tenth of the list and %s in the last.\n",
		percentile(first, 50).Round(time.Millisecond), percentile(last, 50).Round(time.Millisecond))
	return nil
}

// readFeed returns the time that each page took.
func readFeed(client *http.Client, feed string) (pages []time.Duration, err error) {
	for query := "metadataPrefix=oas"; ; {
		start := time.Now()
		response, err := client.Get(feed + "?verb=ListRecords&" + query) //nolint:noctx // the client has a timeout
		if err != nil {
			return nil, err
		}
		page, err := io.ReadAll(response.Body)
		if err = errors.Join(err, response.Body.Close()); err != nil || response.StatusCode != http.StatusOK {
			return nil, errors.Join(err, fmt.Errorf("page %d of the feed: %s", len(pages)+1, response.Status))
		}
		pages = append(pages, time.Since(start))
		token := resumptionToken.FindSubmatch(page[max(len(page)-1000, 0):])
		if token == nil {
			return pages, nil
		}
		query = "resumptionToken=" + string(token[1])
	}
}

// harvestAfresh harvests into an empty store, and checks that every event was stored and counted.
func (b *bench) harvestAfresh(feed string) (cost, int, error) {
	data := filepath.Join(b.scratch, "provider")
	if err := os.RemoveAll(data); err != nil {
		return cost{}, 0, err
	}
	took, output, err := measure(b.footfall, "harvest", "--json", "--data", data, feed)
	if err != nil {
		return took, 0, err
	}
	var report struct{ Events, Stored int }
	if err := json.Unmarshal(output, &report); err != nil || report.Stored == 0 || report.Stored != report.Events {
		return took, 0, fmt.Errorf("footfall harvest reports %s", output)
	}
	return took, report.Stored, checkSettled(data)
}
