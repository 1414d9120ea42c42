package kafka_test

import (
	"crypto/ecdsa"
	"crypto/elliptic"
	"crypto/rand"
	"crypto/x509"
	"encoding/pem"
	"fmt"
	"maps"
	"math/big"
	mathrand "math/rand/v2"
	"net"
	"net/http"
	"net/url"
	"os"
	"regexp"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/footfall-stats/footfall/internal/dev/testenv"
)

// A harvester asks for what is new since its last whole harvest.
type harvester struct {
	site   *testenv.Server
	from   string
	events map[string]bool
}

var (
	responseDate = regexp.MustCompile(`<responseDate>([^<]+)`)
	resumption   = regexp.MustCompile(`<resumptionToken[^>]*>([^<]+)</`)
	eventID      = regexp.MustCompile(`context-object [^>]*identifier="([0-9a-f]{32})"`)
)

// harvest reports whether it got to the end.
func (h *harvester) harvest() bool {
	var began string
	for query := "metadataPrefix=oas" + h.from; ; {
		page := h.site.Get("/oai?verb=ListRecords&"+query, "Authorization", "Bearer "+h.site.Token("feed-token"))
		if page.Status != http.StatusOK {
			return false
		}
		if began == "" {
			began = responseDate.FindStringSubmatch(page.Body)[1]
		}
		for _, id := range eventID.FindAllStringSubmatch(page.Body, -1) {
			h.events[id[1]] = true
		}
		next := resumption.FindStringSubmatch(page.Body)
		if next == nil {
			h.from = "&from=" + began
			return true
		}
		query = "resumptionToken=" + url.QueryEscape(next[1])
	}
}

func TestKillsLoseAndDoubleNothing(t *testing.T) {
	t.Parallel()
	broker, database := testenv.PrivateKafka(t, ""), testenv.PrivateClickHouse(t)
	log, dice := traffic(t, 8000, 6), mathrand.New(mathrand.NewPCG(6, 6))
	path := testenv.Write(t, "access.log", "")
	file, err := os.OpenFile(path, os.O_APPEND|os.O_WRONLY, 0)
	testenv.Must(t, err)
	defer file.Close()

	f := host(t, broker.Topics, database.URL, eprints)
	shipper, worker := f.Listen("ship", path), f.Listen("work")
	h := harvester{site: f.Serve(), events: map[string]bool{}}
	healthy := func(s *testenv.Server, want bool) {
		t.Helper()
		testenv.Eventually(t, fmt.Sprint("healthy to be ", want), func() bool { return (s.Get("/healthz").Status == http.StatusOK) == want })
	}
	var second *testenv.Process
	faults := []func(){
		func() {
			testenv.Eventually(t, "the first events", func() bool { return h.harvest() && len(h.events) > 0 })
		},
		func() { shipper.Kill(); shipper = f.Listen("ship", path) },
		func() { second = f.Start("work") },
		func() { worker.Kill(); worker = f.Listen("work") },
		func() { testenv.Must(t, second.Cmd.Process.Signal(os.Interrupt)) },
		func() {
			broker.Kill()
			healthy(shipper, false)
			healthy(worker, false)
			broker.Start()
			healthy(shipper, true)
		},
		func() { database.Kill(); healthy(worker, false); h.harvest(); database.Start() },
		func() { healthy(worker, true) },
	}
	for i, fault := range faults {
		_, err := file.WriteString(log[i*len(log)/len(faults) : (i+1)*len(log)/len(faults)]) // cut in mid-line
		testenv.Must(t, err)
		time.Sleep(time.Duration(dice.IntN(1500)) * time.Millisecond)
		fault()
		h.harvest()
	}

	plain := testenv.NewFootfall(t, eprints)
	copyKey(t, f, plain)
	plain.Run("import", path)
	all := harvester{site: plain.Serve(), events: map[string]bool{}}
	if !all.harvest() || len(all.events) < 1000 {
		t.Fatalf("the import's feed has only %d events", len(all.events))
	}
	testenv.Eventually(t, "the harvester to have every event", func() bool { return h.harvest() && maps.Equal(h.events, all.events) })
	f.Run("work", "--once") // beside a running worker
	want := plain.AllCounts()
	f.SameCounts(want)

	if replay := f.Run("work", "--once", "--group", "replay"); strings.Contains(replay, "stored") || !strings.Contains(replay, "duplicate") {
		t.Errorf("the replay gave %s", replay)
	}
	f.SameCounts(want)
}

func TestOnceNamesABrokerThatIsDown(t *testing.T) {
	t.Parallel()
	k := testenv.Topics{Broker: fmt.Sprint("127.0.0.1:", testenv.SparePort(t))}
	f := host(t, k, "", "")
	for _, p := range []*testenv.Process{f.Start("work", "--once"), f.Start("ship", "--once", testenv.Write(t, "access.log", ""))} {
		if code := p.Wait(); code != 1 {
			t.Errorf("exit %d", code)
		}
		_, last, _ := strings.Cut(p.Stderr(), "footfall: ")
		contains(t, last, "Kafka at "+k.Broker)
	}
}

