package filter

import (
	"fmt"
	"strings"
	"testing"
	"unicode"

	"github.com/x-way/crawlerdetect"

	"github.com/footfall-stats/footfall/filter/internal/pattern"
)

const (
	blinkAgent   = " AppleWebKit/537.36 (KHTML, like Gecko) Chrome/131.0.0.0 Safari/537.36"
	desktopAgent = "Mozilla/5.0 (Windows NT 10.0; Win64; x64)" + blinkAgent
	iPhoneAgent  = "Mozilla/5.0 (iPhone; CPU iPhone OS 18_1 like Mac OS X) AppleWebKit/605.1.15 (KHTML, like Gecko) Mobile/15E148"
)

func phoneAgent(model string) string {
	return "Mozilla/5.0 (Linux; Android 13; " + model + ")" + blinkAgent
}

func firefoxAgent(engine, browser int) string {
	return fmt.Sprintf("Mozilla/5.0 (X11; Linux x86_64; rv:%d.0) Gecko/20100101 Firefox/%d.0", engine, browser)
}

var exampleLists = ListOptions{
	Patterns: []string{"bot", "motor", "core", "titan", "google", "docomo", `^Heron/\d`},
	Names:    []string{"Code", "Owl.ai"},
	Block:    []string{`Kiosk/\d`},
	Allow:    []string{"^Wget/.*reading room", "Kiosk/9"},
}

// exampleAgents are judged with exampleLists.
var exampleAgents = map[Rule][]string{
	NotRobot: {
		desktopAgent, iPhoneAgent, phoneAgent("K"),
		strings.ReplaceAll(desktopAgent, " ", "+"),
		strings.ReplaceAll(desktopAgent, "131", "1310"), firefoxAgent(128, 128), firefoxAgent(109, 115), firefoxAgent(400, 400), firefoxAgent(200, 230),
		desktopAgent + " NewBrowser/1.0", desktopAgent + " Barcode/2 Codec/1",
		"Mozilla/5.0 (compatible; MSIE 10.0; Windows NT 6.1; Trident/6.0)",
		"Mozilla/5.0 (Nintendo WiiU) AppleWebKit/536.30 (KHTML, like Gecko) NintendoBrowser/4.3.1.11264.EU",
		iPhoneAgent + " DocScanner/4.1",
		"Thesis/3.2 CFNetwork/1494.0.7 Darwin/23.4.0",
		"Nokia6300/2.0 (05.00) Profile/MIDP-2.0 Configuration/CLDC-1.1",
		"Mozilla/5.0 (X11; U; Linux armv7l like Android; en-us) AppleWebKit/531.2+ (KHTML, like Gecko) Version/5.0 Safari/533.2+ Kindle/3.0+",
		"Lynx/2.9.0", "w3m/0.5.3", "JabRef/5.15 (https://www.jabref.org)", "Zotero/7.0.11", "calibre/7.2",
		// A list hits the phone's name.
		"Mozilla/5.0 (X11; Linux x86_64; rv:128.0) Gecko/20100101 Firefox/128.0 CoreToolbar/2.1",
		phoneAgent("CUBOT KingKong 9"), phoneAgent("motorola edge 30 (2022) Build/T1RD33; wv"), phoneAgent("Titan"), phoneAgent("Core-X5"),
		"Dalvik/2.1.0 (Linux; U; Android 11; Titan pocket Build/RP1A)",
		"Mozilla/5.0 (Linux; U; Android 4.2.2; en-us; Titanium S5 Build/JDQ39)" + blinkAgent,
		"Mozilla/5.0 (compatible; MSIE 9.0; Windows Phone OS 7.5; Trident/5.0; IEMobile/9.0; HTC; TITAN X310e)",
		phoneAgent("Pixel 8") + " Instagram 350.0.0.1 Android (34/14; 420dpi; 1080x2400; Google/google; Pixel 8; shiba; shiba; en_GB; 1)",
		phoneAgent("P80") + " Instagram 350.0.0.1 Android (33/13; 480dpi; 1080x2408; CUBOT/CUBOT; P80; P80; mt8788; de_DE; 1)",
		phoneAgent("moto g54") + " Telegram-Android/11.2 (Motorola moto g54; Android 13; SDK 33; AVERAGE)",
		iPhoneAgent + " [FBAN/FBIOS;FBDV/iPhone15,2;FBCR/NTT DOCOMO;FBLC/ja_JP]",
		// The operator allows them.
		"Wget/1.21 (Reading Room)", desktopAgent + " Kiosk/9",
	},
	EmptyAgent: {"", "-", " \t"},
	CrawlerDetect: {
		"Wget/1.21", "curl/8.5.0", phoneAgent("CUBOT X30") + " (compatible; Googlebot/2.1)",
		phoneAgent("HeronBot"), phoneAgent("Heronspider"), phoneAgent("SM-G900P Build/LRX21T; Heronspider"),
	},
	CounterPattern: {"heron/2", desktopAgent + " Motor/1.9", phoneAgent("Titan") + " Titan/1.0"},
	CounterAI:      {desktopAgent + " Code/1.9", "owl.ai"},
	BlockedAgent:   {desktopAgent + " kiosk/2", phoneAgent("Kiosk/2")},
	ContactAddress: {
		desktopAgent + " (+https://example.org/about)", phoneAgent("K") + " ops@example.org", desktopAgent + " heron.example.org", "Heron (ops[at]example)",
	},
	AutomatedAgent: {
		desktopAgent + " Playwright/1.49", desktopAgent + " HeronVerify/3", desktopAgent + " (Heron Agent)", phoneAgent("K") + " Heron-User/1.0",
		"Mozilla/5.0 (compatible; Heron/1.0; Linux)" + blinkAgent,
	},
	ImpossibleAgent: {
		"Mozilla/5.0 (Windows NT 9.0)" + blinkAgent, "Mozilla/5.0 (Macintosh; Windows NT 10.0)" + blinkAgent,
		firefoxAgent(60, 90), firefoxAgent(130, 120), firefoxAgent(128, 128) + " Chrome/131.0.0.0",
		"Mozilla/5.0 (iPhone; rv:128.0) Gecko/20100101 Firefox/128.0", "Mozilla/5.0 (compatible; MSIE 10.0; Windows NT 5.1)",
		"Mozilla/5.0 (Windows NT 10.0; Win64; x64) AppleWebKit/537.36", "User-Agent: " + desktopAgent,
		strings.ReplaceAll(desktopAgent, "131.0.0.0", "{version}"), desktopAgent + " ${jndi:x}", desktopAgent + strings.Repeat(" x", 2000),
	},
	UnknownAgent: {"Mozilla/5.0", "Mozilla/5.0 (Windows NT 10.0; Win64; x64)", "Egret/1.0", "owlxai", "\x1b[2J"},
}

