package backup_test

import (
	"errors"
	"io"
	"strings"
	"testing"

	"github.com/footfall-stats/footfall/internal/backup"
	"github.com/footfall-stats/footfall/internal/config"
	"github.com/footfall-stats/footfall/internal/dev/testenv"
	"github.com/footfall-stats/footfall/internal/dev/teststore"
	"github.com/footfall-stats/footfall/internal/store"
)

func TestABackupIsRestoredWholeOrRefused(t *testing.T) {
	counts := teststore.Open(t, "")
	log := testenv.Write(t, "access.log", `192.0.2.1 - - [05/Mar/2025:10:00:00 +0000] "GET /1/1/a.pdf HTTP/1.1" 200 900 "-" "w3m/0.5.3"`+"\n")
	testenv.Must(t, teststore.Import(t.Context(), counts, "eprints", log))
	var archive strings.Builder
	written, err := backup.Write(t.Context(), counts, &archive)
	testenv.Must(t, err)
	whole := archive.String()

	restore := func(content string) (backup.Archived, error) {
		open := func() (store.Store, error) { return teststore.Open(t, "").Store, nil }
		return backup.Restore(t.Context(), testenv.Write(t, "backup", content), t.TempDir(), open, config.Defaults(), io.Discard)
	}
	if restored, err := restore(whole); err != nil || restored != written || written.Events != 1 {
		t.Errorf("wrote %+v, restored %+v: %v", written, restored, err)
	}
	if _, err := restore(whole[:len(whole)-5]); !errors.Is(err, backup.ErrDamaged) {
		t.Errorf("a backup that is cut off: %v", err)
	}
	if _, err := restore("a,b\n"); !errors.Is(err, backup.ErrForeign) {
		t.Errorf("another file: %v", err)
	}
}
