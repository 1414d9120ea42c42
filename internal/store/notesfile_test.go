package store_test

import (
	"strings"
	"testing"

	"github.com/footfall-stats/footfall/internal/dev/testenv"
	"github.com/footfall-stats/footfall/internal/store"
)

func TestNotesFileOfAnotherRelease(t *testing.T) {
	for content, want := range map[string]string{`{"version":2,"notes":[]}`: "Upgrade", `{"vers`: "damaged"} {
		notes := store.NotesFile(testenv.Write(t, "positions", content))
		if err := notes.SetNotes(t.Context(), map[string][]byte{"a": []byte("b")}); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v", content, err)
		}
	}
}
