package pages

import (
	"fmt"
	"image/color"
	"math"
	"net/http"
	"regexp"
	"strings"
	"testing"

	"github.com/footfall-stats/footfall/internal/config"
	"github.com/footfall-stats/footfall/internal/dev/testenv"
	"github.com/footfall-stats/footfall/internal/stats"
)

// themes returns a style sheet's variables: those of the light theme, then those of the dark one.
func themes(css []byte, into *[2]map[string]color.RGBA) {
	light, dark, _ := strings.Cut(string(css), "prefers-color-scheme: dark")
	dark, _, _ = strings.Cut(dark, "}")
	for i, rules := range []string{light, dark} {
		for _, m := range variable.FindAllStringSubmatch(strings.ReplaceAll(rules, "#fff;", "#ffffff;"), -1) {
			var c color.RGBA
			_, _ = fmt.Sscanf(m[2], "%02x%02x%02x", &c.R, &c.G, &c.B)
			into[i][m[1]] = c
		}
	}
}

var variable = regexp.MustCompile(`--([a-z-]+): #([0-9a-f]{6});`)

func TestEveryAccentCanBeRead(t *testing.T) {
	if got := contrast(color.RGBA{0x76, 0x76, 0x76, 0xff}, white); math.Abs(got-4.54) > 0.005 {
		t.Fatalf("WCAG's lightest grey has the contrast %.3f", got)
	}
	colours := [2]map[string]color.RGBA{{}, {}}
	themes(style, &colours)
	for i := range 16 * 16 * 16 {
		c := color.RGBA{uint8(i / 256 * 17), uint8(i / 16 % 16 * 17), uint8(i % 16 * 17), 0xff}
		themes(accentStyle(c), &colours)
		for theme, named := range colours {
			for _, pair := range [][2]string{
				{"accent", "page"}, {"accent", "card"}, {"accent", "wash"}, {"accent", "notice"}, {"on-accent", "accent"}, {"muted", "wash"}, {"ink", "wash"},
			} {
				if got := contrast(named[pair[0]], named[pair[1]]); got < 4.5 {
					t.Fatalf("%s, theme %d: %s on %s has the contrast %.2f", hexColour(c), theme, pair[0], pair[1], got)
				}
			}
		}
	}
}

func TestABrandedPageLoadsOnlyFromTheSite(t *testing.T) {
	s := tidesSite(t)
	p := New(s.in, stats.New(t.Context(), s.in.Store, s.in.Catalog))
	var err error
	p.Brand, err = NewBrand(config.Site{
		Name: "Library <North>", Link: "https://library.example/", Accent: color.RGBA{0x8c, 0x1d, 0x40, 0xff},
		Logo: testenv.Write(t, "logo.svg", `<?xml version="1.0"?><svg xmlns="http://www.w3.org/2000/svg"/>`),
	})
	testenv.Must(t, err)
	mux := http.NewServeMux()
	p.Route(mux)
	s.handler = http.StripPrefix(prefix, mux)

	page := s.get("/documents/main/1", http.StatusOK).shows("Usage statistics · Library <North>|", "|Library <North>|").lacks("<North>")
	page.follow("Overview")
	s.get(page.resolve("../../"+p.Brand.StylePath), http.StatusOK).shows("--accent: #8c1d40")
	logo := s.get(page.resolve("../../"+p.Brand.LogoPath), http.StatusOK).Header()
	if logo.Get("Content-Type") != svgType || !strings.Contains(logo.Get("Content-Security-Policy"), "sandbox") {
		t.Errorf("the logo's headers are %v", logo)
	}
	for _, link := range []string{"../../" + p.Brand.StylePath, "../../" + p.Brand.LogoPath, "https://library.example/"} {
		if !strings.Contains(page.Body.String(), `"`+link+`"`) {
			t.Errorf("the page lacks %s", link)
		}
	}
}

func TestAWrongLogoIsLeftOut(t *testing.T) {
	for content, want := range map[string]string{
		"<html><svg ></svg></html>":                 "no image",
		"<svg>" + strings.Repeat(" ", maxLogoBytes): "too large",
	} {
		b, err := NewBrand(config.Site{Name: "Library", Logo: testenv.Write(t, "logo", content)})
		if err == nil || !strings.Contains(err.Error(), want) || b.LogoPath != "" || b.Name != "Library" {
			t.Errorf("want %q, got %v", want, err)
		}
	}
}
