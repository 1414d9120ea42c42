package kafka

import (
	"context"
	"crypto/tls"
	"errors"
	"fmt"
	"io"
	"sync"
	"sync/atomic"
	"syscall"
	"time"

	kafkago "github.com/segmentio/kafka-go"

	"github.com/footfall-stats/footfall/internal/monitor"
)

const (
	dialTimeout    = 4 * time.Second
	requestTimeout = 8 * time.Second
)

// Cluster is safe for concurrent use. No method retries a server that is down.
type Cluster struct {
	name      string
	brokers   []string
	client    *kafkago.Client
	transport *kafkago.Transport
	dialer    *kafkago.Dialer
	contact   atomic.Pointer[string] // the one of brokers that is asked about the cluster
	warned    sync.Map               // the last warning under each key
}

// Open reads the certificates. It does not connect yet.
func Open(a Access) (*Cluster, error) {
	brokers, brokersErr := a.brokers()
	mechanism, loginErr := a.mechanism()
	encryption, tlsErr := a.encryption()
	if err := errors.Join(brokersErr, loginErr, tlsErr); err != nil {
		return nil, err
	}
	transport := &kafkago.Transport{ClientID: "footfall", DialTimeout: dialTimeout, TLS: encryption, SASL: mechanism}
	c := &Cluster{
		name: a.Brokers, brokers: brokers, transport: transport,
		dialer: &kafkago.Dialer{ClientID: "footfall", Timeout: dialTimeout, TLS: encryption, SASLMechanism: mechanism},
	}
	c.client = &kafkago.Client{Addr: kafkago.TCP(brokers...), Timeout: requestTimeout, Transport: contactTransport{c}}
	return c, nil
}

// Close drops the connections.
func (c *Cluster) Close() { c.transport.CloseIdleConnections() }

// refresh drops what is cached about the cluster, so that the next request starts afresh.
func (c *Cluster) refresh() {
	c.contact.Store(nil)
	c.transport.CloseIdleConnections()
}

// failed names the cluster and the likely way out, and refreshes for the next try.
func (c *Cluster) failed(doing string, err error) error {
	c.refresh()
	return fmt.Errorf("cannot %s on Kafka at %s: %w. %s", doing, c.name, err, advice(err))
}

const checkBroker = "Check that the broker runs and can be reached"

func advice(err error) string {
	_, untrusted := errors.AsType[*tls.CertificateVerificationError](err)
	code, answered := errors.AsType[kafkago.Error](err)
	switch {
	case untrusted:
		return "Name the certificate of the broker's authority with --kafka-ca"
	case code == kafkago.SASLAuthenticationFailed || code == kafkago.UnsupportedSASLMechanism:
		return "Check --kafka-sasl, --kafka-user and the password"
	case code == kafkago.TopicAuthorizationFailed || code == kafkago.GroupAuthorizationFailed:
		return "Give this user the right to it in Kafka"
	case code == kafkago.NotEnoughReplicas || code == kafkago.NotEnoughReplicasAfterAppend:
		return "Start the brokers that are down: too few run to keep a message safe"
	case answered:
		return "If this lasts, look into the broker's log"
	case errors.Is(err, io.EOF) || errors.Is(err, io.ErrUnexpectedEOF) || errors.Is(err, syscall.ECONNRESET):
		return "Check that the broker runs, and whether it wants --kafka-tls or --kafka-sasl"
	}
	return checkBroker
}

// Send returns once all in-sync replicas have the message.
func (c *Cluster) Send(ctx context.Context, topic string, partition int, value []byte) error {
	err := c.retryTemporary(ctx, func() error {
		response, err := c.client.Produce(ctx, &kafkago.ProduceRequest{
			Topic: topic, Partition: partition, RequiredAcks: kafkago.RequireAll, Compression: kafkago.Zstd,
			Records: kafkago.NewRecordReader(kafkago.Record{Value: kafkago.NewBytes(value)}),
		})
		if err != nil {
			return err
		}
		return response.Error
	})
	if err != nil {
		return c.failed("write to "+topic, err)
	}
	return nil
}

// retryTemporary repeats a request for a moment while a healthy broker asks for that,
// as it does for a topic or a group that has just been made, and for a partition that has moved.
func (c *Cluster) retryTemporary(ctx context.Context, request func() error) error {
	deadline := time.Now().Add(2 * time.Second)
	backoff := monitor.Backoff{First: 50 * time.Millisecond, Longest: 200 * time.Millisecond}
	for {
		err := request()
		if !isTemporary(err) || time.Now().After(deadline) {
			return err
		}
		if errors.Is(err, kafkago.NotLeaderForPartition) || errors.Is(err, kafkago.LeaderNotAvailable) {
			c.refresh()
		}
		stopped := backoff.Wait(ctx)
		if stopped != nil {
			return err
		}
	}
}

func isTemporary(err error) bool {
	code, answered := errors.AsType[kafkago.Error](err)
	return answered && code.Temporary()
}

// Ping asks a broker itself, where Partitions may answer from memory.
func (c *Cluster) Ping(ctx context.Context) error {
	if _, err := c.client.ApiVersions(ctx, &kafkago.ApiVersionsRequest{}); err != nil {
		return c.failed("get an answer", err)
	}
	return nil
}