func TestAgents(t *testing.T) {
	lists := listsOf(t, exampleLists)
	for want, agents := range exampleAgents {
		for _, agent := range agents {
			if got, reason := lists.Check(agent); got != want {
				t.Errorf("%.200q: got %q (%s), want %q", agent, got, reason, want)
			}
		}
	}
}

func TestReasonsNameThePattern(t *testing.T) {
	lists := listsOf(t, exampleLists)
	for agent, want := range map[string]string{
		"Heron/2":           `listed by COUNTER as "^Heron/\d"`,
		"Owl.ai":            `listed by COUNTER as the AI agent "Owl.ai"`,
		"Kiosk/2":           `blocked by the operator's pattern "Kiosk/\d"`,
		"Kiosk/9":           `allowed by the operator's pattern "Kiosk/9"`,
		phoneAgent("Titan"): "a browser or app on a phone, tablet or e-reader; a list matches only the name of the device",
	} {
		if _, got := lists.Check(agent); got != want {
			t.Errorf("%q: got %s, want %s", agent, got, want)
		}
		if got := lists.Allowed(agent); got != strings.HasPrefix(want, "allowed") {
			t.Errorf("%q: allowed is %t", agent, got)
		}
	}
}

func TestBrokenListsAreRefused(t *testing.T) {
	for want, o := range map[string]ListOptions{
		`pattern 2, "("`:  {Patterns: []string{"a", "("}},
		`pattern 1, "*"`:  {Block: []string{"*"}},
		`pattern 1, "[a"`: {Allow: []string{"[a"}},
		"name 1 is empty": {Names: []string{" "}},
	} {
		if _, err := NewLists(o); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %s", err, want)
		}
	}
}

func FuzzCheck(f *testing.F) {
	for _, agents := range exampleAgents {
		for _, agent := range agents {
			f.Add(agent)
		}
	}
	f.Add("\u017fpider")
	f.Add("spiLinuxder")
	lists := listsOf(f, exampleLists)
	f.Fuzz(func(t *testing.T, agent string) {
		if _, found := findCrawler(pattern.NewText(strings.TrimSpace(agent))); found != crawlerdetect.IsCrawler(agent) {
			t.Errorf("found is %t, unlike crawlerdetect", found)
		}
		if _, reason := lists.Check(agent); reason == "" || strings.ContainsFunc(reason, unicode.IsControl) {
			t.Errorf("the reason is %q", reason)
		}
	})
}

func BenchmarkLongAgents(b *testing.B) {
	lists := listsOf(b, publishedLists(b))
	for _, part := range []string{"a", "Code", "(Android 1; ", "Mozilla/5.0 ", "CPU OS 1_", "java "} {
		agent := strings.Repeat(part, 64<<10/len(part))
		b.Run(part, func(b *testing.B) {
			for b.Loop() {
				lists.Check(agent)
			}
		})
	}
}
