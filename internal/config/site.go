package config

import (
	"encoding/hex"
	"errors"
	"fmt"
	"image/color"
	"net/url"
	"strings"
)

// Site is how the pages, feeds and letters present their owner. Empty fields take Footfall's own look.
type Site struct {
	Name string
	Logo string // the path of an image
	Link string // where the name and the logo lead
	// Accent is opaque if it is set, and otherwise the zero value.
	Accent color.RGBA
}

func (s *Site) keys(dir string) table {
	return table{
		"name":   text(&s.Name, parseSiteName),
		"logo":   text(&s.Logo, logoFrom(dir)),
		"link":   text(&s.Link, parseSiteLink),
		"accent": text(&s.Accent, parseColour),
	}
}

func parseSiteName(s string) (string, error) { return strings.Join(strings.Fields(s), " "), nil }

func logoFrom(dir string) func(string) (string, error) {
	return func(s string) (string, error) {
		if strings.Contains(s, "://") {
			return "", errors.New(`the pages ask nothing of other sites; save the image beside this file, and write its name, like "logo.png"`)
		}
		return pathFrom(dir)(s)
	}
}

// parseSiteLink does not quote a wrong URL, since it may hold a password.
func parseSiteLink(s string) (string, error) {
	u, err := url.Parse(strings.TrimSpace(s))
	if err != nil || u.Hostname() == "" || u.User != nil || u.Scheme != "http" && u.Scheme != "https" {
		return "", errors.New(`not an http or https URL without a login; write it like "https://library.example"`)
	}
	return u.String(), nil
}

func parseColour(s string) (color.RGBA, error) {
	digits := strings.TrimPrefix(strings.TrimSpace(s), "#")
	if len(digits) == 3 {
		digits = string([]byte{digits[0], digits[0], digits[1], digits[1], digits[2], digits[2]})
	}
	rgb, err := hex.DecodeString(digits)
	if err != nil || len(rgb) != 3 {
		return color.RGBA{}, fmt.Errorf(`%q is not a colour; write it in hex digits, like "#8c1d40"`, s)
	}
	return color.RGBA{R: rgb[0], G: rgb[1], B: rgb[2], A: 0xff}, nil
}
