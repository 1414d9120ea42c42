package kafka

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"math"
	"regexp"
	"strconv"
	"time"

	kafkago "github.com/segmentio/kafka-go"

	"github.com/footfall-stats/footfall/internal/monitor"
)

const (
	// newPartitions is how many workers can share a new topic.
	newPartitions = 64
	maxReplicas   = 3
	// safeReplicas is how many brokers must have a message, so that losing one loses nothing.
	safeReplicas = 2
)

// Topic is a topic's name, with the retention that it gets if it has to be made.
type Topic struct {
	Name      string
	Retention time.Duration
}

// segment is how long the topic fills one file. Kafka deletes only whole files, and by default fills each for a week.
func (t Topic) segment() time.Duration { return t.Retention / 24 }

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
		partitions, brokers, err := c.layout(ctx, t.Name)
		if err != nil {
			return 0, c.failed("look up the topic "+t.Name, err)
		}
		if len(partitions) > 0 {
			return len(partitions), nil
		}
		err = c.create(ctx, t, min(max(brokers, 1), maxReplicas))
		if errors.Is(err, kafkago.TopicAlreadyExists) { // another process was first
			c.refresh()
			err = monitor.Pause(ctx, 100*time.Millisecond)
		}
		if err != nil {
			return 0, c.failed("create the topic "+t.Name, err)
		}
	}
	return 0, c.failed("look up the topic "+t.Name, kafkago.UnknownTopicOrPartition)
}

// layout returns a topic's partitions and the number of running brokers, as they were a few seconds ago at most.
func (c *Cluster) layout(ctx context.Context, topic string) (partitions []kafkago.Partition, brokers int, err error) {
	known, err := c.client.Metadata(ctx, &kafkago.MetadataRequest{Topics: []string{topic}})
	if err != nil {
		return nil, 0, err
	}
	if len(known.Topics) > 0 {
		partitions = known.Topics[0].Partitions
	}
	return partitions, len(known.Brokers), nil
}

func (c *Cluster) create(ctx context.Context, t Topic, replicas int) error {
	milliseconds := func(d time.Duration) string { return strconv.FormatInt(d.Milliseconds(), 10) }
	response, err := c.client.CreateTopics(ctx, &kafkago.CreateTopicsRequest{Topics: []kafkago.TopicConfig{{
		Topic: t.Name, NumPartitions: newPartitions, ReplicationFactor: replicas,
		ConfigEntries: []kafkago.ConfigEntry{
			{ConfigName: "cleanup.policy", ConfigValue: "delete"},
			{ConfigName: "retention.ms", ConfigValue: milliseconds(t.Retention)},
			{ConfigName: "segment.ms", ConfigValue: milliseconds(t.segment())},
			{ConfigName: "min.insync.replicas", ConfigValue: strconv.Itoa(min(replicas, safeReplicas))},
		},
	}}})
	if err != nil {
		return err
	}
	return response.Errors[t.Name]
}

// topicSettings is how an existing topic is set up.
type topicSettings struct {
	retentionMS, segmentMS int64 // a negative retention is for ever
	minInSync              int64
	replicas               int // of the partition that has the fewest
	brokers                int
}

// settings fails if the topic is missing, or if this user may not see how it is set up.
func (c *Cluster) settings(ctx context.Context, topic string) (topicSettings, error) {
	s := topicSettings{replicas: math.MaxInt}
	fields := map[string]*int64{"retention.ms": &s.retentionMS, "segment.ms": &s.segmentMS, "min.insync.replicas": &s.minInSync}
	response, err := c.client.DescribeConfigs(ctx, &kafkago.DescribeConfigsRequest{Resources: []kafkago.DescribeConfigRequestResource{
		{ResourceType: kafkago.ResourceTypeTopic, ResourceName: topic, ConfigNames: []string{"retention.ms", "segment.ms", "min.insync.replicas"}},
	}})
	if err != nil {
		return s, err
	}
	for _, resource := range response.Resources {
		err = errors.Join(err, resource.Error)
		for _, entry := range resource.ConfigEntries {
			value, notNumber := strconv.ParseInt(entry.ConfigValue, 10, 64)
			if field := fields[entry.ConfigName]; field != nil && notNumber == nil {
				*field = value
			}
		}
	}
	partitions, brokers, layoutErr := c.layout(ctx, topic)
	s.brokers = brokers
	for _, p := range partitions {
		s.replicas = min(s.replicas, len(p.Replicas))
	}
	return s, errors.Join(err, layoutErr)
}

// retentionWarning is empty unless a message can stay longer than in a topic that Footfall makes.
// A message stays until its segment is full, and then for the retention.
func (s topicSettings) retentionWarning(t Topic) string {
	allowed := (t.Retention + t.segment()).Milliseconds()
	if s.retentionMS >= 0 && s.segmentMS <= allowed-s.retentionMS {
		return ""
	}
	return fmt.Sprintf("The topic %s holds addresses and keeps them for over a day: for its retention.ms plus its segment.ms. Lower them to %d and %d.",
		t.Name, t.Retention.Milliseconds(), t.segment().Milliseconds())
}

// replicaWarning is empty unless the cluster could keep the topic safer than it does.
func (s topicSettings) replicaWarning(t Topic) string {
	const risk = "The topic %s takes a message that only one broker has, and loses it with that broker. "
	switch {
	case s.replicas < safeReplicas && s.brokers >= safeReplicas:
		return fmt.Sprintf(risk+"Give it %d replicas, and set its min.insync.replicas to %d.", t.Name, min(s.brokers, maxReplicas), safeReplicas)
	case s.replicas >= safeReplicas && s.minInSync == 1:
		return fmt.Sprintf(risk+"Set its min.insync.replicas to %d.", t.Name, safeReplicas)
	}
	return ""
}

// reviewTopic warns of a topic that may lose messages, or keeps addresses too long.
func (r Route) reviewTopic(ctx context.Context, t Topic) {
	// The question goes to any broker, and a hung one must not hold up the work for long.
	ctx, cancel := context.WithTimeout(ctx, dialTimeout)
	defer cancel()
	s, err := r.Cluster.settings(ctx, t.Name)
	if err != nil {
		// Reading and writing a topic do not need the right to see its settings.
		slog.Debug("cannot see the topic's settings", "topic", t.Name, "error", err)
		return
	}
	r.warn("replicas "+t.Name, s.replicaWarning(t))
	if t.Name != r.EventsTopic {
		r.warn("retention "+t.Name, s.retentionWarning(t))
	}
}

// warn logs a warning once and keeps it for "footfall status". An empty text withdraws it.
func (r Route) warn(key, text string) {
	before, _ := r.Cluster.warned.Swap(key, text)
	if text != "" && before != text {
		slog.Warn(text)
	}
	r.Monitor.Warn(key, text)
}
