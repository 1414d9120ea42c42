package main

import (
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strings"
)

// goAccess has GoAccess write its JSON report, and checks that it read every line.
func (b *bench) goAccess(log logFile) (cost, error) {
	path := filepath.Join(b.scratch, "goaccess.json")
	command := []string{"goaccess", log.path}
	if strings.HasSuffix(log.path, ".gz") { // GoAccess 1.7 does not unpack files.
		command = []string{"sh", "-c", `gzip -dc "$0" | goaccess - "$@"`, log.path}
	}
	took, _, err := measure(command[0], append(command[1:], "--no-global-config", "--log-format=COMBINED", "--no-progress", "--output="+path)...)
	if err != nil {
		return took, err
	}
	text, err := os.ReadFile(path)
	if err != nil {
		return took, err
	}
	var report struct {
		General struct {
			Valid int `json:"valid_requests"`
		}
	}
	if err := json.Unmarshal(text, &report); err != nil {
		return took, fmt.Errorf("the report of goaccess: %w", err)
	}
	if report.General.Valid != log.lines {
		return took, fmt.Errorf("of %d lines, goaccess read %d", log.lines, report.General.Valid)
	}
	return took, os.Remove(path)
}

const awstatsSettings = `LogFile="%s"
DirData="%s"
LogType=W
LogFormat=1
SiteDomain="eprints.example.org"
DNSLookup=0
`

// awstats has AWStats fill an empty database, and checks that it took nearly every
// line: it drops requests with methods that it does not know.
func (b *bench) awstats(log logFile) (cost, error) {
	dir := filepath.Join(b.scratch, "awstats")
	err := errors.Join(os.RemoveAll(dir), os.Mkdir(dir, 0o700),
		os.WriteFile(filepath.Join(dir, "awstats.bench.conf"), fmt.Appendf(nil, awstatsSettings, log.path, dir), 0o600))
	if err != nil {
		return cost{}, err
	}
	took, output, err := measure("awstats", "-config=bench", "-configdir="+dir, "-update")
	if err != nil {
		return took, err
	}
	var parsed, dropped, comments, blank, corrupted, old, taken int
	_, summary, _ := strings.Cut(string(output), "Parsed lines in file:")
	_, err = fmt.Sscanf(strings.Join(strings.Fields(summary), " "), "%d Found %d dropped records, Found %d comments, Found %d blank records, "+
		"Found %d corrupted records, Found %d old records, Found %d new", &parsed, &dropped, &comments, &blank, &corrupted, &old, &taken)
	if err != nil || parsed != log.lines || taken < log.lines/100*99 {
		return took, fmt.Errorf("of %d lines, awstats reports:\n%s", log.lines, output)
	}
	return took, nil
}
