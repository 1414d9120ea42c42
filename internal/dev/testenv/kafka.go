package testenv

import (
	"cmp"
	"crypto/rand"
	"fmt"
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"
	"testing"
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
	return newTopics(broker)
}

func listens(address string) bool {
	conn, err := net.Dial("tcp", address)
	return err == nil && conn.Close() == nil
}

// KafkaServer is a broker that one test may kill.
type KafkaServer struct {
	Topics
	t    testing.TB
	args []string
	cmd  *exec.Cmd
}

// PrivateKafka starts a broker that ends with the test. Properties beat those of
// scripts/kafka.sh, with $PORT and $CONTROLLER standing for the broker's two
// ports. The options are for formatting its storage.
func PrivateKafka(t testing.TB, properties string, options ...string) *KafkaServer {
	t.Helper()
	needsServer(t)
	if found, _ := filepath.Glob(Cache("kafka-*/libs")); len(found) == 0 {
		Missing(t, `Kafka is not fetched; "make services" fetches it`)
	}
	port := strconv.Itoa(SparePort(t))
	controller := strconv.Itoa(SparePort(t))
	dir := filepath.Dir(Write(t, "more.properties", strings.NewReplacer("$PORT", port, "$CONTROLLER", controller).Replace(properties)))
	s := &KafkaServer{Topics: newTopics(fmt.Sprint("127.0.0.1:", port)), t: t, args: append([]string{"run", dir, port, controller}, options...)}
	t.Cleanup(s.Kill)
	s.Start()
	return s
}

// Start starts the broker on its data, and waits until it listens.
func (s *KafkaServer) Start() {
	s.t.Helper()
	s.cmd = exec.Command(filepath.Join(Root(), "scripts", "kafka.sh"), s.args...)
	s.cmd.Stderr = s.t.Output()
	if err := s.cmd.Start(); err != nil {
		s.t.Fatal(err)
	}
	Eventually(s.t, "Kafka to start", func() bool { return listens(s.Broker) })
}

// Kill is kill -9.
func (s *KafkaServer) Kill() {
	if s.cmd != nil && s.cmd.Process != nil {
		_ = s.cmd.Process.Kill()
		_ = s.cmd.Wait()
		s.cmd = nil
	}
}
