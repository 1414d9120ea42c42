package release

import (
	"crypto/sha256"
	"encoding/json"
	"fmt"
	"path/filepath"
	"strings"
	"testing"

	"github.com/segmentio/kafka-go"

	"github.com/footfall-stats/footfall/internal/dev/testenv"
)

// partitions is the number with which the release creates a topic.
const partitions = 8

// A message is an entry of kafka-events.json or kafka-raw.json.
type message struct {
	Partition int            `json:"partition"`
	Key       []byte         `json:"key"`
	Headers   []kafka.Header `json:"headers"`
	Value     []byte         `json:"value"`
}

func kafkaClient(t *testing.T, broker string) *kafka.Client {
	transport := &kafka.Transport{}
	t.Cleanup(transport.CloseIdleConnections)
	return &kafka.Client{Addr: kafka.TCP(broker), Transport: transport}
}

// produce creates a topic and fills it with the messages of a fixture.
func produce(t *testing.T, broker, topic, name string) {
	t.Helper()
	var messages []message
	testenv.Must(t, json.Unmarshal([]byte(testenv.Read(t, fixture(name))), &messages))
	client := kafkaClient(t, broker)
	created, err := client.CreateTopics(t.Context(), &kafka.CreateTopicsRequest{
		Topics: []kafka.TopicConfig{{Topic: topic, NumPartitions: partitions, ReplicationFactor: 1}},
	})
	testenv.Must(t, err)
	testenv.Must(t, created.Errors[topic])
	for _, m := range messages {
		// A new partition refuses messages until it has a leader.
		testenv.Eventually(t, "the broker to take a message", func() bool {
			record := kafka.Record{Key: kafka.NewBytes(m.Key), Headers: m.Headers, Value: kafka.NewBytes(m.Value)}
			response, err := client.Produce(t.Context(), &kafka.ProduceRequest{
				Topic: topic, Partition: m.Partition, RequiredAcks: kafka.RequireAll,
				Compression: kafka.Zstd, Records: kafka.NewRecordReader(record),
			})
			return err == nil && response.Error == nil
		})
	}
}

func TestWorkConsumesOldMessages(t *testing.T) {
	eachOldStore(t, func(t *testing.T, f *testenv.Footfall, _ string) {
		topics := testenv.Kafka(t)
		produce(t, topics.Broker, topics.Events, "kafka-events.json")
		produce(t, topics.Broker, topics.Raw, "kafka-raw.json")
		f.Env = append(f.Env, topics.Env()...)
		f.Run("work", "--once")
		wantAnswers(t, f, "", "counts-worked.txtar")
	})
}

// shippedFile returns the name under which the release keeps a shipper's positions.
func shippedFile(t *testing.T, topic string) string {
	fingerprint := strings.TrimSpace(testenv.Read(t, fixture("want/key-fingerprint.txt")))
	return fmt.Sprintf("shipped-%.6x.json", sha256.Sum256([]byte(fingerprint+" "+topic)))
}

// The profiles have changed since the release, so its files are sent again.
func TestShippingReadsOldFilesAgainOnce(t *testing.T) {
	topics := testenv.Kafka(t)
	f := withoutStore(t)
	f.Env = topics.Env()
	copyFile(t, fixture("shipped.json"), filepath.Join(f.Dir, shippedFile(t, topics.Events)))
	log := grownLog(t)
	for _, n := range []int{len(lines(testenv.Read(t, log))), 0} {
		got := f.Run("ship", "--once", "--repository", "main", log)
		if want := fmt.Sprintf("Lines: %d.", n); !strings.Contains(got, want) {
			t.Errorf("got %q, want %q", got, want)
		}
	}
}
