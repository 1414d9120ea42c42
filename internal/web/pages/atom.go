package pages

import (
	"cmp"
	"context"
	"encoding/xml"
	"fmt"
	"time"

	"github.com/google/uuid"

	"github.com/footfall-stats/footfall/event"
	"github.com/footfall-stats/footfall/internal/stats"
)

const (
	atomType = "application/atom+xml"
	// feedMonths is the most entries of a feed.
	feedMonths = 12
)

// atomFeed is a feed after RFC 4287.
type atomFeed struct {
	XMLName  xml.Name    `xml:"http://www.w3.org/2005/Atom feed"`
	Language string      `xml:"xml:lang,attr"`
	ID       string      `xml:"id"`
	Title    string      `xml:"title"`
	Subtitle string      `xml:"subtitle"`
	Updated  time.Time   `xml:"updated"`
	Author   atomAuthor  `xml:"author"`
	Links    []atomLink  `xml:"link"`
	Logo     string      `xml:"logo,omitempty"`
	Entries  []atomEntry `xml:"entry"`
}

type atomAuthor struct {
	Name string `xml:"name"`
	URI  string `xml:"uri,omitempty"`
}

type atomLink struct {
	Rel  string `xml:"rel,attr"`
	Type string `xml:"type,attr"`
	Href string `xml:"href,attr"`
}

type atomEntry struct {
	ID      string      `xml:"id"`
	Title   string      `xml:"title"`
	Updated time.Time   `xml:"updated"`
	Link    atomLink    `xml:"link"`
	Content atomContent `xml:"content"`
}

type atomContent struct {
	Type string `xml:"type,attr"`
	Text string `xml:",chardata"`
}

// offerFeed announces a page's feed to feed readers, and returns the link for people.
// The link names the language, since a feed reader does not ask as the browser does.
func (v *request) offerFeed() anchor {
	v.feed = v.here("from", "", "until", "", "by", "", "list", "", "page", "", "q", "", "lang", v.lang.Code, "format", "atom")
	return anchor{v.text("monthly.feed"), v.feed}
}

// sendFeed answers with an entry for each of the latest months whose figures are final.
func (p *Pages) sendFeed(q *usageRequest, topic stats.Topic) error {
	w := monthlyWriter{now: q.now, topic: topic, standard: q.Standard, lang: q.lang, root: q.root}
	if public := p.counts.Settings.Current().PublicURL; public != "" {
		w.root = public + "/"
	}
	months, err := finalMonths(q.ctx, q.now, p.counts.Today())
	if err != nil {
		return err
	}
	var covered stats.Question
	if len(months) > 0 {
		covered.Until = months[0].Last()
	}
	// Feed readers ask again and again, and the months that are over seldom change.
	key := fmt.Sprintf("feed %s %d %q", q.now.Version(covered), months, w.link(w.path(), 0))
	body, cached := p.cache.Get(key)
	if !cached {
		body, err = p.writeFeed(q.ctx, w, months)
		if err != nil {
			return err
		}
		p.cache.Add(key, body, len(key)+len(body))
	}
	q.w.Header().Set("Access-Control-Allow-Origin", "*")
	q.send(atomType+"; charset=utf-8", body)
	return nil
}

// finalMonths returns the months of a feed, the latest first.
func finalMonths(ctx context.Context, now *stats.State, today event.Day) (months []event.Month, err error) {
	first, last := now.Span()
	for month := last.Month(); first != 0 && month >= first.Month() && len(months) < feedMonths; month-- {
		reason, err := now.Unfinished(ctx, month, today)
		if err != nil {
			return nil, err
		}
		if reason == nil {
			months = append(months, month)
		}
	}
	return months, nil
}

func (p *Pages) writeFeed(ctx context.Context, w monthlyWriter, months []event.Month) ([]byte, error) {
	storeID, err := p.counts.ID(ctx)
	if err != nil {
		return nil, fmt.Errorf("reading the store's name: %w", err)
	}
	// The ids hold no address of the site, so that its move does not make old entries new.
	id := uuid.NewSHA1(uuid.NameSpaceURL, fmt.Appendf(nil, "footfall %s %s %s", storeID, w.standard.Name(), w.now.TopicKey(w.topic)))
	page := w.link(w.path(), 0)
	site := cmp.Or(p.Brand.Name, w.lang.Text("site"))
	feed := atomFeed{
		Language: w.lang.Code, ID: id.URN(), Title: joined(w.heading(), site), Updated: time.Unix(0, 0).UTC(),
		Subtitle: w.lang.Text("monthly.subtitle", w.lang.standardTitle(w.standard.Name())),
		Author:   atomAuthor{site, p.Brand.Link},
		Links:    []atomLink{{"alternate", "text/html", page}, {"self", atomType, withParameter(page, "format=atom")}},
	}
	if p.Brand.LogoPath != "" {
		feed.Logo = w.root + p.Brand.LogoPath
	}
	for _, month := range months {
		m, err := w.describe(ctx, month)
		if err != nil {
			return nil, err
		}
		content, err := fillMonthly("entry.html", m)
		if err != nil {
			return nil, err
		}
		year, next, _ := (month + 1).First().Time().Date()
		feed.Entries = append(feed.Entries, atomEntry{
			ID:      uuid.NewSHA1(id, []byte(month.String())).URN(),
			Title:   w.lang.Text("monthly.figures", m.Month, m.Number(m.Total.Downloads), m.Number(m.Total.Views)),
			Updated: time.Date(year, next, 1, 0, 0, 0, 0, p.counts.Zone),
			Link:    atomLink{"alternate", "text/html", m.Link},
			Content: atomContent{"html", content},
		})
		feed.Updated = feed.Entries[0].Updated
	}
	body, err := xml.MarshalIndent(feed, "", " ")
	if err != nil {
		return nil, fmt.Errorf("writing the feed: %w", err)
	}
	return append([]byte(xml.Header), body...), nil
}
