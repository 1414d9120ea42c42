package main

import (
	"errors"
	"fmt"
	"iter"
	"net/netip"
	"os"
	"path/filepath"
	"slices"
	"time"

	"github.com/footfall-stats/footfall/internal/dev/simulate"
)

// benchYears looks for costs that grow with the store's age, or faster than a network's size.
func benchYears(b *bench) error {
	dir := filepath.Join(b.scratch, "years")
	if err := os.Mkdir(dir, 0o700); err != nil {
		return err
	}
	return errors.Join(b.oneMoreDay(dir), b.oneNetwork(dir), os.RemoveAll(dir))
}

// oneMoreDay adds the same days to two stores that hold the same first 20 days of the newest month.
func (b *bench) oneMoreDay(dir string) error {
	const months, heldDays = 24, 20
	young := filepath.Join(dir, "young")
	old := filepath.Join(dir, "old")
	path := filepath.Join(dir, "days.log")
	var held [2]int
	add := func(start time.Time, days int, stores ...string) (took [2]cost, err error) {
		o := b.month
		o.Start, o.Days, o.Lines, o.Seed = start, days, days*max(o.Lines/125, 100), uint64(start.Unix())
		log, err := writeLog(path, simulate.Requests(o))
		for i := 0; i < len(stores) && err == nil; i++ {
			var result imported
			result, err = b.importInto(stores[i], log)
			took[i], held[i] = result.cost, held[i]+result.Stored
		}
		return took, err
	}
	for age := months - 1; age > 0; age-- {
		start := b.month.Start.AddDate(0, -age, 0)
		if _, err := add(start, start.AddDate(0, 1, -1).Day(), old); err != nil {
			return err
		}
	}
	if _, err := add(b.month.Start, heldDays, old, young); err != nil {
		return err
	}
	fmt.Fprintf(b.out, "Simulated stores of %d months with %d events, and of one month with %d.\n", months, held[0], held[1])
	var intoOld, intoYoung costs
	for day := heldDays; day < min(heldDays+b.rounds, b.month.Days); day++ {
		took, err := add(b.month.Start.AddDate(0, 0, day), 1, old, young)
		if err != nil {
			return err
		}
		intoOld = append(intoOld, took[0])
		intoYoung = append(intoYoung, took[1])
	}
	from := "--from=" + b.month.Start.Format(time.DateOnly)
	got, _, err := b.counts("--data="+old, from)
	want, _, other := b.counts("--data="+young, from)
	if err = errors.Join(err, other); err != nil {
		return err
	}
	if len(want) == 0 || !slices.Equal(got, want) {
		return errors.New("the two stores differ in the newest month's counts")
	}
	fmt.Fprintf(b.out, "One more day into %d months: %s\nOne more day into one month: %s\n", months, intoOld.median(), intoYoung.median())
	b.atMost("Time in the older store", intoOld.median().times(intoYoung.median()), 1.5, "times")
	return nil
}

func (b *bench) oneNetwork(dir string) error {
	fmt.Fprintln(b.out)
	var took []cost
	for _, events := range []int{max(b.month.Lines/4, 1), b.month.Lines} {
		log, err := writeLog(filepath.Join(dir, "network.log"), fromOneNetwork(b.month, events))
		if err != nil {
			return err
		}
		rounds, result, err := b.importRounds(log, b.longRounds)
		if err != nil {
			return err
		}
		rows, _, err := b.counts("--data=" + b.freshData())
		if err != nil {
			return err
		}
		if len(rows) == 0 || result.Stored < events/100*95 {
			return fmt.Errorf("of one network's %d requests, %d were stored, and %d documents have counts", events, result.Stored, len(rows))
		}
		took = append(took, rounds.median())
		fmt.Fprintf(b.out, "One network with %d events in a month: %s\n", result.Stored, rounds.median())
	}
	b.atMost("Time for four times the events (linear is 4, quadratic 16)", took[1].times(took[0]), 6, "times")
	b.atMost("Peak memory", took[1].megabytes(), 500, "MB")
	return nil
}

// fromOneNetwork yields so many views and downloads, with every client moved into one /24.
func fromOneNetwork(o simulate.Options, events int) iter.Seq[simulate.Request] {
	o.Lines = events*9/4 + 100
	return func(yield func(simulate.Request) bool) {
		left := events
		for r := range simulate.Requests(o) {
			if r.Document == 0 {
				continue
			}
			r.Address = netip.AddrFrom4([4]byte{198, 51, 100, r.Address.As16()[15]})
			left--
			if !yield(r) || left == 0 {
				return
			}
		}
	}
}
