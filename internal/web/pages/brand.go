package pages

import (
	"bytes"
	"fmt"
	"io"
	"net/http"
	"os"
	"regexp"
	"slices"

	"github.com/footfall-stats/footfall/internal/config"
)

// maxLogoBytes keeps letters small, since each carries the logo.
const maxLogoBytes = 256 * kibibyte

const svgType = "image/svg+xml"

// Brand is the site's own name, link, logo and colour. The zero value is Footfall's look.
type Brand struct {
	config.Site
	// LogoPath and StylePath start at the top of the site. Each is empty if there is nothing to load.
	LogoPath, StylePath string

	logo     []byte
	logoType string
	style    []byte
}

// NewBrand reads the logo. If that fails, the error says why, and the brand is whole but for the logo.
func NewBrand(site config.Site) (Brand, error) {
	b := Brand{Site: site}
	if site.Accent.A != 0 {
		b.style = accentStyle(site.Accent)
		b.StylePath = "static/accent.css?v=" + digest(b.style)
	}
	if site.Logo == "" {
		return b, nil
	}
	var err error
	b.logo, b.logoType, err = readLogo(site.Logo)
	if err != nil {
		return b, fmt.Errorf("the logo is left out: %w. Under [site], set logo to a PNG, JPEG, GIF or SVG file of up to %d KiB", err, maxLogoBytes/kibibyte)
	}
	b.LogoPath = "static/logo?v=" + digest(b.logo)
	return b, nil
}

var svgStart = regexp.MustCompile(`<svg[\s>]`)

func readLogo(path string) (image []byte, mediaType string, err error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, "", err
	}
	defer file.Close()
	image, err = io.ReadAll(io.LimitReader(file, maxLogoBytes+1))
	if err != nil {
		return nil, "", err
	}
	mediaType = http.DetectContentType(image)
	switch {
	case len(image) > maxLogoBytes:
		return nil, "", fmt.Errorf("%s is too large", path)
	case slices.Contains([]string{"image/png", "image/jpeg", "image/gif"}, mediaType):
		return image, mediaType, nil
	case svgStart.Match(image) && !bytes.Contains(image, []byte("<html")):
		return image, svgType, nil
	}
	return nil, "", fmt.Errorf("%s is no image of a known kind", path)
}

func (p *Pages) serveAccent(w http.ResponseWriter, r *http.Request) {
	serveBranded(w, r, "text/css; charset=utf-8", p.Brand.style)
}

func (p *Pages) serveLogo(w http.ResponseWriter, r *http.Request) {
	// An SVG file that is opened by itself could otherwise run scripts, and load from other sites.
	w.Header().Set("Content-Security-Policy", "default-src 'none'; style-src 'unsafe-inline'; img-src data:; sandbox")
	serveBranded(w, r, p.Brand.logoType, p.Brand.logo)
}

// serveBranded lets browsers keep a file, since its link changes with it.
func serveBranded(w http.ResponseWriter, r *http.Request, mediaType string, content []byte) {
	if content == nil {
		http.NotFound(w, r)
		return
	}
	w.Header().Set("Content-Type", mediaType)
	w.Header().Set("Cache-Control", "public, max-age=31536000")
	reply(w, r, http.StatusOK, content)
}
