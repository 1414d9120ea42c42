package testenv

import (
	"cmp"
	"context"
	"crypto/rand"
	"fmt"
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"
	"testing"
	"time"

	kafkago "github.com/segmentio/kafka-go"
)

// Topics are a pair of topics on a broker, which one test has to itself.
type Topics struct{ Broker, Raw, Events string }

func newTopics(broker string) Topics {
	name := "test-" + strings.ToLower(rand.Text()[:12])
	return Topics{broker, name + ".raw", name + ".events"}
}

// Env makes ship and work use these topics.
func (k Topics) Env() []string {
	return []string{"FOOTFALL_KAFKA=" + k.Broker, "FOOTFALL_RAW_TOPIC=" + k.Raw, "FOOTFALL_EVENTS_TOPIC=" + k.Events}
}

// Kafka names topics that do not exist yet, on the broker of "make services" or
// the one in FOOTFALL_TEST_KAFKA.
func Kafka(t testing.TB) Topics {
	t.Helper()
	needsServer(t)
	broker := cmp.Or(os.Getenv("FOOTFALL_TEST_KAFKA"), "127.0.0.1:19092")
	if !listens(broker) {
		Missing(t, "no Kafka listens on "+broker+`; "make services" starts one`)
	}
	k := newTopics(broker)
	t.Cleanup(func() {
		// Each topic holds hundreds of the broker's files open. One that was never made is no error here.
		client := kafkago.Client{Addr: kafkago.TCP(broker), Timeout: 10 * time.Second}
		_, _ = client.DeleteTopics(context.Background(), &kafkago.DeleteTopicsRequest{Topics: []string{k.Raw, k.Events}})
	})
	return k
}

func listens(address string) bool {
	conn, err := net.Dial("tcp", address)
	return err == nil && conn.Close() == nil
}

// KafkaServer is a broker that one test may kill.
type KafkaServer struct {
	Topics
	// Process is the running broker.
	Process *os.Process

	t    testing.TB
	args []string
	cmd  *exec.Cmd
}

// PrivateKafka starts a broker that ends with the test. Properties beat those of
// scripts/kafka.sh, with $PORT and $CONTROLLER standing for the broker's two
// ports. The options are for formatting its storage.
func PrivateKafka(t testing.TB, properties string, options ...string) *KafkaServer {
	t.Helper()
	s := newKafkaServer(t, SparePort(t), SparePort(t), properties, options)
	s.Start()
	return s
}

// PrivateKafkaCluster starts three brokers that end with the test, and names topics on all of them.
// The brokers take as long as Kafka does by default to notice that one is gone.
func PrivateKafkaCluster(t testing.TB) (Topics, []*KafkaServer) {
	t.Helper()
	controllers := []int{SparePort(t), SparePort(t), SparePort(t)}
	var voters, addresses []string
	for i, port := range controllers {
		voters = append(voters, fmt.Sprintf("%d@127.0.0.1:%d", i+1, port))
	}
	var brokers []*KafkaServer
	for i, controller := range controllers {
		s := newKafkaServer(t, SparePort(t), controller, fmt.Sprintf(`
node.id=%d
controller.quorum.voters=%s
offsets.topic.replication.factor=3
offsets.topic.num.partitions=3
broker.heartbeat.interval.ms=2000
broker.session.timeout.ms=9000
`, i+1, strings.Join(voters, ",")), nil)
		s.launch()
		brokers = append(brokers, s)
		addresses = append(addresses, s.Broker)
	}
	for _, s := range brokers {
		s.AwaitBrokers(len(brokers))
	}
	return newTopics(strings.Join(addresses, ",")), brokers
}

func newKafkaServer(t testing.TB, brokerPort, controllerPort int, properties string, options []string) *KafkaServer {
	t.Helper()
	needsServer(t)
	if found, _ := filepath.Glob(Cache("kafka-*/libs")); len(found) == 0 {
		Missing(t, `Kafka is not fetched; "make services" fetches it`)
	}
	port := strconv.Itoa(brokerPort)
	controller := strconv.Itoa(controllerPort)
	dir := filepath.Dir(Write(t, "more.properties", strings.NewReplacer("$PORT", port, "$CONTROLLER", controller).Replace(properties)))
	s := &KafkaServer{Topics: newTopics(fmt.Sprint("127.0.0.1:", port)), t: t, args: append([]string{"run", dir, port, controller}, options...)}
	t.Cleanup(s.Kill)
	return s
}

// Start starts the broker on its data, and waits until it listens.
func (s *KafkaServer) Start() {
	s.t.Helper()
	s.launch()
	Eventually(s.t, "Kafka to start", func() bool { return listens(s.Broker) })
}

func (s *KafkaServer) launch() {
	s.t.Helper()
	s.cmd = exec.Command(filepath.Join(Root(), "scripts", "kafka.sh"), s.args...)
	s.cmd.Stderr = s.t.Output()
	if err := s.cmd.Start(); err != nil {
		s.t.Fatal(err)
	}
	s.Process = s.cmd.Process
}

// AwaitBrokers waits until this broker knows of n running ones, and of no replica that is behind.
func (s *KafkaServer) AwaitBrokers(n int) {
	s.t.Helper()
	Eventually(s.t, fmt.Sprint(n, " brokers in sync"), func() bool {
		transport := &kafkago.Transport{}
		defer transport.CloseIdleConnections()
		client := kafkago.Client{Addr: kafkago.TCP(s.Broker), Timeout: 5 * time.Second, Transport: transport}
		known, err := client.Metadata(s.t.Context(), &kafkago.MetadataRequest{})
		if err != nil || len(known.Brokers) != n {
			return false
		}
		for _, topic := range known.Topics {
			for _, p := range topic.Partitions {
				if len(p.Isr) < len(p.Replicas) {
					return false
				}
			}
		}
		return true
	})
}

// Kill is kill -9.
func (s *KafkaServer) Kill() {
	if s.cmd != nil && s.cmd.Process != nil {
		_ = s.cmd.Process.Kill()
		_ = s.cmd.Wait()
		s.cmd = nil
	}
}
