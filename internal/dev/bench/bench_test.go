package main

import (
	"bytes"
	"errors"
	"net/netip"
	"os"
	"path/filepath"
	"runtime"
	"strings"
	"testing"
	"testing/fstest"
	"time"

	"github.com/footfall-stats/footfall/internal/dev/simulate"
)

func TestMedian(t *testing.T) {
	rounds := costs{{wall: 90, cpu: 2, memory: 30}, {wall: 10, cpu: 6, memory: 10}, {wall: 20, cpu: 4, memory: 50}}
	if got, want := rounds.median(), (cost{wall: 20, cpu: 4, memory: 30}); got != want {
		t.Errorf("of three: got %v, want %v", got, want)
	}
	if got, want := rounds[:2].median(), (cost{wall: 50, cpu: 4, memory: 20}); got != want {
		t.Errorf("of two: got %v, want %v", got, want)
	}
}

func TestPercentile(t *testing.T) {
	var times []time.Duration
	for i := range time.Duration(30) {
		times = append(times, i+1)
	}
	for p, want := range map[int]time.Duration{50: 15, 95: 29, 100: 30} {
		if got := percentile(times, p); got != want {
			t.Errorf("p%d of 1 to 30: got %d, want %d", p, got, want)
		}
	}
}

func TestChoosingSections(t *testing.T) {
	if chosen, err := choose("import"); err != nil || len(chosen) != 1 || chosen[0].name != "import" {
		t.Errorf("got %v, %v", chosen, err)
	}
	if _, err := choose("import,imprt"); err == nil || !strings.Contains(err.Error(), `"imprt"`) {
		t.Errorf("an unknown section gives %v", err)
	}
}

func TestDiskBytes(t *testing.T) {
	dir := t.TempDir()
	for _, name := range []string{"a", "b"} {
		if err := os.WriteFile(filepath.Join(dir, name), make([]byte, 21), 0o600); err != nil {
			t.Fatal(err)
		}
	}
	if got, err := diskBytes(dir); got != 42 || err != nil {
		t.Errorf("got %d, %v", got, err)
	}
}

func TestSectionsKeepTheOrderInWhichTheyShareStores(t *testing.T) {
	chosen, err := choose("follow,scale,follow")
	if err != nil || len(chosen) != 2 || chosen[0].name != "scale" || chosen[1].name != "follow" {
		t.Errorf("got %v, %v", chosen, err)
	}
}

func TestAFailingSectionFailsTheRunButNotTheNext(t *testing.T) {
	var out strings.Builder
	cache := t.TempDir()
	err := (&bench{out: &out}).run([]section{
		{name: "first", run: func(*bench) error { return errors.New("no log") }},
		{name: "second", run: func(b *bench) error {
			b.atMost("Memory", 501, 500, "MB")
			b.atLeast("Speed", 3, 3, "times")
			return nil
		}},
	}, cache)
	if err == nil || err.Error() != "the section first failed" {
		t.Errorf("the run gives %v", err)
	}
	for _, want := range []string{"Failed: no log", "Memory: 501.00 MB; target at most 500: missed", "Speed: 3.00 times; target at least 3: met"} {
		if !strings.Contains(out.String(), want) {
			t.Errorf("no %q in:\n%s", want, &out)
		}
	}
	if left, err := os.ReadDir(cache); len(left) > 0 || err != nil {
		t.Errorf("the run leaves %v, %v", left, err)
	}
}

func TestPeakMemoryIsTheChildsOwn(t *testing.T) {
	if runtime.GOOS != "linux" {
		t.Skip("only Linux has /proc")
	}
	ballast := bytes.Repeat([]byte{1}, 64*megabyte)
	took, _, err := measure("sleep", "0.2")
	runtime.KeepAlive(ballast)
	if err != nil || took.memory == 0 || took.megabytes() > 32 {
		t.Errorf("sleep took %v, %v", took, err)
	}
}

func TestOneNetworkSendsExactlyItsEvents(t *testing.T) {
	n, network := 0, netip.MustParsePrefix("198.51.100.0/24")
	for r := range fromOneNetwork(simulate.Month(), 2000) {
		if n++; r.Document == 0 || !network.Contains(r.Address) {
			t.Fatalf("got %+v", r)
		}
	}
	if n != 2000 {
		t.Errorf("got %d requests", n)
	}
}

func TestAnEditedMigrationChangesTheCacheKey(t *testing.T) {
	before, err := filesDigest(fstest.MapFS{"001.sql": {Data: []byte("CREATE TABLE a")}})
	after, other := filesDigest(fstest.MapFS{"001.sql": {Data: []byte("CREATE TABLE b")}})
	if err != nil || other != nil || before == after {
		t.Errorf("got %q, %v and %q, %v", before, err, after, other)
	}
}
