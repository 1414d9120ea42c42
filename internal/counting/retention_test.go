package counting_test

import (
	"context"
	"os"
	"sync"
	"testing"
	"testing/synctest"
	"time"

	"github.com/footfall-stats/footfall/internal/config"
	"github.com/footfall-stats/footfall/internal/counting"
	"github.com/footfall-stats/footfall/internal/dev/testenv"
	"github.com/footfall-stats/footfall/internal/dev/teststore"
	"github.com/footfall-stats/footfall/internal/monitor"
)

// oldMonth returns a store with a download of March 1999, whose settings file holds a
// retention of one month.
func oldMonth(t *testing.T) (counts *counting.Counts, settingsFile string) {
	t.Helper()
	counts = teststore.Open(t, "")
	log := testenv.Write(t, "access.log", `192.0.2.1 - - [05/Mar/1999:10:00:00 +0000] "GET /1/1/a.pdf HTTP/1.1" 200 900 "-" "w3m/0.5.3"`+"\n")
	testenv.Must(t, teststore.Import(t.Context(), counts, "eprints", log))
	settingsFile = testenv.Write(t, "footfall.toml", "retention = 1")
	settings, err := config.Find("", settingsFile)
	testenv.Must(t, err)
	counts.Settings = config.NewInForce(settings)
	return counts, settingsFile
}

func isSealed(t *testing.T, counts *counting.Counts) bool {
	t.Helper()
	through, err := counts.SealedThrough(t.Context())
	testenv.Must(t, err)
	return through != 0
}

var retentionEdits = map[string]bool{
	"retention = 1":      true,
	"retention = 2":      true,
	"retention = 'off'":  false,
	"retention = '99 y'": false,
	"retention = 'of":    false,
	"":                   false,
}

func TestARunningProcessSealsOnlyByWhatTheFileHolds(t *testing.T) {
	for edit, want := range retentionEdits {
		t.Run(edit, func(t *testing.T) {
			synctest.Test(t, func(t *testing.T) {
				counts, settingsFile := oldMonth(t)
				ctx, stop := context.WithCancel(t.Context())
				var running sync.WaitGroup
				running.Go(func() { _ = counts.KeepCounting(ctx, monitor.New("serve")) })
				// The edit falls between two rounds, which come each second.
				time.Sleep(59*time.Minute + time.Second/2)
				testenv.Must(t, os.WriteFile(settingsFile, []byte(edit), 0o600))
				time.Sleep(2 * time.Minute)
				stop()
				running.Wait()
				if got := isSealed(t, counts); got != want {
					t.Errorf("sealed: %t, want %t", got, want)
				}
			})
		})
	}
}

func TestAnEditDuringTheWaitForTheLockHolds(t *testing.T) {
	for edit, want := range retentionEdits {
		t.Run(edit, func(t *testing.T) {
			synctest.Test(t, func(t *testing.T) {
				counts, settingsFile := oldMonth(t)
				release, err := counts.Store.LockCounting(t.Context())
				testenv.Must(t, err)
				var running sync.WaitGroup
				running.Go(func() { _ = counts.Expire(t.Context(), nil) })
				time.Sleep(time.Second)
				testenv.Must(t, os.WriteFile(settingsFile, []byte(edit), 0o600))
				release()
				running.Wait()
				if got := isSealed(t, counts); got != want {
					t.Errorf("sealed: %t, want %t", got, want)
				}
			})
		})
	}
}
