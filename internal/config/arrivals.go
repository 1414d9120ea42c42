package config

import (
	"errors"
	"fmt"
	"strings"
	"unicode"
	"unicode/utf8"
)

// maxClassName is the most characters in the name of a class.
const maxClassName = 60

// Arrival puts referring sites, with their subdomains, into a class of "How readers arrived".
type Arrival struct {
	Class string
	Sites []string // in lower case
}

func (s *Settings) arrivalKeys() tables {
	return func() (table, value) {
		var a Arrival
		keys := table{"class": text(&a.Class, parseClass), "sites": texts(&a.Sites, parseSite)}
		return keys, func(n *node) error {
			if a.Class == "" || len(a.Sites) == 0 {
				return n.errorf(`it needs a class and its sites, such as class = "social" and sites = ["social.example"]`)
			}
			s.Arrivals = append(s.Arrivals, a)
			return nil
		}
	}
}

func parseClass(s string) (string, error) {
	s = strings.TrimSpace(s)
	switch {
	case s == "direct" || s == "unknown":
		return "", errors.New("that class is for requests without a referring site; choose another name")
	case s == "" || utf8.RuneCountInString(s) > maxClassName || strings.ContainsFunc(s, unicode.IsControl):
		return "", fmt.Errorf(`a class needs a name of 1 to %d characters on one line, such as "social" or "Our courses"`, maxClassName)
	}
	return s, nil
}

// OwnHosts returns the host names that the settings give to the repositories.
func (s *Settings) OwnHosts() (hosts []string) {
	for _, r := range s.Repositories {
		if r.BaseURL != nil {
			hosts = append(hosts, r.BaseURL.Hostname())
			hosts = append(hosts, r.Hosts...)
		}
	}
	return hosts
}
