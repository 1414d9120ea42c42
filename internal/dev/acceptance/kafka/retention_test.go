package kafka_test

import (
	"errors"
	"slices"
	"strings"
	"testing"

	kafkago "github.com/segmentio/kafka-go"

	"github.com/footfall-stats/footfall/internal/dev/testenv"
)

// createTopic takes the topic's settings as names and values in turn.
func createTopic(t *testing.T, k testenv.Topics, name string, partitions, replicas int, settings ...string) {
	t.Helper()
	topic := kafkago.TopicConfig{Topic: name, NumPartitions: partitions, ReplicationFactor: replicas}
	for pair := range slices.Chunk(settings, 2) {
		topic.ConfigEntries = append(topic.ConfigEntries, kafkago.ConfigEntry{ConfigName: pair[0], ConfigValue: pair[1]})
	}
	testenv.Eventually(t, "the topic "+name, func() bool {
		made, err := client(k).CreateTopics(t.Context(), &kafkago.CreateTopicsRequest{Topics: []kafkago.TopicConfig{topic}})
		return err == nil && (made.Errors[name] == nil || errors.Is(made.Errors[name], kafkago.TopicAlreadyExists))
	})
}

func client(k testenv.Topics) *kafkago.Client {
	return &kafkago.Client{Addr: kafkago.TCP(strings.Split(k.Broker, ",")...)}
}

func TestRawTopicThatKeepsAddressesLongerIsWarnedOf(t *testing.T) {
	const day, warning = "86400000", "keeps them for over a day"
	for segment, want := range map[string]bool{"3600000": false, "604800000": true} {
		k := testenv.Kafka(t)
		createTopic(t, k, k.Raw, 1, 1, "retention.ms", day, "segment.ms", segment)
		createTopic(t, k, k.Events, 1, 1)
		worker := host(t, k, "", eprints).Start("work", "--once")
		if worker.Wait() != 0 || strings.Contains(worker.Stderr(), warning) != want {
			t.Errorf("with segment.ms=%s, want a warning: %v\n%s", segment, want, worker.Stderr())
		}
	}
}

func TestRetentionThatOvertookAWorkerIsLostData(t *testing.T) {
	t.Parallel()
	k := testenv.PrivateKafka(t, "log.retention.check.interval.ms=200\nlog.initial.task.delay.ms=0\n").Topics
	createTopic(t, k, k.Raw, 1, 1, "retention.ms", "1")
	worker := host(t, k, "", eprints)
	worker.Run("work", "--once")
	kcat(t, k, traffic(t, 100, 8), "-P", "-t", k.Raw)
	testenv.Eventually(t, "the retention", func() bool { return strings.Contains(kcat(t, k, "", "-Q", "-t", k.Raw+":0:-2"), "offset 100") })

	const lost = "deleted 100 unread messages"
	contains(t, fails(t, worker, "work", "--once"), lost)
	worker.Run("work", "--once")
	status := worker.Start("status")
	status.Wait()
	contains(t, status.Stdout(), lost)

	// Kafka forgets a group after an idle week. Only what was never read is lost then.
	forget := func() {
		const prefix = "footfall-anonymize-"
		deleted, err := client(k).DeleteGroups(t.Context(), &kafkago.DeleteGroupsRequest{GroupIDs: []string{prefix + k.Events}})
		testenv.Must(t, err)
		testenv.Must(t, deleted.Errors[prefix+k.Events])
	}
	forget()
	worker.Run("work", "--once")
	forget()
	kcat(t, k, traffic(t, 30, 8), "-P", "-t", k.Raw)
	testenv.Eventually(t, "the retention", func() bool { return strings.Contains(kcat(t, k, "", "-Q", "-t", k.Raw+":0:-2"), "offset 130") })
	contains(t, fails(t, worker, "work", "--once"), "deleted 30 unread messages")
	contains(t, fails(t, host(t, k, "", eprints), "work", "--once", "--stage", "count", "--events-topic", k.Raw, "--raw-topic", "other"), "deleted 130 unread messages")
}
