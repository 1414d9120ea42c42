package browser

import (
	"testing"

	"github.com/chromedp/chromedp"
)

// brokenWords returns the words that did not fit on a line and were cut in two.
func (b *tab) brokenWords() []string {
	b.t.Helper()
	return evaluate[[]string](b, `(() => {
		const broken = new Set();
		const texts = document.createTreeWalker(document.body, NodeFilter.SHOW_TEXT);
		while (texts.nextNode()) {
			const text = texts.currentNode;
			if (text.parentElement.closest("pre, code, svg, .unseen")) continue;
			for (const word of text.data.matchAll(/(?<=^|[\s’])\p{L}+(?=$|[\s,])/gu)) {
				const range = new Range();
				range.setStart(text, word.index);
				range.setEnd(text, word.index + word[0].length);
				const boxes = [...range.getClientRects()];
				if (boxes.some(box => box.top >= boxes[0].bottom - 1)) broken.add(word[0]);
			}
		}
		return [...broken];
	})()`)
}

func (s *site) longerWords(t *testing.T) {
	b := s.tab(t)
	b.do(chromedp.EmulateViewport(phoneWidth, 740))
	for _, code := range []string{"es", "fr", "pt"} {
		for name, path := range map[string]string{"site": "/", "document": "/documents/main/98", "annual": "/annual/2025"} {
			b.open(s.URL+path+"?lang="+code, 200)
			b.picture(name+"-phone-"+code, true)
			if over := b.overflow(); over > 0 {
				t.Errorf("%s in %s scrolls sideways by %d px", path, code, over)
			}
			if words := b.brokenWords(); len(words) > 0 {
				t.Errorf("%s in %s breaks the words %q", path, code, words)
			}
		}
	}
}
