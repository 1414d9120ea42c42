package main

import (
	"bufio"
	"compress/gzip"
	"errors"
	"io"
	"iter"
	"os"
	"path/filepath"

	"github.com/footfall-stats/footfall/internal/dev/simulate"
)

// logFile is a log to import.
type logFile struct {
	path  string
	lines int
	flags []string // what an import needs to read it
}

// monthLog is the simulated month, written once in a run.
func (b *bench) monthLog() (logFile, error) {
	if b.log.path != "" {
		return b.log, nil
	}
	log, err := writeLog(filepath.Join(b.scratch, "month.log"), simulate.Requests(b.month))
	if err == nil {
		b.log = log
	}
	return log, err
}

// writeLog syncs the file, so that writing it back does not slow what is measured next.
func writeLog(path string, requests iter.Seq[simulate.Request]) (logFile, error) {
	log := logFile{path: path}
	file, err := os.Create(path)
	if err != nil {
		return log, err
	}
	out := bufio.NewWriterSize(file, 1<<16)
	for r := range requests {
		if _, err := out.Write(r.AppendCombined(out.AvailableBuffer())); err != nil {
			break // Flush returns it
		}
		log.lines++
	}
	return log, errors.Join(out.Flush(), file.Sync(), file.Close())
}

const scieloRules = `[[repository]]
[[repository.rule]]
kind = "download"
match = '^/pdf/(?P<document>[^?]+)\.pdf'
[[repository.rule]]
kind = "view"
match = '^/scielo\.php\?(.*&)?script=sci_(arttext|abstract)&(.*&)?pid=(?P<document>[^&]+)'
`

// scieloLog unpacks the real day, so that every program reads the same plain file.
func (b *bench) scieloLog(packed string) (logFile, error) {
	settings := filepath.Join(b.scratch, "scielo.toml")
	log := logFile{filepath.Join(b.scratch, "scielo.log"), 90_549, []string{"--config=" + settings}}
	in, err := os.Open(packed)
	if err != nil {
		return log, err
	}
	defer in.Close()
	plain, err := gzip.NewReader(in)
	if err != nil {
		return log, err
	}
	out, err := os.Create(log.path)
	if err != nil {
		return log, err
	}
	_, err = io.Copy(out, plain)
	return log, errors.Join(err, out.Close(), os.WriteFile(settings, []byte(scieloRules), 0o600))
}
