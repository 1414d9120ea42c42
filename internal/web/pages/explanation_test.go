package pages

import (
	"net/http"
	"strings"
	"testing"
	"time"

	"github.com/footfall-stats/footfall/event"
	"github.com/footfall-stats/footfall/internal/config"
)

func TestADocumentsPageExplainsItsFigures(t *testing.T) {
	s := tidesSite(t)
	click := s.line("10/Mar/2025", "/2/1/a.pdf")
	s.read("eprints", click, strings.Replace(click, ":00 +", ":20 +", 1), strings.Replace(s.line("10/Mar/2025", "/2/"), " 200 ", " 404 ", 1))
	const page = "/documents/main/2?from=2025-03&until=2025-03"
	s.get(page, http.StatusOK).shows("All requests|4|1|Answered with HTTP status 404|0|−1|Robots: ", "|−1|0|Repeats|", "30 seconds", "|−1|0|Counted by COUNTER 5|2|0|")
	s.get(page+"&standard=irs", http.StatusOK, "Accept-Language", "de").shows("Alle Abrufe|4|1|", "24 Stunden", "Gezählt nach IRS|2|0|")
}

func TestTheMethodStatesTheRetention(t *testing.T) {
	s := tidesSite(t)
	s.get("/method", http.StatusOK).shows("without a time limit. The oldest stored requests are from January 2023.")
	if err := s.in.Seal(t.Context(), event.MonthOf(2023, time.January)); err != nil {
		t.Fatal(err)
	}
	s.in.Settings.Current().Retention = config.Retention{Months: 60}
	s.get("/method", http.StatusOK).shows("deleted 60 months after its end", "through January 2023 are sealed", "oldest stored requests are from March 2025")
	s.in.Settings.Current().Retention = config.Retention{Days: 1}
	s.get("/method", http.StatusOK, "Accept-Language", "de").shows("einen Tag nach seinem Ende", "einschließlich Januar 2023")
}