func TestHungBrokerInTheListStopsNothing(t *testing.T) {
	t.Parallel()
	// The system accepts connections for this listener, and nobody answers them.
	hung, err := net.Listen("tcp", "127.0.0.1:0")
	testenv.Must(t, err)
	defer hung.Close()
	k, log := testenv.Kafka(t), traffic(t, 1000, 10)
	createTopic(t, k, k.Events, 8, 1) // as the first release made it
	k.Broker = strings.Repeat(hung.Addr().String()+",", 4) + k.Broker
	f := host(t, k, "", eprints)
	f.Run("ship", "--once", testenv.Write(t, "access.log", log))
	worker := f.Start("work", "--stage", "count")
	want := imported(t, eprints, log)
	testenv.Eventually(t, "a member of the group to store the events", func() bool { return f.Counts("counter5") == want["counter5"] })
	worker.Kill()
	f.Run("work", "--once")
}

// certificate signs itself, and serves as the broker's, the client's and the authority.
func certificate(t *testing.T) (cert, key string) {
	t.Helper()
	private, err := ecdsa.GenerateKey(elliptic.P256(), rand.Reader)
	testenv.Must(t, err)
	template := &x509.Certificate{
		SerialNumber: big.NewInt(1), NotBefore: time.Now().Add(-time.Hour), NotAfter: time.Now().Add(time.Hour),
		IPAddresses: []net.IP{net.IPv4(127, 0, 0, 1)}, IsCA: true, BasicConstraintsValid: true,
	}
	template.Subject.CommonName = "test"
	signed, err := x509.CreateCertificate(rand.Reader, template, template, private.Public(), private)
	testenv.Must(t, err)
	encoded, err := x509.MarshalPKCS8PrivateKey(private)
	testenv.Must(t, err)
	return string(pem.EncodeToMemory(&pem.Block{Type: "CERTIFICATE", Bytes: signed})), string(pem.EncodeToMemory(&pem.Block{Type: "PRIVATE KEY", Bytes: encoded}))
}

func TestTLSAndSASL(t *testing.T) {
	t.Parallel()
	const password = "open-sesame"
	cert, key := certificate(t)
	certFile, keyFile, inside := testenv.Write(t, "cert.pem", cert), testenv.Write(t, "key.pem", key), testenv.SparePort(t)
	broker := testenv.PrivateKafka(t, fmt.Sprintf(`
listeners=SASL_SSL://127.0.0.1:$PORT,PLAINTEXT://127.0.0.1:%[1]d,CONTROLLER://127.0.0.1:$CONTROLLER
advertised.listeners=SASL_SSL://127.0.0.1:$PORT,PLAINTEXT://127.0.0.1:%[1]d
listener.security.protocol.map=SASL_SSL:SASL_SSL,PLAINTEXT:PLAINTEXT,CONTROLLER:PLAINTEXT
ssl.keystore.type=PEM
ssl.keystore.location=%[2]s
ssl.truststore.type=PEM
ssl.truststore.location=%[3]s
listener.name.sasl_ssl.ssl.client.auth=required
sasl.enabled.mechanisms=PLAIN,SCRAM-SHA-256,SCRAM-SHA-512
listener.name.sasl_ssl.plain.sasl.jaas.config=org.apache.kafka.common.security.plain.PlainLoginModule required user_footfall="%[4]s";
listener.name.sasl_ssl.scram-sha-256.sasl.jaas.config=org.apache.kafka.common.security.scram.ScramLoginModule required;
listener.name.sasl_ssl.scram-sha-512.sasl.jaas.config=org.apache.kafka.common.security.scram.ScramLoginModule required;
`, inside, testenv.Write(t, "both.pem", key+cert), certFile, password),
		"--add-scram", "SCRAM-SHA-256=[name=footfall,password="+password+"]", "--add-scram", "SCRAM-SHA-512=[name=footfall,password="+password+"]")
	f := host(t, broker.Topics, "", fmt.Sprintf("kafka_ca = %[1]q\nkafka_cert = %[1]q\nkafka_key = %[2]q\nkafka_user = \"footfall\"\nkafka_password_file = %[3]q\n",
		certFile, keyFile, testenv.Write(t, "password", password+"\r\n"))+eprints)
	log := traffic(t, 1000, 7)
	path := testenv.Write(t, "access.log", log)
	shipper := f.Listen("ship", path, "--kafka-sasl", "plain")
	worker := f.Listen("work", "--kafka-sasl", "scram-sha-256")
	testenv.Eventually(t, "a member of the group to store events", func() bool {
		return strings.Contains(f.Run("counts", "--format", "csv"), "main,")
	})
	shipper.Kill()
	worker.Kill()
	f.Run("ship", "--once", path, "--kafka-sasl", "scram-sha-512")
	f.Run("work", "--once", "--kafka-sasl", "plain")
	f.SameCounts(imported(t, eprints, log))

	other, _ := certificate(t)
	refused := map[string]*testenv.Process{
		"--kafka-user": f.Start("work", "--once", "--kafka-sasl", "scram-sha-512", "--kafka-password", "not-"+password),
		"--kafka-ca":   f.Start("work", "--once", "--kafka-sasl", "plain", "--kafka-ca", testenv.Write(t, "other.pem", other)),
		"SCRAM":        f.Start("work", "--once", "--kafka-sasl", "scram-sha-512", "--kafka-password", "\a"+password),
	}
	for _, advice := range slices.Sorted(maps.Keys(refused)) {
		p := refused[advice]
		if p.Wait() == 0 || strings.Contains(p.Stdout()+p.Stderr(), password) {
			t.Errorf("no failure, or the password shows:\n%s", p.Stderr())
		}
		contains(t, p.Stderr(), advice)
	}
}
