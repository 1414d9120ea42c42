package config

import (
	"errors"
	"fmt"
	"net/netip"
	"net/url"
	"path/filepath"
	"regexp"
	"regexp/syntax"
	"slices"
	"strings"
	"time"
	_ "time/tzdata" // Windows and small containers have no zone files
)

var (
	repositoryName = regexp.MustCompile(`^[A-Za-z0-9][A-Za-z0-9._-]{0,63}$`)
	// The schemas of OAI-PMH demand these two forms.
	email  = regexp.MustCompile(`^\S+@(\S+\.)+\S+$`)
	domain = regexp.MustCompile(`^[A-Za-z][A-Za-z0-9-]*(\.[A-Za-z][A-Za-z0-9-]*)+$`)
)

// CheckRepositoryName refuses a name that cannot stand as it is in a URL, a
// feed's identifiers and a spreadsheet.
func CheckRepositoryName(name string) error {
	if !repositoryName.MatchString(name) {
		return fmt.Errorf("%q cannot name a repository; use up to 64 letters (A-Z, a-z), digits, dots, underscores and hyphens, starting with a letter or digit", name)
	}
	return nil
}

func parseRepositoryName(s string) (string, error) { return s, CheckRepositoryName(s) }

func verbatim(s string) (string, error) { return s, nil }

// oneOf accepts the names in any case, and returns them as they are given here.
func oneOf(names ...string) func(string) (string, error) {
	return func(s string) (string, error) {
		if i := slices.IndexFunc(names, func(name string) bool { return strings.EqualFold(name, s) }); i >= 0 {
			return names[i], nil
		}
		return "", fmt.Errorf("%q is not known; choose one of %s", s, strings.Join(names, ", "))
	}
}

// pathFrom takes a relative path to start in dir.
func pathFrom(dir string) func(string) (string, error) {
	return func(s string) (string, error) {
		if s == "" || filepath.IsAbs(s) {
			return s, nil
		}
		return filepath.Join(dir, s), nil
	}
}

func parseZone(s string) (*time.Location, error) {
	const advice = `write an IANA name such as "Europe/Berlin" or "UTC"`
	if strings.EqualFold(s, "Local") || s == "localtime" {
		return nil, fmt.Errorf("%q would make the counts depend on the machine; %s", s, advice)
	}
	if strings.EqualFold(s, "UTC") {
		return time.UTC, nil
	}
	zone, err := time.LoadLocation(s)
	if err != nil || s == "" {
		return nil, fmt.Errorf("%q is not a time zone; %s", s, advice)
	}
	return zone, nil
}

// parsePrefix reads an address or a range. Its error quotes neither.
func parsePrefix(s string) (netip.Prefix, error) {
	s = strings.TrimSpace(s)
	prefix, err := netip.ParsePrefix(s)
	if err != nil {
		address, err := netip.ParseAddr(s)
		if err != nil {
			return prefix, errors.New("not an IP address or range; write one address, or a range as address/bits (CIDR), in each pair of quotes")
		}
		prefix = netip.PrefixFrom(address, address.BitLen())
	}
	const mappedBits = 96
	if prefix.Addr().Is4In6() && prefix.Bits() >= mappedBits {
		prefix = netip.PrefixFrom(prefix.Addr().Unmap(), prefix.Bits()-mappedBits)
	}
	return prefix.Masked(), nil
}

// parseURL reads the address of a site. Its error does not quote it, since it
// may hold a password.
func parseURL(s string) (*url.URL, error) {
	const advice = `write it like "https://repository.example.org" or "https://example.org/repository"`
	u, err := url.Parse(strings.TrimSpace(s))
	switch {
	case err != nil || u.Hostname() == "" || u.Scheme != "http" && u.Scheme != "https":
		return nil, errors.New("not an http or https URL; " + advice)
	case u.User != nil || u.RawQuery != "" || u.ForceQuery || u.Fragment != "":
		return nil, errors.New("the URL has a login, a query or a fragment; " + advice)
	}
	u.Host = strings.ToLower(u.Host)
	u.Path, u.RawPath = strings.TrimRight(u.Path, "/"), strings.TrimRight(u.RawPath, "/")
	return u, nil
}

func parsePublicURL(s string) (string, error) {
	u, err := parseURL(s)
	if err != nil {
		return "", err
	}
	return u.String(), nil
}

func parseEmail(s string) (string, error) {
	if s != "" && !email.MatchString(s) {
		return "", fmt.Errorf(`%q is not an e-mail address; write it like "repository@example.org"`, s)
	}
	return s, nil
}

func parseDomain(s string) (string, error) {
	if s != "" && !domain.MatchString(s) {
		return "", fmt.Errorf(`%q is not a domain name whose parts start with a letter; write it like "stats.example.org"`, s)
	}
	return s, nil
}

func parsePattern(s string) (*regexp.Regexp, error) {
	if s == "" {
		return nil, fmt.Errorf("the pattern is empty; write one such as %s", examplePattern)
	}
	pattern, err := regexp.Compile(s)
	if fault, ok := errors.AsType[*syntax.Error](err); ok {
		return nil, fmt.Errorf("not a regular expression (%s: `%s`); write it in RE2 syntax, which has no look-around or back-references, as in %s", fault.Code, fault.Expr, examplePattern)
	}
	return pattern, err
}
