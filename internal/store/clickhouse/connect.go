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
	"github.com/ClickHouse/clickhouse-go/v2/lib/driver"
)

// A server that is down or hangs fails a command within 30 s.
const (
	dialTimeout = 5 * time.Second
	silence     = 20 * time.Second // a running query reports its progress far more often
)

// longestStatement bounds the statements that report no progress, such as those that seal a month.
const longestStatement = 24 * time.Hour

// ErrURL marks a store URL that cannot be used. Its messages never quote the
// URL, which may hold a password.
var ErrURL = errors.New("write it as clickhouse://USER:PASSWORD@HOST:9000/DATABASE, with special characters percent-encoded")

var (
	databaseName = regexp.MustCompile(`^[A-Za-z0-9_-]+$`)
	clusterName  = regexp.MustCompile(`^[A-Za-z0-9_.-]+$`)
)

// target is what a store's URL says.
type target struct {
	server, database string
	cluster          string // empty for one server
	user, password   string
	tls              *tls.Config
}

// parseURL reads clickhouse://user:password@host:port/database?secure=true&ca=FILE&cluster=NAME.
func parseURL(raw string) (*target, error) {
	u, err := url.Parse(raw)
	// An @ further on is the end of a password that holds / ? or #.
	if err != nil || u.Scheme != "clickhouse" || u.Hostname() == "" || u.User == nil && strings.Contains(raw, "@") {
		return nil, fmt.Errorf("--store is not a store's URL; %w", ErrURL)
	}
	password, _ := u.User.Password()
	t := &target{database: cmp.Or(strings.Trim(u.Path, "/"), "footfall"), user: u.User.Username(), password: password}
	if !databaseName.MatchString(t.database) {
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
			t.user = value
		case "password":
			t.password = value
		case "cluster":
			t.cluster = value
			if !clusterName.MatchString(value) {
				return nil, fmt.Errorf("the cluster's name may hold letters, digits, _, . and -; %w", ErrURL)
			}
		default:
			return nil, fmt.Errorf("the parameters are cluster, secure, ca, username and password; %w", ErrURL)
		}
	}
	port := "9000"
	if secure || ca != "" {
		port = "9440"
		t.tls, err = tlsConfig(ca)
		if err != nil {
			return nil, err
		}
	}
	t.server = net.JoinHostPort(u.Hostname(), cmp.Or(u.Port(), port))
	return t, nil
}

// options describes connections to the first of some addresses that answers. They give up on a server that is silent for some time.
func (t *target) options(patience time.Duration, replicated bool, addresses ...string) *ch.Options {
	settings := ch.Settings{
		"async_insert": 0, // a write must be stored when it returns
		"do_not_merge_across_partitions_select_final": 1,
	}
	if t.cluster != "" {
		// Whatever the user's profile says, a write reaches its shard before it returns, and a read sees every shard.
		settings["insert_distributed_sync"] = 1
		settings["skip_unavailable_shards"] = 0
		settings["distributed_product_mode"] = "global"
		settings["max_parallel_replicas"] = 1
	}
	if replicated {
		// A write is on most replicas before it returns, and a read goes only to one that has every such write.
		settings["insert_quorum"] = "auto"
		settings["insert_quorum_parallel"] = 0
		settings["select_sequential_consistency"] = 1
		settings["alter_sync"] = 2
		settings["allow_nondeterministic_mutations"] = 1
	}
	return &ch.Options{
		Addr:         addresses,
		Auth:         ch.Auth{Database: t.database, Username: t.user, Password: t.password},
		Compression:  &ch.Compression{Method: ch.CompressionLZ4},
		DialTimeout:  dialTimeout,
		ReadTimeout:  longestStatement, // bounds a whole query; silence is what ends one
		MaxOpenConns: 64,
		MaxIdleConns: 24,
		// Or each idle connection would keep the buffers of its largest insert.
		FreeBufOnConnRelease: true,
		MaxCompressionBuffer: 1 << 20,
		Settings:             settings,
		DialContext: func(ctx context.Context, address string) (net.Conn, error) {
			return dial(ctx, address, t.tls, patience)
		},
	}
}

// withoutDatabase gives work a connection that does not need the database to exist.
func (t *target) withoutDatabase(ctx context.Context, address string, work func(context.Context, driver.Conn) error) error {
	options := t.options(silence, false, address)
	options.Auth.Database = ""
	conn, err := ch.Open(options)
	if err != nil {
		return err
	}
	defer conn.Close()
	return work(ctx, conn)
}

func tlsConfig(ca string) (*tls.Config, error) {
	config := &tls.Config{MinVersion: tls.VersionTLS12}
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

func dial(ctx context.Context, address string, config *tls.Config, patience time.Duration) (net.Conn, error) {
	ctx, cancel := context.WithTimeout(ctx, dialTimeout)
	defer cancel()
	tcp, err := new(net.Dialer).DialContext(ctx, "tcp", address)
	if err != nil {
		return nil, err
	}
	if config == nil {
		return timeoutConn{tcp, patience}, nil
	}
	config = config.Clone()
	config.ServerName, _, _ = net.SplitHostPort(address) // The dial has taken the address.
	secure := tls.Client(timeoutConn{tcp, patience}, config)
	if err := secure.HandshakeContext(ctx); err != nil {
		return nil, errors.Join(err, tcp.Close())
	}
	return secure, nil
}

// timeoutConn is a connection that gives up on a silent server.
type timeoutConn struct {
	net.Conn
	patience time.Duration
}

func (w timeoutConn) Read(p []byte) (int, error)  { return w.watch(w.Conn.Read, p) }
func (w timeoutConn) Write(p []byte) (int, error) { return w.watch(w.Conn.Write, p) }

func (w timeoutConn) watch(transfer func([]byte) (int, error), p []byte) (int, error) {
	timer := time.AfterFunc(w.patience, func() { _ = w.Conn.Close() })
	n, err := transfer(p)
	if !timer.Stop() {
		err = fmt.Errorf("no answer for %v", w.patience)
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
