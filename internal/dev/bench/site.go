package main

import (
	"bufio"
	"encoding/json"
	"fmt"
	"io"
	"net/http"
	"os"
	"os/exec"
	"regexp"
	"strings"
	"sync"
	"time"
)

// site is a running "footfall serve", or another command that listens.
type site struct {
	cmd    *exec.Cmd
	url    string
	client http.Client
	stop   func()
	memory int64 // the peak, once stopped
	log    sharedText
}

// sharedText is written by one goroutine and read by another.
type sharedText struct {
	mu   sync.Mutex
	text strings.Builder
}

func (t *sharedText) Write(p []byte) (int, error) {
	t.mu.Lock()
	defer t.mu.Unlock()
	return t.text.Write(p)
}

func (t *sharedText) String() string {
	t.mu.Lock()
	defer t.mu.Unlock()
	return t.text.String()
}

var siteURL = regexp.MustCompile(`http://127\.0\.0\.1:\d+`)

func (b *bench) serve(flags []string) (*site, error) { return b.listen("serve", flags) }

// listen starts a command that prints the URL at which it listens.
func (b *bench) listen(command string, flags []string) (*site, error) {
	s := &site{
		cmd:    exec.Command(b.footfall, append([]string{command, "--listen=127.0.0.1:0"}, flags...)...),
		client: http.Client{Transport: &http.Transport{MaxIdleConnsPerHost: pageClients}, Timeout: 5 * time.Minute},
	}
	s.cmd.Env = plainEnvironment()
	s.cmd.Stderr = io.MultiWriter(os.Stderr, &s.log)
	out, err := s.cmd.StdoutPipe()
	if err != nil {
		return nil, err
	}
	if err := s.cmd.Start(); err != nil {
		return nil, err
	}
	s.stop = sync.OnceFunc(func() {
		seen := peakSoFar(s.cmd.Process.Pid)
		if s.cmd.Process.Signal(os.Interrupt) != nil {
			_ = s.cmd.Process.Kill()
		}
		_ = s.cmd.Wait()
		s.memory = ownPeak(s.cmd.ProcessState, seen)
	})
	line, _ := bufio.NewReader(out).ReadString('\n')
	s.url = siteURL.FindString(line)
	if s.url == "" {
		s.stop()
		return nil, fmt.Errorf("footfall %s did not start", command)
	}
	return s, nil
}

func (s *site) get(path string) (time.Duration, error) {
	return s.fetch(path, func(body io.Reader) error {
		_, err := io.Copy(io.Discard, body)
		return err
	})
}

func (s *site) counts(query string) (rows countRows, took time.Duration, err error) {
	took, err = s.fetch("/api/v1/counts?"+query, func(body io.Reader) error { return json.NewDecoder(body).Decode(&rows) })
	return rows, took, err
}

func (s *site) fetch(path string, read func(io.Reader) error) (time.Duration, error) {
	began := time.Now()
	response, err := s.client.Get(s.url + path)
	if err != nil {
		return 0, err
	}
	defer response.Body.Close()
	if response.StatusCode != http.StatusOK {
		return 0, fmt.Errorf("%s answers %s", path, response.Status)
	}
	err = read(response.Body)
	return time.Since(began), err
}
