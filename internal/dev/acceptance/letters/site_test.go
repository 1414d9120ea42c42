package letters

import (
	"bytes"
	"crypto/ecdsa"
	"crypto/elliptic"
	"crypto/rand"
	"crypto/x509"
	"encoding/json"
	"encoding/pem"
	"fmt"
	"image"
	"image/png"
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/footfall-stats/footfall/internal/dev/testenv"
)

const (
	password = "correct horse"
	// oddTitle and oddName must stay text everywhere.
	oddTitle = `<script>alert(1)</script> & Gezeiten ]]>`
	oddName  = `=?utf-8?q?x=0D=0ABcc:?= <b>Sea</b>`
	catalog  = "document,title,authors,collections\n1," + oddTitle + `,"Müller, Anna",` + oddName + "\n" + `2,On waves,"Writer, B.",` + oddName + "\n"
)

// site is a repository with its mail server's port and certificate.
type site struct {
	*testenv.Footfall
	t       *testing.T
	port    int
	readers int
}

// month returns the first day of the month that lies some months before this one.
func month(before int) time.Time {
	now := time.Now().UTC()
	return time.Date(now.Year(), now.Month()-time.Month(before), 1, 0, 0, 0, 0, time.UTC)
}

// newSite has, in the last month, two downloads and a view of document 1, and a download of document 2.
// Document 1 has a download in the month before. The settings end in the section [digest].
func newSite(t *testing.T, f *testenv.Footfall, recipients, settings string) *site {
	s := &site{Footfall: f, t: t, port: testenv.SparePort(t)}
	s.Configure(fmt.Sprintf(`public_url = "https://library.example/usage"
[site]
name = "Bücherei <Nord>"
logo = "logo.png"
link = "https://library.example/"
accent = "#ffcc00"
[digest]
recipients = "recipients.csv"
from = "usage@library.example"
server = "127.0.0.1:%d"
ca = "mail.pem"
user = "usage"
password_file = "password"
%s
`, s.port, settings))
	var logo bytes.Buffer
	testenv.Must(t, png.Encode(&logo, image.NewGray(image.Rect(0, 0, 8, 8))))
	s.write("logo.png", logo.String())
	s.write("password", password+"\r\n")
	s.write("mail.pem", certificate(t))
	s.write("recipients.csv", recipients)
	s.Run("catalog", "import", testenv.Write(t, "catalog.csv", catalog))
	s.read(s.line(2, "/1/1/a.pdf"), s.line(1, "/1/1/a.pdf"), s.line(1, "/1/1/a.pdf"), s.line(1, "/1/"), s.line(1, "/2/1/a.pdf"))
	return s
}

// closeMonth reads a request of this month, which shows that the last one's logs are whole.
func (s *site) closeMonth() *site {
	s.read(s.line(0, "/1/1/a.pdf"))
	return s
}

func (s *site) write(name, content string) {
	testenv.Must(s.t, os.WriteFile(filepath.Join(s.Dir, name), []byte(content), 0o600))
}

func (s *site) line(monthsBefore int, path string) string {
	s.readers++
	return fmt.Sprintf(`198.18.%d.1 - - [%s] "GET %s HTTP/1.1" 200 900 "-" "Mozilla/5.0 (X11; Linux x86_64; rv:128.0) Gecko/20100101 Firefox/128.0"`,
		s.readers, month(monthsBefore).Format("02/Jan/2006:15:04:05 -0700"), path)
}

func (s *site) read(lines ...string) {
	s.Run("import", "--platform", "eprints", testenv.Write(s.t, "access.log", strings.Join(lines, "\n")+"\n"))
}

// ends runs a command that must end with an exit code, and returns all that it printed.
func (s *site) ends(code int, args ...string) string {
	s.t.Helper()
	p := s.Start(args...)
	got := p.Wait()
	output := p.Stdout() + p.Stderr()
	if got != code {
		s.t.Fatalf("footfall %s: exit %d, want %d\n%s", args, got, code, output)
	}
	lacks(s.t, output, password)
	return output
}

// certificate returns a self-signed one for loopback, with its key.
func certificate(t *testing.T) string {
	key, err := ecdsa.GenerateKey(elliptic.P256(), rand.Reader)
	testenv.Must(t, err)
	template := &x509.Certificate{NotAfter: time.Now().Add(24 * time.Hour), IPAddresses: []net.IP{net.IPv4(127, 0, 0, 1)}}
	signed, err := x509.CreateCertificate(rand.Reader, template, template, key.Public(), key)
	testenv.Must(t, err)
	private, err := x509.MarshalPKCS8PrivateKey(key)
	testenv.Must(t, err)
	return string(pem.EncodeToMemory(&pem.Block{Type: "CERTIFICATE", Bytes: signed})) + string(pem.EncodeToMemory(&pem.Block{Type: "PRIVATE KEY", Bytes: private}))
}

// python returns the path of a Python that has a module.
func python(t *testing.T, module string) string {
	if testing.Short() {
		t.Skip(`the test needs a fetched tool; "make test" runs it`)
	}
	path := testenv.Tool(t, "python")
	if exec.Command(path, "-c", "import "+module).Run() != nil {
		testenv.Missing(t, module+` is not installed; "make test" installs it`)
	}
	return path
}

type mailServer struct {
	t      *testing.T
	output string // the path of what it prints
	stop   func()
}

type letter struct {
	To, Images []string
	Headers    map[string]string
	Text, HTML string
}

// mailServer starts testdata/mailserver.py, which explains the arguments.
func (s *site) mailServer(security, habit string) *mailServer {
	m := &mailServer{t: s.t, output: filepath.Join(s.t.TempDir(), "output")}
	output, err := os.Create(m.output)
	testenv.Must(s.t, err)
	defer output.Close()
	cmd := exec.Command(python(s.t, "aiosmtpd"), "testdata/mailserver.py", strconv.Itoa(s.port), security, filepath.Join(s.Dir, "mail.pem"), password, habit)
	cmd.Stdout = output
	testenv.Must(s.t, cmd.Start())
	m.stop = func() {
		_ = cmd.Process.Kill()
		_ = cmd.Wait()
	}
	s.t.Cleanup(m.stop)
	m.await("listening")
	return m
}

func (m *mailServer) await(text string) {
	testenv.Eventually(m.t, text, func() bool { return strings.Contains(testenv.Read(m.t, m.output), text) })
}

// got checks who has got a letter so far, and returns the letters in the order of their arrival.
func (m *mailServer) got(want ...string) (letters []letter) {
	m.t.Helper()
	var to []string
	for line := range strings.Lines(testenv.Read(m.t, m.output)) {
		if strings.HasPrefix(line, "{") {
			var l letter
			testenv.Must(m.t, json.Unmarshal([]byte(line), &l))
			letters = append(letters, l)
			to = append(to, l.To...)
		}
	}
	if testenv.SortLines(strings.Join(to, "\n")) != testenv.SortLines(strings.Join(want, "\n")) {
		m.t.Fatalf("letters went to %q, want %q", to, want)
	}
	return letters
}

func holds(t *testing.T, text string, parts ...string) {
	t.Helper()
	for _, part := range parts {
		if !strings.Contains(text, part) {
			t.Errorf("%q is missing in:\n%s", part, text)
		}
	}
}

func lacks(t *testing.T, text string, parts ...string) {
	t.Helper()
	for _, part := range parts {
		if strings.Contains(text, part) {
			t.Errorf("%q is in:\n%.2000q", part, text)
		}
	}
}
