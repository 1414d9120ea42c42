package kafka_test

import (
	"strings"
	"testing"

	kafkago "github.com/segmentio/kafka-go"

	"github.com/footfall-stats/footfall/internal/dev/testenv"
)

func TestRetentionThatOvertookAWorkerIsLostData(t *testing.T) {
	t.Parallel()
	k := testenv.PrivateKafka(t, "log.retention.check.interval.ms=200\nlog.initial.task.delay.ms=0\n").Topics
	client := kafkago.Client{Addr: kafkago.TCP(k.Broker)}
	testenv.Eventually(t, "a topic that keeps nothing", func() bool {
		made, err := client.CreateTopics(t.Context(), &kafkago.CreateTopicsRequest{Topics: []kafkago.TopicConfig{{
			Topic: k.Raw, NumPartitions: 1, ReplicationFactor: 1, ConfigEntries: []kafkago.ConfigEntry{{ConfigName: "retention.ms", ConfigValue: "1"}},
		}}})
		return err == nil && made.Errors[k.Raw] == nil
	})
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
}
