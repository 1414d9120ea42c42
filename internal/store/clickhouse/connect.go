package clickhouse

import (
	"cmp"
	"context"
	"crypto/tls"
	"crypto/x509"
	"errors"
	"fmt"
	"io"
	"net"
	"net/url"
	"os"
	"regexp"
	"strconv"
	"strings"
	"syscall"
	"time"

	ch "github.com/ClickHouse/clickhouse-go/v2"
)

// A server that is down or hangs fails a command within 30 s.
const (
	dialTimeout = 5 * time.Second
	silence     = 20 * time.Second // a running query reports its progress far more often
)

// ErrURL marks a store URL that cannot be used. Its messages never quote the
// URL, which may hold a password.
var ErrURL = errors.New("write it as clickhouse://USER:PASSWORD@HOST:9000/DATABASE, with special characters percent-encoded")

var databaseName = regexp.MustCompile(`^[A-Za-z0-9_-]+$`)

// parseURL reads clickhouse://user:password@host:port/database?secure=true&ca=FILE.
func parseURL(raw string) (*ch.Options, error) {
	u, err := url.Parse(raw)
	// An @ further on is the end of a password that holds / ? or #.
	if err != nil || u.Scheme != "clickhouse" || u.Hostname() == "" || u.User == nil && strings.Contains(raw, "@") {
		return nil, fmt.Errorf("--store is not a store's URL; %w", ErrURL)
	}
	password, _ := u.User.Password()
	o := &ch.Options{
		Auth:         ch.Auth{Database: cmp.Or(strings.Trim(u.Path, "/"), "footfall"), Username: u.User.Username(), Password: password},
		Compression:  &ch.Compression{Method: ch.CompressionLZ4},
		DialTimeout:  dialTimeout,
		ReadTimeout:  24 * time.Hour, // bounds a whole query; silence is what ends one
		MaxOpenConns: 64,
		MaxIdleConns: 24,
		Settings: ch.Settings{
			"async_insert": 0, // a write must be stored when it returns
			"do_not_merge_across_partitions_select_final": 1,
		},
	}
	if !databaseName.MatchString(o.Auth.Database) {
		return nil, fmt.Errorf("the database's name may hold letters, digits, _ and -; %w", ErrURL)
	}
	secure, ca := false, ""
	for name, values := range u.Query() {
		switch value := values[0]; name {
		case "secure":
			secure, err = strconv.ParseBool(cmp.Or(value, "true"))
			if err != nil {
				return nil, fmt.Errorf("secure is true or false; %w", ErrURL)
			}
		case "ca":
			ca = value
		case "username":
			o.Auth.Username = value
		case "password":
			o.Auth.Password = value
		default:
			return nil, fmt.Errorf("the parameters are secure, ca, username and password; %w", ErrURL)
		}
	}
	var config *tls.Config
	port := "9000"
	if secure || ca != "" {
		port = "9440"
		config, err = tlsConfig(u.Hostname(), ca)
		if err != nil {
			return nil, err
		}
	}
	o.Addr = []string{net.JoinHostPort(u.Hostname(), cmp.Or(u.Port(), port))}
	o.DialContext = func(ctx context.Context, address string) (net.Conn, error) { return dial(ctx, address, config) }
	return o, nil
}

func tlsConfig(host, ca string) (*tls.Config, error) {
	config := &tls.Config{ServerName: host, MinVersion: tls.VersionTLS12}
	if ca == "" {
		return config, nil
	}
	pem, err := os.ReadFile(ca)
	if err != nil {
		return nil, fmt.Errorf("cannot read the store's ca: %w", err)
	}
	config.RootCAs = x509.NewCertPool()
	if !config.RootCAs.AppendCertsFromPEM(pem) {
		return nil, fmt.Errorf("%s holds no certificate. Set ca to a PEM file", ca)
	}
	return config, nil
}

func dial(ctx context.Context, address string, config *tls.Config) (net.Conn, error) {
	ctx, cancel := context.WithTimeout(ctx, dialTimeout)
	defer cancel()
	tcp, err := new(net.Dialer).DialContext(ctx, "tcp", address)
	if err != nil {
		return nil, err
	}
	if config == nil {
		return timeoutConn{tcp}, nil
	}
	secure := tls.Client(timeoutConn{tcp}, config)
	if err := secure.HandshakeContext(ctx); err != nil {
		return nil, errors.Join(err, tcp.Close())
	}
	return secure, nil
}

// timeoutConn is a connection that gives up on a silent server.
type timeoutConn struct{ net.Conn }

func (w timeoutConn) Read(p []byte) (int, error)  { return w.watch(w.Conn.Read, p) }
func (w timeoutConn) Write(p []byte) (int, error) { return w.watch(w.Conn.Write, p) }

func (w timeoutConn) watch(transfer func([]byte) (int, error), p []byte) (int, error) {
	timer := time.AfterFunc(silence, func() { _ = w.Conn.Close() })
	n, err := transfer(p)
	if !timer.Stop() {
		err = fmt.Errorf("no answer for %v", silence)
	}
	return n, err
}

// Close lets the server finish what it is sending. Closing with data unread resets
// the connection, which a server logs as an error, and a test server dies of.
func (w timeoutConn) Close() error {
	if tcp, ok := w.Conn.(*net.TCPConn); ok && tcp.CloseWrite() == nil && tcp.SetReadDeadline(time.Now().Add(time.Second)) == nil {
		_, _ = io.Copy(io.Discard, tcp)
	}
	return w.Conn.Close()
}

// SyscallConn lets the driver notice an idle connection that the server has closed.
func (w timeoutConn) SyscallConn() (syscall.RawConn, error) {
	if tcp, ok := w.Conn.(syscall.Conn); ok {
		return tcp.SyscallConn()
	}
	return nil, errors.ErrUnsupported
}
