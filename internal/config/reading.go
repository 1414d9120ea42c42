package config

import (
	"github.com/footfall-stats/footfall/anonymize"
	"github.com/footfall-stats/footfall/ingest"
)

// Reading puts the settings' repositories into the options for reading lines.
func (s *Settings) Reading(o ingest.Options) ingest.Options {
	o.GeoIP = s.GeoIP
	o.Repositories = nil
	for _, r := range s.Repositories {
		o.Repositories = append(o.Repositories, ingest.Repository{
			Name: r.Name, Platform: r.Platform, BaseURL: r.BaseURL, Hosts: r.Hosts, LogFormat: r.LogFormat,
			TrustedProxies: r.TrustedProxies, SessionCookie: r.SessionCookie, Pixel: r.Pixel, Rules: r.Rules,
		})
	}
	return o
}

// Anonymizing returns how the settings want requests pseudonymized.
func (s *Settings) Anonymizing(key *anonymize.Key) (anonymize.Options, error) {
	countries, err := anonymize.OpenCountries(s.GeoIP)
	a := s.Addresses
	return anonymize.Options{Key: key, Countries: countries, Classes: anonymize.NewClasses(a.Internal, a.Administrative, a.Institutional)}, err
}
