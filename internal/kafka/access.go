package kafka

import (
	"crypto/tls"
	"crypto/x509"
	"errors"
	"fmt"
	"net"
	"os"
	"strconv"
	"strings"

	"github.com/segmentio/kafka-go/sasl"
	"github.com/segmentio/kafka-go/sasl/plain"
	"github.com/segmentio/kafka-go/sasl/scram"
)

// Access says where a cluster is and how to log in. Its errors name the flags that set it.
type Access struct {
	Brokers string // HOST:PORT, with commas between several
	// TLS is implied by CA and Cert. These and Key are paths of PEM files.
	TLS           bool
	CA, Cert, Key string
	// SASL is plain, scram-sha-256, scram-sha-512 or empty.
	SASL, User, Password string
}

// Check finds what is wrong without opening a file or a connection.
func (a Access) Check() error {
	if _, err := a.brokers(); err != nil {
		return err
	}
	if (a.Cert == "") != (a.Key == "") {
		return errors.New("--kafka-cert and --kafka-key go together; give both")
	}
	_, err := a.mechanism()
	return err
}

func (a Access) brokers() ([]string, error) {
	if a.Brokers == "" {
		return nil, errors.New("name a broker with --kafka HOST:PORT")
	}
	brokers := strings.Split(a.Brokers, ",")
	for i := range brokers {
		brokers[i] = strings.TrimSpace(brokers[i])
		_, port, err := net.SplitHostPort(brokers[i])
		if err == nil {
			_, err = strconv.ParseUint(port, 10, 16)
		}
		if err != nil || strings.ContainsAny(brokers[i], "@/") {
			// The value is not shown: it may be a URL with a password.
			return nil, errors.New("--kafka: write HOST:PORT, with commas between several brokers. A login goes into --kafka-user and FOOTFALL_KAFKA_PASSWORD")
		}
	}
	return brokers, nil
}

func (a Access) mechanism() (mechanism sasl.Mechanism, err error) {
	const choices = "plain, scram-sha-256 or scram-sha-512"
	switch name := strings.ToLower(a.SASL); {
	case name == "" && a.User == "" && a.Password == "":
	case name == "":
		return nil, errors.New("a Kafka user or password needs --kafka-sasl " + choices)
	case a.User == "" || a.Password == "":
		return nil, errors.New("--kafka-sasl needs --kafka-user, and a password in FOOTFALL_KAFKA_PASSWORD or --kafka-password-file")
	case name == "plain":
		mechanism = plain.Mechanism{Username: a.User, Password: a.Password}
	case name == "scram-sha-256":
		mechanism, err = scram.Mechanism(scram.SHA256, a.User, a.Password)
	case name == "scram-sha-512":
		mechanism, err = scram.Mechanism(scram.SHA512, a.User, a.Password)
	default:
		return nil, errors.New("--kafka-sasl: choose " + choices)
	}
	if err != nil {
		// The library's error quotes the password.
		return nil, errors.New("the Kafka user or password has a character that SCRAM forbids, such as a control character; remove it")
	}
	return mechanism, nil
}

func (a Access) encryption() (config *tls.Config, err error) {
	if a.TLS || a.CA != "" || a.Cert != "" {
		config = &tls.Config{MinVersion: tls.VersionTLS12}
	}
	if a.CA != "" {
		pem, err := os.ReadFile(a.CA)
		if err != nil {
			return nil, fmt.Errorf("--kafka-ca: %w", err)
		}
		config.RootCAs = x509.NewCertPool()
		if !config.RootCAs.AppendCertsFromPEM(pem) {
			return nil, fmt.Errorf("--kafka-ca: %s holds no certificate. Name a file in PEM format", a.CA)
		}
	}
	if a.Cert != "" {
		pair, err := tls.LoadX509KeyPair(a.Cert, a.Key)
		if err != nil {
			return nil, fmt.Errorf("--kafka-cert and --kafka-key: %w. Name a certificate and its unencrypted key in PEM format", err)
		}
		config.Certificates = []tls.Certificate{pair}
	}
	return config, nil
}
