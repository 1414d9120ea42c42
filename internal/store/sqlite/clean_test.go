package sqlite

import (
	"bytes"
	"os"
	"testing"
)

func TestMigrationLeavesNoSecretInTheFiles(t *testing.T) {
	s := bound(t)
	events := downloads(100, 1)
	for i := range events {
		events[i].Referrer = "https://own.example/forgot/zqsecret"
		events[i].Requester.Agent = "App token=zqsecret"
	}
	if _, err := s.Add(t.Context(), events); err != nil {
		t.Fatal(err)
	}
	if _, err := s.writer.Exec("PRAGMA user_version = 1"); err != nil {
		t.Fatal(err)
	}
	open(t, s.path)
	for _, name := range []string{s.path, s.path + "-wal"} {
		if content, err := os.ReadFile(name); err != nil || bytes.Contains(content, []byte("zqsecret")) {
			t.Errorf("%s still holds the secret, or cannot be read: %v", name, err)
		}
	}
}
