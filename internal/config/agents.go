package config

import (
	"errors"
	"fmt"
	"regexp"
	"regexp/syntax"
	"slices"
	"strings"
	"unicode/utf8"
)

const maxEntryBytes = 1000

// Browser is an ordinary browser with its user agent.
type Browser struct{ Name, Agent string }

// Browsers returns the browsers that no list may match. Each comes in releases from several years.
func Browsers() (all []Browser) {
	const (
		windows = "Mozilla/5.0 (Windows NT 10.0; Win64; x64"
		mac     = "Mozilla/5.0 (Macintosh; Intel Mac OS X 10_15_7)"
		chrome  = " AppleWebKit/537.36 (KHTML, like Gecko) Chrome/%[1]d.0.0.0"
		safari  = " AppleWebKit/605.1.15 (KHTML, like Gecko) Version/%[1]d.1"
		firefox = "; rv:%[1]d.0) Gecko/20100101 Firefox/%[1]d.0"
	)
	recent, apple := []int{128, 140, 153}, []int{17, 18, 26}
	for _, b := range []struct {
		name, form string
		releases   []int
	}{
		{"Chrome on Windows", windows + ")" + chrome + " Safari/537.36", recent},
		{"Chrome on macOS", mac + chrome + " Safari/537.36", recent},
		{"Chrome on Linux", "Mozilla/5.0 (X11; Linux x86_64)" + chrome + " Safari/537.36", recent},
		{"Chrome on Android", "Mozilla/5.0 (Linux; Android 10; K)" + chrome + " Mobile Safari/537.36", recent},
		{"Edge", windows + ")" + chrome + " Safari/537.36 Edg/%[1]d.0.0.0", recent},
		{"Opera", windows + ")" + chrome + " Safari/537.36 OPR/114.0.0.0", recent},
		{"Samsung Internet", "Mozilla/5.0 (Linux; Android 10; K) AppleWebKit/537.36 (KHTML, like Gecko) SamsungBrowser/28.0 Chrome/%[1]d.0.0.0 Mobile Safari/537.36", recent},
		{"Firefox on Windows", windows + firefox, recent},
		{"Firefox on Linux", "Mozilla/5.0 (X11; Ubuntu; Linux x86_64" + firefox, recent},
		{"Firefox on Android", "Mozilla/5.0 (Android 14; Mobile; rv:%[1]d.0) Gecko/%[1]d.0 Firefox/%[1]d.0", recent},
		{"Safari on macOS", mac + safari + " Safari/605.1.15", apple},
		{"Safari on an iPhone", "Mozilla/5.0 (iPhone; CPU iPhone OS %[1]d_1 like Mac OS X)" + safari + " Mobile/15E148 Safari/604.1", apple},
		{"Safari on an iPad", "Mozilla/5.0 (iPad; CPU OS %[1]d_1 like Mac OS X)" + safari + " Mobile/15E148 Safari/604.1", apple},
	} {
		for _, release := range b.releases {
			all = append(all, Browser{b.name, fmt.Sprintf(b.form, release)})
		}
	}
	return all
}

// CompileAgentPattern reads a pattern as the filter will.
func CompileAgentPattern(pattern string) (*regexp.Regexp, error) {
	switch {
	case strings.TrimSpace(pattern) == "":
		return nil, errors.New("it is empty, so it would match every browser")
	case len(pattern) > maxEntryBytes:
		return nil, fmt.Errorf("it has %d bytes, and the limit is %d", len(pattern), maxEntryBytes)
	case strings.ContainsRune(pattern, utf8.RuneError):
		return nil, errors.New("it is in an unknown encoding, where UTF-8 is expected")
	}
	if _, err := syntax.Parse(pattern, syntax.Perl); err != nil {
		if fault, ok := errors.AsType[*syntax.Error](err); ok {
			err = errors.New(string(fault.Code))
		}
		return nil, fmt.Errorf("it is no regular expression in RE2 syntax, which has no look-around or back-references (%w)", err)
	}
	return regexp.Compile("(?i)" + pattern)
}

const patternAdvice = `write a part of the agent, such as 'ExampleFetcher/', with a backslash before each of ( ) [ + ? *`

// parseAllowedAgent checks one of the operator's patterns of agents to allow.
func parseAllowedAgent(pattern string) (string, error) {
	if _, err := CompileAgentPattern(pattern); err != nil {
		return "", fmt.Errorf("%.80q: %w; %s", pattern, err, patternAdvice)
	}
	return pattern, nil
}

// parseBlockedAgent checks one of the operator's patterns of agents to block. Unlike
// a list's it may match some browsers: scrapers hide behind their agents.
func parseBlockedAgent(pattern string) (string, error) {
	compiled, err := CompileAgentPattern(pattern)
	if err == nil && !slices.ContainsFunc(Browsers(), func(b Browser) bool { return !compiled.MatchString(b.Agent) }) {
		err = errors.New("it would match every ordinary browser")
	}
	if err != nil {
		return "", fmt.Errorf("%.80q: %w; %s", pattern, err, patternAdvice)
	}
	return pattern, nil
}
