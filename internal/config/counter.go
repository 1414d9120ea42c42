package config

import (
	"errors"
	"fmt"
	"regexp"
	"strings"
	"unicode/utf8"
)

// Counter describes this server in COUNTER reports. Empty fields take defaults.
type Counter struct {
	Platform string
	// PlatformID is the namespace of the identifiers that the reports make up.
	PlatformID     string
	Institution    string
	CreatedBy      string
	RegistryRecord string
	// AccessType is that of documents which the catalog does not mark as open.
	AccessType string
	// APIKey is a secret. If it is empty, the API is public.
	APIKey string
}

var (
	platformID     = regexp.MustCompile(`^[A-Za-z][A-Za-z0-9_./]{1,16}$`)
	registryRecord = regexp.MustCompile(`^https://registry\.(countermetrics|projectcounter)\.org/(platform|usage-data-host)/[0-9a-f]{8}(-[0-9a-f]{4}){3}-[0-9a-f]{12}$`)
)

func (c *Counter) keys() table {
	return table{
		"platform":        text(&c.Platform, parseReportName),
		"platform_id":     text(&c.PlatformID, parsePlatformID),
		"institution":     text(&c.Institution, parseReportName),
		"created_by":      text(&c.CreatedBy, parseReportName),
		"registry_record": text(&c.RegistryRecord, parseRegistryRecord),
		"access_type":     text(&c.AccessType, oneOf("Open", "Controlled", "Free_To_Read")),
		"api_key":         text(&c.APIKey, parseAPIKey),
	}
}

func parseReportName(s string) (string, error) {
	s = strings.TrimSpace(s)
	if utf8.RuneCountInString(s) == 1 {
		return "", fmt.Errorf("%q is too short for a COUNTER report; use two characters or more", s)
	}
	return s, nil
}

func parsePlatformID(s string) (string, error) {
	if !platformID.MatchString(s) {
		return "", fmt.Errorf("%q cannot be a platform ID; use 2 to 17 letters (A-Z, a-z), digits, dots, underscores and slashes, starting with a letter", s)
	}
	return s, nil
}

func parseRegistryRecord(s string) (string, error) {
	s = strings.TrimSuffix(s, "/")
	if s != "" && !registryRecord.MatchString(s) {
		return "", fmt.Errorf("%q is no record of the COUNTER Registry; write https://registry.countermetrics.org/platform/UUID, or leave the key out", s)
	}
	return s, nil
}

// parseAPIKey refuses an empty key, which would open the API unnoticed.
func parseAPIKey(s string) (string, error) {
	s = strings.TrimSpace(s)
	if s == "" {
		return "", errors.New("the key is empty; write a long random one, or leave api_key out for a public API")
	}
	return s, nil
}
