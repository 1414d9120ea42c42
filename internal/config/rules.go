package config

import (
	"cmp"
	"errors"
	"net/http"
	"slices"
	"strings"
)

// ruleKeys returns the keys of [[repository.rule]].
func (r *Repository) ruleKeys() tables {
	return func() (table, value) {
		var rule Rule
		keys := table{
			"kind":     text(&rule.Kind, oneOf("view", "download", "ignore")),
			"match":    text(&rule.Match, parsePattern),
			"method":   text(&rule.Method, parseMethod),
			"referrer": text(&rule.Referrer, parsePattern),
			"redirect": redirect(&rule.Redirect),
			"document": text(&rule.Document, parseDocumentName),
			"file":     text(&rule.File, verbatim),
		}
		return keys, func(n *node) error {
			r.Rules = append(r.Rules, rule)
			return checkRule(n, rule)
		}
	}
}

func checkRule(n *node, rule Rule) error {
	switch {
	case rule.Kind == "":
		return n.errorf(`the rule has no kind; add kind = "view", "download" or "ignore"`)
	case rule.Match == nil:
		return n.errorf("the rule has no pattern; add one such as match = %s", examplePattern)
	}
	for _, name := range []struct{ key, text string }{{"document", rule.Document}, {"file", rule.File}} {
		if group, missing := rule.MissingGroup(name.text); missing {
			return n.child(name.key).errorf("neither match nor referrer has a group %q; add one as (?P<%s>...)", group, cmp.Or(group, "name"))
		}
	}
	// A pattern needs no group at all, since the path then names the document. But a
	// group that nothing uses, where none names the document, is likely a slip.
	_, unnamed := rule.MissingGroup("{document}")
	if rule.Kind == "ignore" || rule.Document != "" || !unnamed {
		return nil
	}
	isUnused := func(group string) bool {
		return group != "" && group != "file" && !strings.Contains(rule.File, "{"+group+"}")
	}
	const slip = `the pattern has named groups, but none called "document"; name it as in %s`
	if slices.ContainsFunc(rule.Match.SubexpNames(), isUnused) {
		return n.child("match").errorf(slip, examplePattern)
	}
	if rule.Referrer != nil && slices.ContainsFunc(rule.Referrer.SubexpNames(), isUnused) {
		return n.child("referrer").errorf(slip, examplePattern)
	}
	return nil
}

func parseMethod(s string) (string, error) {
	s = strings.ToUpper(s)
	if s != http.MethodGet && s != http.MethodPost {
		return "", errors.New(`no other method delivers a document; write "GET" or "POST"`)
	}
	return s, nil
}

func parseDocumentName(s string) (string, error) {
	if !strings.Contains(s, "{") {
		return "", errors.New(`this would make all requests one document; name groups of the pattern, as in "{journal}/{id}"`)
	}
	return s, nil
}

func redirect(into *uint16) value {
	return func(n *node) error {
		var status int
		if count(&status)(n) != nil || !slices.Contains([]int{301, 302, 303, 307, 308}, status) {
			return n.errorf("this is not the status of a redirect; write 301, 302, 303, 307 or 308, without quotes")
		}
		*into = uint16(status)
		return nil
	}
}
