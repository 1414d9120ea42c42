package main

import (
	"bufio"
	"cmp"
	"crypto/rand"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"time"
)

// provider is a simulated national provider, whose events all go through Kafka.
type provider struct {
	*bench
	repositories int
	broker       string
	topic        string
	data         string
	catalogs     []string // the files
	common       []string // the flags of every command
	backlog      int      // the events that are shipped at once
	written      int      // the events so far
}

// withProvider ships a month to a new topic, and calls use.
func (b *bench) withProvider(events int, use func(*provider) error) (err error) {
	p := &provider{bench: b, backlog: events, repositories: max(1, b.month.Lines/documentsEach), topic: "bench_" + strings.ToLower(rand.Text()[:12])}
	p.data = filepath.Join(b.scratch, p.topic)
	p.common = []string{"--data=" + p.data}
	p.broker = cmp.Or(os.Getenv("FOOTFALL_TEST_KAFKA"), "127.0.0.1:19092")
	defer func() { err = errors.Join(err, removeTopic(p.broker, p.topic)) }()
	fmt.Fprintf(b.out, "\n%d simulated events of %d repositories with %d documents each.\n", events, p.repositories, documentsEach)
	if err := p.prepare(); err != nil {
		return err
	}
	if err := p.appendEvents(p.data+".log", events); err != nil {
		return err
	}
	if err := p.run(append([]string{"ship", "--once", p.data + ".log"}, p.kafka()...)...); err != nil {
		return err
	}
	if err := os.Remove(p.data + ".log"); err != nil {
		return err
	}
	return use(p)
}

func (p *provider) run(args ...string) error {
	_, _, err := measure(p.footfall, slices.Concat(args, p.common)...)
	return err
}

func (p *provider) kafka() []string {
	return []string{"--kafka=" + p.broker, "--events-topic=" + p.topic}
}

// pageSize is the size of a document's landing page. Its file is a hundred times as large.
func pageSize(document int) int { return 9000 + document }

// repositoriesInFile keeps each file of the catalog below the limit on its size.
const repositoriesInFile = 500

// prepare writes the catalog, and settings in which each repository has a path of its own.
func (p *provider) prepare() error {
	var settings strings.Builder
	for first := 0; first < p.repositories; first += repositoriesInFile {
		var catalog strings.Builder
		catalog.WriteString("repository,document,title,authors,file,file_size\n")
		for r := first; r < min(first+repositoriesInFile, p.repositories); r++ {
			fmt.Fprintf(&settings, "[[repository]]\nname = \"r%d\"\nplatform = \"eprints\"\nbase_url = \"https://repositories.example/r%[1]d\"\n", r)
			for d := 1; d <= documentsEach; d++ {
				fmt.Fprintf(&catalog, "r%d,%d,Simulated paper %[2]d of repository %[1]d,Author %[1]d-%[3]d,paper.pdf,%[4]d\n", r, d, d%200, 100*pageSize(d))
			}
		}
		path := fmt.Sprintf("%s-%d.csv", p.data, first)
		p.catalogs = append(p.catalogs, path)
		if err := os.WriteFile(path, []byte(catalog.String()), 0o600); err != nil {
			return err
		}
	}
	return errors.Join(os.MkdirAll(p.data, 0o700), os.WriteFile(filepath.Join(p.data, "footfall.toml"), []byte(settings.String()), 0o600))
}

// The backlog fills the month's first 28 days, and the live events lie on a later one.
const (
	secondsInDay = 24 * 60 * 60
	liveDay      = 29 // from 0
)

// appendEvents writes the next events. Each reader has a network of its own, and views a document and downloads it.
func (p *provider) appendEvents(log string, n int) error {
	file, err := os.OpenFile(log, os.O_APPEND|os.O_CREATE|os.O_WRONLY, 0o600)
	if err != nil {
		return err
	}
	const agent, secondsInMonth = "Mozilla/5.0 (X11; Linux x86_64; rv:140.0) Gecko/20100101 Firefox/140.0", 28 * secondsInDay
	out := bufio.NewWriter(file)
	for range n {
		reader := p.written / 2
		scattered := uint64(reader) * 0x9e3779b97f4a7c15 >> 16
		// The product of two even draws favours the first documents.
		document := 1 + (scattered>>10%documentsEach)*(scattered>>20%documentsEach)/documentsEach
		second := reader%secondsInMonth + p.written%2
		if p.written >= p.backlog { // A live event is later than all before it.
			second = liveDay*secondsInDay + (p.written-p.backlog)/liveRate
		}
		at := p.month.Start.Add(time.Duration(second) * time.Second)
		target := fmt.Sprintf("/r%d/id/eprint/%d/", scattered%uint64(p.repositories), document)
		size := pageSize(int(document))
		if p.written%2 == 1 {
			target += "1/paper.pdf"
			size *= 100
		}
		fmt.Fprintf(out, `2001:%x:%x::1 - - [%s] "GET %s HTTP/2.0" 200 %d "https://search.example/" %q`+"\n",
			reader>>16, reader&0xffff, at.Format("02/Jan/2006:15:04:05 -0700"), target, size, agent)
		p.written++
	}
	return errors.Join(out.Flush(), file.Close())
}
