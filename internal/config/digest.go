package config

import (
	"cmp"
	"errors"
	"net"
	"net/mail"
	"strconv"
	"strings"
)

// The ways in which the connection to a mail server is protected.
const (
	StartTLS = "starttls"
	TLS      = "tls"
	NoTLS    = "none"
)

// Digest says who gets the monthly letters, and through which mail server.
type Digest struct {
	Recipients string        // the path of a CSV file
	From       *mail.Address // nil unless set
	ReplyTo    *mail.Address // nil unless set
	Language   string        // of the rows that name none
	// Day is the day of the month from which "serve" sends the letters, or 0 if it sends none.
	Day int

	Server   MailServer
	Security string // empty unless set; see Protection
	CA       string // the path of certificates to trust, or empty
	User     string
	// Password is a secret. PasswordFile is the path of a file that holds it instead.
	Password, PasswordFile string
}

// MailServer is where an SMTP server listens.
type MailServer struct {
	Host string
	Port int
}

func (s MailServer) String() string { return net.JoinHostPort(s.Host, strconv.Itoa(s.Port)) }

// Protection returns the setting security, or else what is usual on the server's port.
func (d *Digest) Protection() string {
	const tlsPort = 465
	if d.Server.Port == tlsPort {
		return cmp.Or(d.Security, TLS)
	}
	return cmp.Or(d.Security, StartTLS)
}

func (d *Digest) keys(dir string) table {
	return table{
		"recipients":    text(&d.Recipients, pathFrom(dir)),
		"from":          text(&d.From, parseSender),
		"reply_to":      text(&d.ReplyTo, parseSender),
		"language":      text(&d.Language, verbatim),
		"day":           dayOfMonth(&d.Day),
		"server":        text(&d.Server, parseMailServer),
		"security":      text(&d.Security, oneOf(StartTLS, TLS, NoTLS)),
		"ca":            text(&d.CA, pathFrom(dir)),
		"user":          text(&d.User, verbatim),
		"password":      text(&d.Password, verbatim),
		"password_file": text(&d.PasswordFile, pathFrom(dir)),
	}
}

func parseSender(s string) (*mail.Address, error) {
	address, err := mail.ParseAddress(s)
	if err != nil {
		return nil, errors.New(`not one e-mail address; write it like "repository@example.org" or "Example Library <repository@example.org>"`)
	}
	return address, nil
}

// parseMailServer does not quote a wrong value, since it may hold a password.
func parseMailServer(s string) (MailServer, error) {
	s = strings.TrimSpace(s)
	if !strings.Contains(s, ":") {
		s += ":587"
	}
	host, digits, err := net.SplitHostPort(s)
	port, portErr := strconv.ParseUint(digits, 10, 16)
	if err != nil || portErr != nil || port == 0 || host == "" || strings.ContainsAny(host, "/@ ") {
		return MailServer{}, errors.New(`not a host and port; write it like "mail.example.org:587", and the login as user and password`)
	}
	return MailServer{Host: host, Port: int(port)}, nil
}

func dayOfMonth(into *int) value {
	const shortestMonth = 28
	return func(n *node) error {
		err := count(into)(n)
		if err != nil || *into < 1 || *into > shortestMonth {
			return n.errorf("not a day that every month has; write a number from 1 to %d, without quotes", shortestMonth)
		}
		return nil
	}
}
