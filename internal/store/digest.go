package store

import (
	"encoding/binary"

	"github.com/zeebo/xxh3"

	"github.com/footfall-stats/footfall/event"
)

// Digester tells two readings of one line apart. Digests are stored, so the
// method never changes. The zero value is ready; each goroutine needs its own.
type Digester struct{ buffer []byte }

// Digest sums up all of an event but its ID and time.
func (d *Digester) Digest(e *event.Event) uint32 {
	r := e.Requester
	b := AppendLink(d.buffer[:0], e.Link)
	b = append(append(b, r.Address[:]...), r.Network[:]...)
	b = append(append(b, r.Session[:]...), r.Login[:]...)
	b = AppendString(AppendString(AppendString(b, r.Agent), r.Country), e.Referrer)
	b = binary.AppendVarint(binary.AppendUvarint(append(b, byte(r.Class)), uint64(e.Status)), e.Bytes)
	if r.NoAgent {
		b = append(b, 1)
	}
	// The fields of version 2 are left out while they are zero, so that older digests hold.
	if marks := Marks(e); marks != 0 {
		b = append(b, 2, marks)
	}
	if r.NetworkKind != 0 {
		b = AppendString(append(b, 3, byte(r.NetworkKind)), r.Operator)
	}
	d.buffer = b
	return uint32(xxh3.Hash(b))
}

// Revises reports whether an event that replaces a reading with another digest counts as
// revised. An asset does not, nor an event that only adds the HTTP version, which version 1 lacked.
func (d *Digester) Revises(e *event.Event, stored uint32) bool {
	before := *e
	before.HTTP = 0
	return e.Link.Kind != event.Asset && d.Digest(&before) != stored
}

// Yields reports whether an event leaves another reading of itself in place. That is so for a message
// to the tracker that lacks the URL: EPrints replays without it what may have arrived with it.
func Yields(e *event.Event) bool { return e.Source == event.FromTracker && e.Link.Path == "" }
