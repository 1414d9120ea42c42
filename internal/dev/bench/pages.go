package main

import (
	"context"
	"fmt"
	"io"
	"math/rand/v2"
	"path/filepath"
	"slices"
	"sync"
	"text/tabwriter"
	"time"

	"golang.org/x/sync/errgroup"

	"github.com/footfall-stats/footfall/internal/dev/simulate"
)

const (
	pageClients  = 20
	annualReport = "/annual/2025"
)

// pageLoad is the size of the section pages.
type pageLoad struct {
	events     int
	clickHouse bool
	pause      time.Duration // of a client between its requests
}

// pageKinds are what the clients ask for, each with its share of twenty requests.
var pageKinds = []struct {
	name   string
	share  int
	target time.Duration
	path   func(document int) string
}{
	{"document page", 8, 50 * time.Millisecond, func(d int) string { return fmt.Sprint("/documents/main/", d) }},
	{"badge", 9, 50 * time.Millisecond, func(d int) string { return fmt.Sprintf("/badge/main/%d.svg", d) }},
	{"/", 2, 300 * time.Millisecond, func(int) string { return "/" }},
	{"annual report", 1, time.Second, func(int) string { return annualReport }},
}

// benchPages has clients ask for pages for as long as an import into the newest month runs.
func benchPages(b *bench) error {
	store, err := b.yearToChange()
	if err != nil {
		return err
	}
	late := b.pages.month(11)
	late.Lines, late.Seed = b.month.Lines, 13
	log := filepath.Join(b.scratch, "late.log")
	if err := simulate.WriteCombinedFile(log, late); err != nil {
		return err
	}
	began := time.Now()
	site, err := b.serve(store.flags)
	if err != nil {
		return err
	}
	defer site.stop()
	if _, err := site.get("/"); err != nil {
		return err
	}
	start := time.Since(began)
	firstReport, err := site.get(annualReport)
	if err != nil {
		return err
	}

	var imported cost
	group, ctx := errgroup.WithContext(context.Background())
	importing, done := context.WithCancel(ctx)
	defer done()
	documents := askedFor(late)
	group.Go(func() (err error) {
		defer done()
		imported, _, err = measure(b.footfall, slices.Concat([]string{"import", log}, store.flags)...)
		return err
	})
	times := &timings{byKind: make([][]time.Duration, len(pageKinds))}
	for client := range uint64(pageClients) {
		group.Go(func() error {
			return site.visit(importing, rand.New(rand.NewPCG(client, 0)), documents, b.pages.pause, times)
		})
	}
	if err := group.Wait(); err != nil {
		return err
	}
	site.stop()

	fmt.Fprintf(b.out, "%s with %d simulated events of twelve months, and %d documents in the catalog.\n", store.kind, store.events, late.Documents)
	fmt.Fprintf(b.out, "%d clients that pause %s between requests, during one import of %d lines (%.1f s).\n\n", pageClients, b.pages.pause, late.Lines, imported.wall.Seconds())
	if err := times.write(b.out); err != nil {
		return err
	}
	fmt.Fprintf(b.out, "\nserve gave its first / %.1f s after its start. Its peak memory was %.0f MB.\n", start.Seconds(), float64(site.memory)/megabyte)
	fmt.Fprintf(b.out, "The first annual report after that took %.2f s.\n", firstReport.Seconds())
	return nil
}

// askedFor draws documents as readers do, so the most read ones, whose pages cost most, come most often.
func askedFor(o simulate.Options) (documents []int) {
	o.Lines = 200_000
	for r := range simulate.Requests(o) {
		if r.Kind == simulate.View && !r.Robot {
			documents = append(documents, r.Document)
		}
	}
	return documents
}

// visit asks in rounds of twenty, at least one, until ctx ends.
func (s *site) visit(ctx context.Context, dice *rand.Rand, documents []int, pause time.Duration, times *timings) error {
	var round []int
	for i, kind := range pageKinds {
		round = append(round, slices.Repeat([]int{i}, kind.share)...)
	}
	dice.Shuffle(len(round), func(i, j int) { round[i], round[j] = round[j], round[i] })
	for n := 0; n < len(round) || ctx.Err() == nil; n++ {
		kind := round[n%len(round)]
		took, err := s.get(pageKinds[kind].path(documents[dice.IntN(len(documents))]))
		if err != nil {
			return err
		}
		times.Lock()
		times.byKind[kind] = append(times.byKind[kind], took)
		times.Unlock()
		time.Sleep(pause)
	}
	return nil
}

type timings struct {
	sync.Mutex
	byKind [][]time.Duration
}

func (t *timings) write(w io.Writer) error {
	table := tabwriter.NewWriter(w, 0, 0, 2, ' ', tabwriter.AlignRight)
	fmt.Fprintln(table, "route\trequests\tp50 ms\tp95 ms\tslowest\ttarget\t\t")
	for i, kind := range pageKinds {
		times := slices.Sorted(slices.Values(t.byKind[i]))
		ms := func(p int) float64 { return percentile(times, p).Seconds() * 1000 }
		fmt.Fprintf(table, "%s\t%d\t%.1f\t%.1f\t%.0f\t%d\t%s\t\n", kind.name, len(times), ms(50), ms(95), ms(100), kind.target.Milliseconds(), verdict(percentile(times, 95) <= kind.target))
	}
	return table.Flush()
}

// percentile is the least of the sorted times that p in a hundred do not exceed.
func percentile(sorted []time.Duration, p int) time.Duration { return sorted[(len(sorted)*p+99)/100-1] }
