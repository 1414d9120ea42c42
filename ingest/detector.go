package ingest

import (
	"github.com/footfall-stats/footfall/ingest/logformat"
	"github.com/footfall-stats/footfall/ingest/platform"
	"github.com/footfall-stats/footfall/internal/logfile"
)

// Detector finds platforms in single lines, as Files does in files.
type Detector struct {
	detector *platform.Detector
	unknown  []string
	parser   logformat.Parser
	record   logformat.Record
}

// NewDetector returns a detector of the platforms that are neither set nor remembered.
func NewDetector(o Options) (*Detector, error) {
	repositories, err := o.repositories()
	d := &Detector{detector: platform.NewDetector(repositories), parser: o.parser(repositories)}
	for _, r := range repositories {
		if r.Platform == "" {
			d.unknown = append(d.unknown, r.Name)
		}
	}
	return d, err
}

// Done reports whether nothing is left to find.
func (d *Detector) Done() bool { return d.detector.Done() }

// See takes note of a line.
func (d *Detector) See(line []byte) {
	if len(line) > logfile.MaxLine {
		return
	}
	if _, failed := d.parser.Parse(logfile.Clean(line), &d.record); failed == logformat.None && d.record.Usage == nil {
		d.detector.See(d.record.Host, d.record.Target, d.record.Status)
	}
}

// Platforms returns the platform of each repository whose platform was unknown,
// with "generic" where nothing has been found yet.
func (d *Detector) Platforms() map[string]string {
	platforms := map[string]string{}
	for _, name := range d.unknown {
		platforms[name] = d.detector.Platform(name)
		if platforms[name] == "" {
			platforms[name] = platform.Generic
		}
	}
	return platforms
}
