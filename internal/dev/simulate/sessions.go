package simulate

var outsideReferrers = []weighted[string]{
	{30, ""},
	{34, "https://www.google.com/"},
	{18, "https://scholar.google.com/"},
	{5, "https://www.bing.com/"},
	{3, "https://duckduckgo.com/"},
	{3, "https://www.base-search.net/"},
	{3, "https://core.ac.uk/"},
	{2, "https://en.wikipedia.org/"},
	{2, "https://learn.example.edu/course/view.php?id=2041"},
}

// readLandingPages is a reader who looks at a few documents and downloads some.
func (t *traffic) readLandingPages() {
	t.client = t.reader()
	referrer := choose(t.dice, outsideReferrers)
	if t.percent(15) {
		list := t.listPage()
		t.send(list.whole(referrer))
		referrer = BaseURL + list.target
		t.wait(3, 40)
	}
	for first := true; first || t.percent(25); first = false {
		doc := t.wantedDocument()
		t.click(doc.page, referrer)
		referrer = BaseURL + doc.page.target
		if first {
			t.loadAssets(doc, referrer)
		}
		if t.percent(45) {
			t.wait(3, 90)
			t.download(anyOf(t.dice, doc.files...), referrer)
		}
		t.wait(10, 600)
	}
}

// fetchFileDirectly is a reader whom a link or a search engine sends straight to a file.
func (t *traffic) fetchFileDirectly() {
	t.client = t.reader()
	file := t.wantedDocument().files[0]
	referrer := choose(t.dice, outsideReferrers)
	t.download(file, referrer)
	if t.percent(30) {
		t.send(assets[len(assets)-1].whole(BaseURL + file.target))
	}
	if t.percent(5) {
		t.wait(60, 2*3600)
		t.send(file.unchanged(referrer))
	}
}

// crawl is a listed robot that takes up the walk through the collection.
func (t *traffic) crawl() {
	t.client = t.listedRobot()
	t.send(robotsTxt.whole(""))
	for range t.between(10, 50) {
		doc := t.document(t.crawled%t.Documents+1, false)
		t.crawled++
		t.wait(1, 20)
		t.send(doc.page.whole(""))
		if t.percent(40) {
			t.wait(1, 5)
			t.send(doc.files[0].whole(""))
		}
		if t.percent(3) {
			t.send(Request{Target: doc.page.target[:len(doc.page.target)-1], Status: 301, Bytes: 242})
		}
	}
}

// loadAssets loads a page's trimmings, unless the browser has them cached. That
// is so whenever they would make views and downloads less than half the lines.
func (t *traffic) loadAssets(doc document, referrer string) {
	if 2*t.ofDocuments < t.planned {
		return
	}
	revisit := t.percent(15)
	for _, asset := range assets {
		if revisit {
			t.send(asset.unchanged(referrer))
		} else {
			t.send(asset.whole(referrer))
		}
	}
	t.wait(0, 1)
	t.send(doc.thumbnail.whole(referrer))
	if t.percent(10) {
		t.send(Request{Target: "/.well-known/traffic-advice", Status: 404, Bytes: 196})
	}
}

// click follows a link, now and then twice, on either side of COUNTER's window.
func (t *traffic) click(r resource, referrer string) {
	t.send(r.whole(referrer))
	if t.percent(8) {
		t.wait(1, 40)
		t.send(anyOf(t.dice, r.whole(referrer), r.unchanged(referrer)))
	}
}

// download fetches a file whole, or in parts as a PDF viewer does, which may stop early.
func (t *traffic) download(file resource, referrer string) {
	if !t.percent(8) {
		t.click(file, referrer)
		return
	}
	parts := t.between(2, 8)
	part := file.whole(referrer)
	for left := file.size; parts > 0; parts-- {
		part.Bytes = left
		if parts > 1 {
			part.Bytes = left/int64(parts) - int64(t.IntN(1000))
		}
		t.send(part)
		if t.percent(8) {
			return
		}
		left -= part.Bytes
		part.Status, part.Referrer = 206, BaseURL+file.target
		t.wait(0, 3)
	}
}
