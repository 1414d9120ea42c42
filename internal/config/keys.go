package config

import (
	"strconv"
	"strings"
)

// keys lists every key of the file. A new key is a field of Settings and a row here.
func (s *Settings) keys(dir string, platforms []string) table {
	return table{
		"time_zone":           text(&s.TimeZone, parseZone),
		"geoip":               text(&s.GeoIP, pathFrom(dir)),
		"public_url":          text(&s.PublicURL, parsePublicURL),
		"hide_referrers":      texts(&s.HideReferrers, parseSite),
		"max_silence":         text(&s.MaxSilence, parseSilence),
		"retention":           retention(&s.Retention),
		"store":               s.flag("store"),
		"listen":              s.flag("listen"),
		"kafka":               s.listFlag("kafka"),
		"kafka_tls":           s.boolFlag("kafka-tls"),
		"kafka_ca":            s.pathFlag("kafka-ca", dir),
		"kafka_cert":          s.pathFlag("kafka-cert", dir),
		"kafka_key":           s.pathFlag("kafka-key", dir),
		"kafka_sasl":          s.flag("kafka-sasl"),
		"kafka_user":          s.flag("kafka-user"),
		"kafka_password":      s.flag("kafka-password"),
		"kafka_password_file": s.pathFlag("kafka-password-file", dir),
		"events_topic":        s.flag("events-topic"),
		"raw_topic":           s.flag("raw-topic"),
		"robots":              s.robotKeys(),
		"addresses": table{
			"internal":       texts(&s.Addresses.Internal, parsePrefix),
			"administrative": texts(&s.Addresses.Administrative, parsePrefix),
			"institutional":  texts(&s.Addresses.Institutional, parsePrefix),
		},
		"feed": table{
			"name":        text(&s.Feed.Name, verbatim),
			"admin_email": text(&s.Feed.AdminEmail, parseEmail),
			"identifier":  text(&s.Feed.Identifier, parseDomain),
		},
		"counter":    s.Counter.keys(),
		"site":       s.Site.keys(dir),
		"digest":     s.Digest.keys(dir),
		"repository": s.repositoryKeys(dir, platforms),
		"arrival":    s.arrivalKeys(),
		"source":     s.sourceKeys(),
	}
}

func (s *Settings) repositoryKeys(dir string, platforms []string) tables {
	return func() (table, value) {
		r := Repository{Name: DefaultRepository}
		keys := table{
			"name":              text(&r.Name, parseRepositoryName),
			"first_name":        text(&r.FirstName, parseRepositoryName),
			"platform":          text(&r.Platform, oneOf(platforms...)),
			"base_url":          text(&r.BaseURL, parseURL),
			"catalog":           text(&r.Catalog, pathFrom(dir)),
			"oai_url":           text(&r.OAIURL, parseOAIURL),
			"oai_interval":      text(&r.OAIInterval, parseSilence),
			"provider_url":      text(&r.Provider.URL, parseProviderURL),
			"provider_name":     text(&r.Provider.Name, verbatim),
			"provider_interval": text(&r.Provider.Interval, parseSilence),
			"stock":             count(&r.Stock),
			"trusted_proxies":   texts(&r.TrustedProxies, parsePrefix),
			"log_format":        text(&r.LogFormat, parseLogFormat),
			"session_cookie":    text(&r.SessionCookie, parseCookieName),
			"pixel":             boolean(&r.Pixel),
			"trust_logins":      boolean(&r.TrustLogins),
			"prefer":            sourceOrder(&r.Prefer),
			"hosts":             texts(&r.Hosts, parseHostName),
			"rule":              r.ruleKeys(),
		}
		return keys, func(n *node) error {
			if r.Hosts != nil && r.BaseURL == nil {
				return n.child("hosts").errorf("these are the other names of the host in base_url, which is not set; set it too")
			}
			if name := n.child("name"); name != nil {
				n = name
			}
			for _, other := range s.Repositories {
				if strings.EqualFold(other.Name, r.Name) {
					return n.errorf("an earlier repository is also called %q; give each a name of its own", other.Name)
				}
			}
			if s.places == nil {
				s.places = map[string]int{}
			}
			s.places[r.Name] = len(s.Repositories)
			s.Repositories = append(s.Repositories, r)
			return nil
		}
	}
}

const examplePattern = `'^/pdf/(?P<document>[^?]+)\.pdf'`

// flag reads the value of a command-line flag, which the command checks.
func (s *Settings) flag(name string) value {
	return func(n *node) error {
		var given string
		err := text(&given, verbatim)(n)
		s.setFlag(name, given)
		return err
	}
}

// pathFlag reads a flag whose value is a path, from the settings file's directory.
func (s *Settings) pathFlag(name, dir string) value {
	return func(n *node) error {
		var given string
		err := text(&given, pathFrom(dir))(n)
		s.setFlag(name, given)
		return err
	}
}

func (s *Settings) boolFlag(name string) value {
	return func(n *node) error {
		var given bool
		err := boolean(&given)(n)
		s.setFlag(name, strconv.FormatBool(given))
		return err
	}
}

// listFlag reads a flag whose value is a list with commas.
func (s *Settings) listFlag(name string) value {
	return func(n *node) error {
		var given []string
		err := texts(&given, verbatim)(n)
		s.setFlag(name, strings.Join(given, ","))
		return err
	}
}

func (s *Settings) setFlag(name, given string) {
	if s.Flags == nil {
		s.Flags = map[string]string{}
	}
	s.Flags[name] = given
}
