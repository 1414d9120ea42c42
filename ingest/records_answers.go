package ingest

import (
	"fmt"
	"slices"

	"github.com/dustin/go-humanize"

	"github.com/footfall-stats/footfall/internal/logfile"
	"github.com/footfall-stats/footfall/internal/text"
)

// maxPartialAnswers bounds the queries that are told apart.
const maxPartialAnswers = 100

// partialAnswers are the answers of Solr that hold fewer records than it found. Answers
// that found the same number are taken for pages of one query, and their rows are added up.
type partialAnswers []partialAnswer

type partialAnswer struct {
	logfile.Answer
	firstFile string
}

func (p *partialAnswers) add(file string, answer logfile.Answer) {
	if answer.Rows >= answer.Found {
		return
	}
	i := slices.IndexFunc(*p, func(a partialAnswer) bool { return a.Found == answer.Found })
	switch {
	case i >= 0:
		(*p)[i].Rows += answer.Rows
	case len(*p) < maxPartialAnswers:
		*p = append(*p, partialAnswer{answer, file})
	}
}

func (p partialAnswers) warnings() (warnings []string) {
	for _, a := range p {
		if a.Rows < a.Found {
			warnings = append(warnings, fmt.Sprintf("%s: Solr found %s, but only %s of them came with this import, so counts may be too low. "+
				"Import the other pages too, or ask Solr again with rows=%d.",
				text.Terminal(a.firstFile), text.Plural(a.Found, "record"), humanize.Comma(a.Rows), a.Found))
		}
	}
	return warnings
}
