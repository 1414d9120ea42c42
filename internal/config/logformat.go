package config

import (
	"errors"
	"strings"

	"github.com/footfall-stats/footfall/ingest/logformat"
)

func parseLogFormat(text string) (string, error) {
	_, err := logformat.Compile(text)
	return text, err
}

func parseCookieName(name string) (string, error) {
	if name == "" || strings.ContainsAny(name, "=;, \t\"{}") {
		return "", errors.New(`this is no cookie's name; write the name alone, such as "JSESSIONID"`)
	}
	return name, nil
}
