package config

import (
	"github.com/footfall-stats/footfall/anonymize"
	"github.com/footfall-stats/footfall/ingest"
	"github.com/footfall-stats/footfall/internal/geoip"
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

// Anonymizing returns how the settings want requests pseudonymized, with the databases
// that are installed in a data directory. If dir is empty, none of those is used.
func (s *Settings) Anonymizing(key *anonymize.Key, dir string) (o anonymize.Options, err error) {
	a := s.Addresses
	o = anonymize.Options{Key: key, Classes: anonymize.NewClasses(a.Internal, a.Administrative, a.Institutional)}
	o.Countries, err = anonymize.OpenCountries(s.GeoIP)
	if err != nil || dir == "" {
		return o, err
	}
	wanted := []geoip.Kind{geoip.Networks}
	if o.Countries == nil {
		wanted = append(wanted, geoip.Countries)
	}
	o.Locator, err = geoip.Open(dir, wanted...)
	return o, err
}
