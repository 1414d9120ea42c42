package pages

import (
	"bytes"
	"embed"
	"fmt"
	"html/template"
	"net/http"
	"strconv"
	"strings"
	"sync"

	"github.com/zeebo/xxh3"

	"github.com/footfall-stats/footfall/internal/geoip"
)

var (
	//go:embed templates
	templates embed.FS
	//go:embed static/style.css
	style []byte
	//go:embed static/icon.svg
	icon []byte

	styleVersion = digest(style)
)

const (
	htmlType = "text/html; charset=utf-8"

	kibibyte = 1024
	mebibyte = 1024 * kibibyte
)

// policy is the Content-Security-Policy, up to the sites that may frame a page.
const policy = "default-src 'none'; style-src 'self'; img-src 'self'; form-action 'self'; base-uri 'none'; frame-ancestors "

// view is a page's template in each language.
type view func() map[*Language]*template.Template

// newView joins the layout to a file that defines "main". Templates can call
//
//	t KEY ARGUMENT...   a text
//	number, day, month, time   an int64, event.Day, event.Month or time.Time in the page's language
//	date TIME           the day of a time.Time
//	standard NAME       a standard's title
func newView(file string) view {
	return sync.OnceValue(func() map[*Language]*template.Template {
		parsed := map[*Language]*template.Template{}
		for _, l := range languages() {
			parsed[l] = template.Must(template.New("layout.html").Funcs(template.FuncMap{
				"t":      l.Text,
				"number": l.Number, "day": l.day, "month": l.month, "date": l.date, "time": l.time,
				"standard": l.standardTitle,
			}).ParseFS(templates, "templates/layout.html", "templates/parts.html", "templates/"+file))
		}
		return parsed
	})
}

// frame is what the layout shows around a page.
type frame[Data any] struct {
	Title, Root, Style string
	Home, Method       string
	Language           *Language
	Translations       []translation
	Credits            []geoip.Credit
	Brand              *Brand
	Feed               string
	Data               Data
}

// translation is a link to the same page in another language.
type translation struct{ Code, Name, Link string }

// render answers with a page. Its "main" template gets data as the dot.
func render[Data any](v *request, page view, title string, data Data) error {
	var translations []translation
	for _, other := range languages() {
		if other != v.lang {
			translations = append(translations, translation{other.Code, other.Name, v.here("lang", other.Code)})
		}
	}
	if site := v.text("site"); title != site {
		title += " · " + site
	}
	title = joined(title, v.brand.Name)
	body := bytes.NewBuffer(make([]byte, 0, 32*kibibyte))
	err := page()[v.lang].Execute(body, frame[Data]{
		Title: title, Root: v.root, Style: styleVersion, Home: v.link(""), Method: v.link("method"),
		Language: v.lang, Translations: translations, Credits: v.credits(), Brand: v.brand, Feed: v.feed, Data: data,
	})
	if err != nil {
		return fmt.Errorf("filling in the page's template: %w", err)
	}
	if v.keep != nil && v.status == http.StatusOK {
		v.keep(body.Bytes())
	}
	v.send(htmlType, body.Bytes())
	return nil
}

// headers sets what every answer carries. A guard's Cache-Control stays.
func (v *request) headers(mediaType string) {
	h := v.w.Header()
	ancestors := "'none'"
	if v.framed {
		ancestors = "*"
	}
	h.Set("Content-Type", mediaType)
	h.Set("Content-Language", v.lang.Code)
	h.Set("Content-Security-Policy", policy+ancestors)
	h.Set("Referrer-Policy", "no-referrer")
	h.Add("Vary", "Accept-Language")
	if h.Get("Cache-Control") == "" {
		h.Set("Cache-Control", "no-cache")
	}
}

func (v *request) send(mediaType string, body []byte) {
	v.headers(mediaType)
	reply(v.w, v.r, v.status, body)
}

// reply sends a body, or 304 if the client has it.
func reply(w http.ResponseWriter, r *http.Request, status int, body []byte) {
	if status == http.StatusOK {
		tag := `"` + digest(body) + `"`
		w.Header().Set("ETag", tag)
		if strings.Contains(r.Header.Get("If-None-Match"), tag) {
			w.WriteHeader(http.StatusNotModified)
			return
		}
	}
	w.Header().Set("Content-Length", strconv.Itoa(len(body)))
	w.WriteHeader(status)
	_, _ = w.Write(body) // the client has left
}

func digest(body []byte) string { return fmt.Sprintf("%016x", xxh3.Hash(body)) }

// serveStyle lets browsers keep the style sheet, since its link changes with it.
func serveStyle(w http.ResponseWriter, r *http.Request) {
	w.Header().Set("Content-Type", "text/css; charset=utf-8")
	w.Header().Set("Cache-Control", "public, max-age=31536000")
	reply(w, r, http.StatusOK, style)
}

func serveIcon(w http.ResponseWriter, r *http.Request) {
	w.Header().Set("Content-Type", "image/svg+xml")
	w.Header().Set("Cache-Control", "public, max-age=86400")
	reply(w, r, http.StatusOK, icon)
}
