package counting

import (
	"fmt"

	"github.com/dustin/go-humanize"

	"github.com/footfall-stats/footfall/event"
	"github.com/footfall-stats/footfall/internal/config"
	"github.com/footfall-stats/footfall/internal/text"
)

// A source has far less than another if it has under half, and lacks at least minShortfall requests.
const minShortfall = 10

// dailyRequests counts a repository's requests by day of the month and kind of source. It leaves
// out listed robots, failures and parts of files, since not every kind of source records those.
type dailyRequests [31][sourceKinds]int64

// shortfall is a day on which the kind of source that counts has far less than another.
type shortfall struct {
	day            event.Day
	counted, other event.Source
	has, otherHas  int64
}

// shortfalls returns a repository's such days, in order.
func (s *Sources) shortfalls(repository string, requests *dailyRequests) (found []shortfall) {
	order := s.orderFor(repository)
	for day, byKind := range requests {
		short := shortfall{day: s.first + event.Day(day)}
		for _, kind := range order {
			if s.covered[repository].counts(order, kind)&(1<<day) != 0 {
				short.counted = kind
				short.has = byKind[kind]
			} else if byKind[kind] > short.otherHas {
				short.other = kind
				short.otherHas = byKind[kind]
			}
		}
		if short.has*2 < short.otherHas && short.otherHas-short.has >= minShortfall {
			found = append(found, short)
		}
	}
	return found
}

var sourceWords = [sourceKinds]string{event.FromLog: "the log", event.FromTracker: "the tracker", event.FromPlatform: "the platform's records"}

func doubtSources(s *Subject) string {
	if len(s.shortfalls) == 0 {
		return ""
	}
	worst := s.shortfalls[0]
	for _, short := range s.shortfalls {
		if short.otherHas-short.has > worst.otherHas-worst.has {
			worst = short
		}
	}
	others := ""
	if n := int64(len(s.shortfalls) - 1); n > 0 {
		others = fmt.Sprintf(" It is alike on %s.", text.Plural(n, "other day"))
	}
	return fmt.Sprintf("the source that counts on %s has far less than another: %s from %s, against %s from %s.%s "+
		"Import what is missing, or set prefer = [%q] under [[repository]]; that corrects the past too.",
		worst.day, text.Plural(worst.has, "request"), sourceWords[worst.counted], humanize.Comma(worst.otherHas), sourceWords[worst.other],
		others, config.SourceName(worst.other))
}
