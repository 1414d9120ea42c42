package sqlite

import (
	"bytes"
	"errors"
	"testing"

	"github.com/footfall-stats/footfall/counter"
	"github.com/footfall-stats/footfall/internal/store"
)

func TestTotalsThatAreOlderThanAStandard(t *testing.T) {
	ofOne := []byte{1, 2, 3, 4, 5, 6}
	figures := counter.Figures{Views: 1, Downloads: 2, UniqueInvestigations: 3, UniqueRequests: 4, RobotViews: 5, RobotDownloads: 6}
	for name, c := range map[string]struct {
		blob []byte
		slot int
		want counter.Figures
		err  error
	}{
		"the sixth of six":       {blob: bytes.Repeat(ofOne, 6), slot: 5, want: figures},
		"the seventh of six":     {blob: bytes.Repeat(ofOne, 6), slot: 6},
		"the eighth of six":      {blob: bytes.Repeat(ofOne, 6), slot: 7},
		"the seventh of seven":   {blob: bytes.Repeat(ofOne, 7), slot: 6, want: figures},
		"the seventh of five":    {blob: bytes.Repeat(ofOne, 5), slot: 6, err: store.ErrDamaged},
		"the seventh, cut short": {blob: bytes.Repeat(ofOne, 7)[:40], slot: 6, err: store.ErrDamaged},
	} {
		got, err := decodeTotals(c.blob, c.slot)
		if !errors.Is(err, c.err) || err == nil && got != c.want {
			t.Errorf("%s: got %+v, %v; want %+v, %v", name, got, err, c.want, c.err)
		}
	}
}
