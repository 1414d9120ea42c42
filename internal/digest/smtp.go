package digest

import (
	"context"
	"crypto/tls"
	"crypto/x509"
	"errors"
	"fmt"
	"io"
	"net"
	"net/textproto"
	"os"
	"regexp"
	"strings"
	"time"

	gomail "github.com/wneessen/go-mail"
	"github.com/wneessen/go-mail/smtp"

	"github.com/footfall-stats/footfall/internal/config"
	"github.com/footfall-stats/footfall/internal/text"
)

// patience is how long the mail server may take for each stage: the login, the letter, and its answer to it.
const patience = time.Minute

// server is the operator's mail server.
type server struct {
	*config.Digest
	tls      *tls.Config
	password string
}

// newServer checks the settings and reads the files that they name. It makes no connection.
func newServer(d *config.Digest) (*server, error) {
	s := &server{Digest: d, password: d.Password, tls: &tls.Config{ServerName: d.Server.Host, MinVersion: tls.VersionTLS12}}
	if d.PasswordFile != "" {
		content, err := os.ReadFile(d.PasswordFile)
		if err != nil {
			// The path is not named, since the password itself may have been written in its place.
			return nil, fmt.Errorf("cannot read the password_file under [digest]: %w", errors.Unwrap(err))
		}
		s.password = text.Secret(content)
	}
	switch {
	case d.Server.Host == "":
		return nil, errors.New(`no mail server is set. Under [digest], write server = "mail.example.org:587"`)
	case d.Password != "" && d.PasswordFile != "":
		return nil, errors.New("both password and password_file are set under [digest]. Keep one of them")
	case (d.User == "") != (s.password == ""):
		return nil, errors.New("the login is not whole. Under [digest], set both user and password or password_file, or neither")
	case d.User != "" && d.Protection() == config.NoTLS:
		return nil, errors.New(`the password would travel unprotected. Under [digest], remove security = "none", or the login`)
	case d.CA == "":
		return s, nil
	}
	certificates, err := os.ReadFile(d.CA)
	if err != nil {
		return nil, fmt.Errorf("cannot read the ca under [digest]: %w", err)
	}
	s.tls.RootCAs = x509.NewCertPool()
	if !s.tls.RootCAs.AppendCertsFromPEM([]byte(text.Decode(certificates))) {
		return nil, fmt.Errorf("%s holds no certificate. Under [digest], set ca to a PEM file", d.CA)
	}
	return s, nil
}

// session is a connection for one letter. Servers limit the letters of a connection in many ways.
type session struct {
	*server
	client     *smtp.Client
	connection net.Conn
	// stayOpen keeps the end of the context from closing the connection.
	stayOpen func() bool
	body     io.Closer
}

// dial connects and logs in. The session breaks off when ctx ends.
func (s *server) dial(ctx context.Context) (*session, error) {
	n := &session{server: s}
	// The library leaves a connection open after a failed login, so the session holds it.
	connect := func(dialing context.Context, network, address string) (net.Conn, error) {
		connection, err := new(net.Dialer).DialContext(dialing, network, address)
		if err != nil {
			return nil, err
		}
		n.connection = connection
		n.stayOpen = context.AfterFunc(ctx, func() { connection.Close() })
		if s.Protection() == config.TLS {
			return tls.Client(connection, s.tls), nil
		}
		return connection, nil
	}
	options := []gomail.Option{gomail.WithPort(s.Server.Port), gomail.WithTimeout(patience), gomail.WithTLSConfig(s.tls), gomail.WithDialContextFunc(connect)}
	if s.Protection() != config.StartTLS {
		options = append(options, gomail.WithTLSPolicy(gomail.NoTLS))
	}
	if s.User != "" {
		options = append(options, gomail.WithUsername(s.User), gomail.WithPassword(s.password),
			gomail.WithOpportunisticSMTPAuth(gomail.SMTPAuthPlain, gomail.SMTPAuthLogin))
	}
	client, err := gomail.NewClient(s.Server.Host, options...)
	if err == nil {
		n.client, err = client.DialToSMTPClientWithContext(ctx)
	}
	if err != nil {
		n.close()
		return nil, s.explainDial(err)
	}
	return n, nil
}

func (s *server) explainDial(err error) error {
	advice := "Check that it is running, and server and security under [digest]"
	if _, ok := errors.AsType[*tls.CertificateVerificationError](err); ok {
		advice = "Under [digest], write the server's name as its certificate has it, and set ca if that is from your own authority"
	}
	// A server may repeat the login in its answer, in any encoding.
	if strings.Contains(err.Error(), "SMTP AUTH failed") {
		cause := "it broke off"
		if answer, ok := errors.AsType[*textproto.Error](err); ok {
			cause = fmt.Sprint("code ", answer.Code)
		}
		return fmt.Errorf("the mail server %s did not accept the login (%s). Check user and password under [digest]", s.Server, cause)
	}
	return fmt.Errorf("the mail server %s cannot be used: %s. %s", s.Server, s.redact(err), advice)
}

var mailbox = regexp.MustCompile(`\S*@\S*`)

// redact returns an error's text without addresses and the password, which a server's answer may repeat.
func (s *server) redact(err error) string {
	message := err.Error()
	if s.password != "" {
		message = strings.ReplaceAll(message, s.password, "[password]")
	}
	return text.Terminal(strings.Join(strings.Fields(mailbox.ReplaceAllString(message, "[address]")), " "))
}

// refusal is a server's answer that it does not take one letter. It may take the others.
type refusal struct{ error }

// explain sorts a failure into a refusal, or a fault of the server or the connection.
func (n *session) explain(err error) error {
	const closing = 421
	answer, ok := errors.AsType[*textproto.Error](err)
	if ok && answer.Code != closing {
		return refusal{fmt.Errorf("the mail server refused the letter: %s. Check the address, or remove the row", n.redact(err))}
	}
	return fmt.Errorf("the mail server %s broke off: %s", n.Server, n.redact(err))
}

// offer sends all of a message but the line that ends it.
func (n *session) offer(m *gomail.Msg) error {
	from, fromErr := m.GetSender(false)
	to, toErr := m.GetRecipients()
	err := errors.Join(fromErr, toErr, n.client.UpdateDeadline(patience))
	if err == nil {
		err = n.client.Mail(from)
	}
	if err != nil {
		return fmt.Errorf("the mail server %s takes no letter from this sender: %s. Check from and the login under [digest]", n.Server, n.redact(err))
	}
	err = n.client.Rcpt(to[0])
	if err != nil {
		return n.explain(err)
	}
	body, err := n.client.Data()
	if err == nil {
		n.body = body
		_, err = m.WriteTo(body)
	}
	if err != nil {
		return n.explain(err)
	}
	return nil
}

// finish ends the message that was offered. Without an answer, nobody knows whether the server took it.
func (n *session) finish() (answered bool, err error) {
	_ = n.client.UpdateDeadline(patience) // The next write fails too.
	err = n.body.Close()
	if err == nil {
		_ = n.client.Quit() // The letter is safe already.
		return true, nil
	}
	_, answered = errors.AsType[*textproto.Error](err)
	return answered, n.explain(err)
}

// close says nothing more to the server, since a command would end a message that is only offered.
func (n *session) close() {
	if n.connection != nil {
		n.stayOpen()
		n.connection.Close()
	}
}
