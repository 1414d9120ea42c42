package kafka

import (
	"context"
	"crypto/tls"
	"errors"
	"fmt"
	"io"
	"regexp"
	"strconv"
	"syscall"
	"time"

	kafkago "github.com/segmentio/kafka-go"

	"github.com/footfall-stats/footfall/internal/monitor"
)

const (
	dialTimeout    = 4 * time.Second
	requestTimeout = 8 * time.Second
	newPartitions  = 8
	maxReplicas    = 3
)

// Cluster is safe for concurrent use. No method retries a server that is down.
type Cluster struct {
	name      string
	brokers   []string
	client    *kafkago.Client
	transport *kafkago.Transport
	dialer    *kafkago.Dialer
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
	return &Cluster{
		name: a.Brokers, brokers: brokers, transport: transport,
		client: &kafkago.Client{Addr: kafkago.TCP(brokers...), Timeout: requestTimeout, Transport: transport},
		dialer: &kafkago.Dialer{ClientID: "footfall", Timeout: dialTimeout, TLS: encryption, SASLMechanism: mechanism},
	}, nil
}

// Close drops the connections.
func (c *Cluster) Close() { c.transport.CloseIdleConnections() }

// failed names the cluster and the likely way out. It also drops what is cached
// about the cluster, so that the next try starts afresh.
func (c *Cluster) failed(doing string, err error) error {
	c.transport.CloseIdleConnections()
	advice := "Check that the broker runs and can be reached"
	_, untrusted := errors.AsType[*tls.CertificateVerificationError](err)
	code, answered := errors.AsType[kafkago.Error](err)
	switch {
	case untrusted:
		advice = "Name the certificate of the broker's authority with --kafka-ca"
	case code == kafkago.SASLAuthenticationFailed || code == kafkago.UnsupportedSASLMechanism:
		advice = "Check --kafka-sasl, --kafka-user and the password"
	case code == kafkago.TopicAuthorizationFailed || code == kafkago.GroupAuthorizationFailed:
		advice = "Give this user the right to it in Kafka"
	case answered:
		advice = "If this lasts, look into the broker's log"
	case errors.Is(err, io.EOF) || errors.Is(err, io.ErrUnexpectedEOF) || errors.Is(err, syscall.ECONNRESET):
		advice = "Check that the broker runs, and whether it wants --kafka-tls or --kafka-sasl"
	}
	return fmt.Errorf("cannot %s on Kafka at %s: %w. %s", doing, c.name, err, advice)
}

// Topic is a topic's name, with the retention that it gets if it has to be made.
type Topic struct {
	Name      string
	Retention time.Duration
}

var topicName = regexp.MustCompile(`^[A-Za-z0-9._-]{1,249}$`)

// CheckTopic refuses a name that Kafka would.
func CheckTopic(name string) error {
	if !topicName.MatchString(name) || name == "." || name == ".." {
		return fmt.Errorf("%.60q cannot name a topic; use up to 249 letters, digits, dots, hyphens and underscores", name)
	}
	return nil
}

// Partitions returns how many partitions a topic has. It creates a missing topic.
func (c *Cluster) Partitions(ctx context.Context, t Topic) (int, error) {
	for range 20 {
		known, err := c.client.Metadata(ctx, &kafkago.MetadataRequest{Topics: []string{t.Name}})
		if err != nil {
			return 0, c.failed("look up the topic "+t.Name, err)
		}
		if len(known.Topics) > 0 && len(known.Topics[0].Partitions) > 0 {
			return len(known.Topics[0].Partitions), nil
		}
		err = c.create(ctx, t, min(max(len(known.Brokers), 1), maxReplicas))
		if errors.Is(err, kafkago.TopicAlreadyExists) { // another process was first
			c.transport.CloseIdleConnections()
			err = monitor.Pause(ctx, 100*time.Millisecond)
		}
		if err != nil {
			return 0, c.failed("create the topic "+t.Name, err)
		}
	}
	return 0, c.failed("look up the topic "+t.Name, kafkago.UnknownTopicOrPartition)
}

func (c *Cluster) create(ctx context.Context, t Topic, replicas int) error {
	milliseconds := func(d time.Duration) string { return strconv.FormatInt(d.Milliseconds(), 10) }
	response, err := c.client.CreateTopics(ctx, &kafkago.CreateTopicsRequest{Topics: []kafkago.TopicConfig{{
		Topic: t.Name, NumPartitions: newPartitions, ReplicationFactor: replicas,
		ConfigEntries: []kafkago.ConfigEntry{
			{ConfigName: "cleanup.policy", ConfigValue: "delete"},
			{ConfigName: "retention.ms", ConfigValue: milliseconds(t.Retention)},
			// Kafka deletes whole segments, and by default fills each for a week.
			{ConfigName: "segment.ms", ConfigValue: milliseconds(t.Retention / 24)},
		},
	}}})
	if err != nil {
		return err
	}
	return response.Errors[t.Name]
}

// KeepsLonger reports whether a topic is known to keep messages for longer than its Retention.
func (c *Cluster) KeepsLonger(ctx context.Context, t Topic) bool {
	response, err := c.client.DescribeConfigs(ctx, &kafkago.DescribeConfigsRequest{Resources: []kafkago.DescribeConfigRequestResource{
		{ResourceType: kafkago.ResourceTypeTopic, ResourceName: t.Name, ConfigNames: []string{"retention.ms"}},
	}})
	if err != nil || len(response.Resources) == 0 || len(response.Resources[0].ConfigEntries) == 0 {
		return false
	}
	kept, err := strconv.ParseInt(response.Resources[0].ConfigEntries[0].ConfigValue, 10, 64)
	return err == nil && (kept < 0 || kept > t.Retention.Milliseconds())
}

// Send returns once all in-sync replicas have the message.
func (c *Cluster) Send(ctx context.Context, topic string, partition int, value []byte) error {
	err := retryTemporary(ctx, func() error {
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
// as it does for a topic or a group that has just been made.
func retryTemporary(ctx context.Context, request func() error) error {
	deadline := time.Now().Add(2 * time.Second)
	backoff := monitor.Backoff{First: 50 * time.Millisecond, Longest: 200 * time.Millisecond}
	for {
		err := request()
		if !isTemporary(err) || time.Now().After(deadline) {
			return err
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
