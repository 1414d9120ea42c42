package main

import (
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"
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
