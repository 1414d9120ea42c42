package stats

import (
	"bufio"
	"cmp"
	"fmt"
	"io"
	"strconv"

	"github.com/footfall-stats/footfall/internal/text"
)

// Account is an explanation with what it is about.
type Account struct {
	Repository string `json:"repository"`
	Document   string `json:"document"`
	Title      string `json:"title,omitempty"`
	Standard   string `json:"standard"`
	From       string `json:"from,omitempty"`
	Until      string `json:"until,omitempty"`
	// SealedThrough is set if the span holds sealed months.
	SealedThrough string `json:"sealed_through,omitempty"`
	Explanation
}

const neverEvents = `Not in this table, as they never became requests for a document: HEAD and other methods
than GET, prefetches, thumbnails, licences, exports, unreadable lines and copies of a line.
"footfall inspect FILE" shows how a log is read.`

// WriteText writes the account for a terminal. Its last line holds the counted figures.
func (a *Account) WriteText(w io.Writer) error {
	out := bufio.NewWriter(w)
	fmt.Fprintf(out, "Document:  %s in %s\n", text.Terminal(a.Document), text.Terminal(a.Repository))
	if a.Title != "" {
		fmt.Fprintf(out, "Title:     %s\n", text.Terminal(a.Title))
	}
	span := "all time"
	if a.From+a.Until != "" {
		span = cmp.Or(a.From, "the start") + " to " + cmp.Or(a.Until, "now")
	}
	fmt.Fprintf(out, "Period:    %s\n", span)
	if a.SealedThrough != "" {
		fmt.Fprintf(out, "Sealed:    through %s; those verdicts are final\n", a.SealedThrough)
	}
	fmt.Fprintf(out, "\n%s\n\n", neverEvents)
	width := max(len("downloads"), 1+len(strconv.FormatInt(max(a.All.Views, a.All.Downloads), 10)))
	fmt.Fprintf(out, "%*s  %*s\n", width, "views", width, "downloads")
	line := func(sign int64, r Requests, text string) {
		fmt.Fprintf(out, "%*d  %*d  %s\n", width, sign*r.Views, width, sign*r.Downloads, text)
	}
	line(1, a.All, "all requests")
	for _, step := range a.LeftOut {
		line(-1, step.Requests, step.Description)
	}
	line(1, a.Counted, "counted by "+a.Standard)
	return out.Flush()
}
