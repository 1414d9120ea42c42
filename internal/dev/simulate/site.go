package simulate

import "fmt"

// BaseURL is the simulated site's address, as its own referrers show it.
const BaseURL = "https://eprints.example.org"

// resource is something that the site serves.
type resource struct {
	kind     Kind
	document int
	target   string
	size     int64
}

// whole returns a request that got all of the resource.
func (r resource) whole(referrer string) Request {
	return Request{Kind: r.kind, Document: r.document, Target: r.target, Status: 200, Bytes: r.size, Referrer: referrer}
}

// unchanged returns a request for a resource that the client has in its cache.
func (r resource) unchanged(referrer string) Request {
	request := r.whole(referrer)
	request.Status, request.Bytes = 304, 0
	return request
}

var (
	robotsTxt = resource{kind: RobotsTxt, target: "/robots.txt", size: 132}

	assets = []resource{
		{kind: Asset, target: "/style/auto-3.4.6.css", size: 41_277},
		{kind: Asset, target: "/javascript/auto-3.4.6.js", size: 318_904},
		{kind: Asset, target: "/images/sitelogo.png", size: 8_412},
		{kind: Asset, target: "/style/images/fileicons/application_pdf.png", size: 1_870},
		{kind: Asset, target: "/favicon.ico", size: 1_150},
	}

	topics = []string{"soil", "climate", "migration", "networks", "proteins", "literacy", "trade", "algebra", "K%C3%BCste", "public%20health"}
)

type document struct {
	page, thumbnail resource
	files           []resource
}

// document returns the document with the given number, in EPrints' short or long URLs.
func (t *traffic) document(number int, long bool) document {
	d := newDice(t.Seed, documentStream+uint64(number))
	base := fmt.Sprintf("/%d/", number)
	if long {
		base = "/id/eprint" + base
	}
	name := fmt.Sprintf("%s_%s_%d.pdf", anyOf(d, "thesis", "article", "report", "preprint"), anyOf(d, topics...), d.between(2005, 2024))
	doc := document{
		page:      resource{View, number, base, int64(d.between(14_000, 40_000))},
		thumbnail: resource{Other, 0, base + "1.haspreviewThumbnailVersion/" + name, int64(d.between(9_000, 60_000))},
		files:     []resource{{Download, number, base + "1/" + name, int64(d.between(100_000, 400_000)) << d.IntN(6)}},
	}
	if d.percent(12) {
		name := anyOf(d, "appendix.pdf", "data.zip", "tables.xlsx")
		doc.files = append(doc.files, resource{Download, number, base + "2/" + name, int64(d.between(20_000, 3_000_000))})
	}
	return doc
}

// wantedDocument draws the document that a reader asks for.
func (t *traffic) wantedDocument() document {
	// A prime step spreads the popular ranks over the numbers.
	const step = 2_147_483_647
	rank := int64(t.popular(t.Documents, 35))
	return t.document(int((rank+1)*step%int64(t.Documents))+1, t.percent(15))
}

// listPage draws a page that leads to documents.
func (t *traffic) listPage() resource {
	page := resource{target: "/", size: int64(t.between(9_000, 90_000))}
	switch t.IntN(3) {
	case 0:
		page.target = fmt.Sprintf("/view/year/%d.html", t.between(2005, 2024))
	case 1:
		page.target = "/cgi/search/simple?q=" + anyOf(t.dice, topics...) + "&_action_search=Search"
	}
	return page
}
