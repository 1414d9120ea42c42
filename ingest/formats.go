package ingest

import (
	"fmt"
	"slices"

	"github.com/footfall-stats/footfall/ingest/logformat"
	"github.com/footfall-stats/footfall/ingest/platform"
)

const (
	detectFormat = "auto"
	maxFormats   = 1000 // files whose format a Report names
)

// formats returns the log formats that are set for the repositories, or none if
// every repository's format is detected.
func (o Options) formats(repositories []platform.Repository) ([]*logformat.Format, error) {
	var texts []string
	detected := false
	for _, r := range repositories {
		text := o.LogFormat
		if text == "" {
			text = o.repository(r.Name).LogFormat
		}
		if text == "" {
			detected = true
		} else if !slices.Contains(texts, text) {
			texts = append(texts, text)
		}
	}
	if detected && len(texts) > 0 {
		texts = append(texts, detectFormat)
	}
	formats := make([]*logformat.Format, len(texts))
	for i, text := range texts {
		var err error
		formats[i], err = logformat.Compile(text)
		if err != nil {
			return nil, fmt.Errorf("%w: --log-format: %w", errOption, err)
		}
	}
	return formats, nil
}

// parser returns a parser for the result of Options.repositories. It cannot fail,
// because that method has already compiled the formats.
func (o Options) parser(repositories []platform.Repository) logformat.Parser {
	formats, _ := o.formats(repositories)
	return logformat.Parser{Formats: formats, Zone: o.Anonymize.Zone}
}

// formatName describes the line that was last read.
func (l *Lines) formatName() string {
	if l.record.Wrapper != "" {
		return l.format.Name + " in " + l.record.Wrapper
	}
	return l.format.Name
}
