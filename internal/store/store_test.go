package store

import (
	"encoding/binary"
	"errors"
	"slices"
	"testing"

	"github.com/footfall-stats/footfall/event"
)

func TestAnErrorNamesTheOutermostTask(t *testing.T) {
	ctx := WithTask(WithTask(t.Context(), "store events"), "read the notes")
	err := TaskError(ctx, ErrDamaged)
	if !errors.Is(err, ErrDamaged) || err.Error() != "cannot store events: damaged data" {
		t.Errorf("got %v", err)
	}
}

// Stores hold events by shard, so a network never moves to another.
func TestShards(t *testing.T) {
	var set ShardSet
	for _, network := range []event.Pseudonym{{0xff, 0xff}, {0xab, 0xcd, 0xef}, {0, 0x0f}} {
		set.Add(ShardOf(network))
	}
	if got := slices.Collect(set.All()); !slices.Equal(got, []Shard{0, 0xabc, 0xfff}) || set.Has(1) {
		t.Errorf("got the shards %x", got)
	}
}

func TestDecoderRefusesDataThatIsCutShort(t *testing.T) {
	whole := AppendString(binary.AppendVarint(nil, -300), "text")
	for length := range len(whole) + 1 {
		r := NewDecoder(whole[:length])
		number, text := r.Int(), r.Text()
		if length < len(whole) && !errors.Is(r.Err(), ErrDamaged) {
			t.Errorf("%d bytes are read without an error", length)
		}
		if length == len(whole) && (number != -300 || text != "text" || r.Err() != nil) {
			t.Errorf("got %d, %q, %v", number, text, r.Err())
		}
	}
}
