package agent

import (
	"slices"

	"github.com/footfall-stats/footfall/filter/internal/pattern"
)

// vocabulary is the words that give a robot away, by the reason they give.
type vocabulary struct {
	reasons map[string]string
	words   func() *pattern.Set
}

type trade struct {
	reason string
	words  []string
}

func newVocabulary(trades ...trade) vocabulary {
	v := vocabulary{reasons: map[string]string{}}
	var all []string
	for _, t := range trades {
		for _, word := range t.words {
			v.reasons[word] = t.reason
		}
		all = slices.Concat(all, t.words)
	}
	v.words = pattern.Lazy(all...)
	return v
}

func (v vocabulary) find(agent pattern.Text) (reason string, found bool) {
	word, found := v.words().Find(agent)
	return v.reasons[word], found
}

const (
	crawler = "calls itself a crawler"
	library = "names a programming library or a remote-controlled browser"
	monitor = "calls itself a monitor, tester or scanner"
	preview = "calls itself a maker of previews"
	service = "calls itself an agent or service that fetches for others"
)

// announcements give a robot away wherever they stand.
var announcements = newVocabulary(
	trade{crawler, []string{`[a-z]{3}bot\b`, `bot/\d`, `crawl`, `spider`, `scrap(e|ing|y)`, `harvest`, `indexer`, `archiving`}},
	trade{library, []string{
		`headless`, `selenium`, `playwright`, `puppeteer`, `webdriver`, `phantomjs`, `\bcypress/`, `htmlunit`, `jsdom`, `wkhtmlto`,
		`python`, `\bperl\b`, `\bphp/`, `node\.?js`, `powershell`, `winhttp`, `libcurl`,
	}},
	trade{monitor, []string{`synthetic`, `uptime`, `lighthouse`, `health-?check`, `page ?speed`, `appinsights`}},
	trade{monitor, []string{
		`(site|\bweb|link|\burl|page|ssl|server|status|domain)[ _-]?(monitor|check|scan|audit|test|probe|inspect|watch)`,
		`security[ _-]?(scan|audit|test|research)`, `vulnerab`, `pentest`, `(load|stress)[ _-]?test`, `\bseo\b`, `backlink`,
	}},
	trade{preview, []string{`(link|url|uri|web|page)[ -]?preview`, `unfurl`, `prerender`, `externalhit`}},
	trade{service, []string{`[a-z]-User/\d`, `\bLLM\b`}},
)

// hints give a robot away where no app or toolbar can have added them.
var hints = newVocabulary(
	trade{crawler, []string{`\bbot\b`, `fetch`, `index`, `archiv`, `research`, `discovery`, `collector`, `extract`, `sitemap`, `\bseo`}},
	trade{crawler, []string{`parser`, `grabber`, `miner\b`, `mining`, `aggregat`, `classif`, `finder\b`, `\brank`, `dataset`, `enrich`}},
	trade{library, []string{`http-?client`, `\bjava/`, `automat`}},
	trade{monitor, []string{
		`monitor`, `scan`, `check`, `verif`, `validat`, `audit`, `\bprobe`, `inspect`, `survey`, `analy[sz]`, `metrics`, `insights`, `\btest`,
		`test(er|ing)\b`, `\bping`, `watch(dog|er|tower)`, `\bstatus`, `fuzz`, `measur`, `benchmark`, `performance`, `optimi[sz]`,
		`accessibility`, `a11y`, `compliance`, `detect`, `observ`,
	}},
	trade{preview, []string{`preview`, `screenshot`, `snapshot`, `thumbnail`, `render`, `capture`}},
	trade{service, []string{`[^r]-agent\b`, `[ a-z]agent\b`, `webhook`, `\bapi\b`}},
)

// contact finds a URL or a mail address, also a disguised one.
var contact = pattern.Lazy(`https?:/`, `\bwww\.`, `mailto:`, `\w@[a-z][\w-]*\.[a-z]{2}`, `\[at\]`, `\(at\)`)

// domain finds a bare host name.
var domain = pattern.Lazy(`[a-z][\w-]*\.(com|org|net|edu|gov|info|io|ai|app|dev|co|eu|de|fr|nl|uk|ch|it|es|pl|cz|se|ru|cn|jp|br)($|[ /;),])`)
