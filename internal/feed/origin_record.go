package feed

import (
	"context"
	"crypto/sha256"
	"encoding/binary"
	"encoding/hex"
	"fmt"
	"time"

	"github.com/footfall-stats/footfall/event"
	"github.com/footfall-stats/footfall/export/oai"
	"github.com/footfall-stats/footfall/internal/store"
	"github.com/footfall-stats/footfall/openurl"
)

// recordSource is the store.Origin.Source of all records. Their keys tell the sources apart.
const recordSource = "record"

// RecordKey names one record of one source.
type RecordKey [12]byte

// RecordKeyOf returns the key of a source's record.
func RecordKeyOf(source, identifier string) RecordKey {
	sum := sha256.Sum256([]byte(source + "\x00" + identifier))
	return RecordKey(sum[:])
}

func (k RecordKey) String() string { return hex.EncodeToString(k[:]) }

// HarvestedRecord is what is kept of a harvested record.
type HarvestedRecord struct {
	oai.Origin
	Events     []event.Name
	Unreadable int // how many more events it had
}

// Newest returns the time of the record's newest event, or 0.
func (r *HarvestedRecord) Newest() (newest int64) {
	for _, e := range r.Events {
		newest = max(newest, e.Time)
	}
	return newest
}

// Stored returns the record as a store keeps it.
func (r *HarvestedRecord) Stored(key RecordKey, calendar *event.Calendar) store.Origin {
	b := make([]byte, 0, 160+24*len(r.Events))
	for o := &r.Origin; o != nil; o = o.Earlier {
		b = store.AppendString(store.AppendString(append(b, 1), o.BaseURL), o.Identifier)
		b = binary.AppendVarint(binary.AppendVarint(b, o.Datestamp.Unix()), o.Harvested.Unix())
	}
	b = binary.AppendVarint(append(b, 0), int64(r.Unreadable))
	var last event.Name
	for _, e := range r.Events {
		repository := e.Repository
		if repository == last.Repository {
			repository = ""
		}
		b = binary.AppendVarint(append(store.AppendString(b, repository), e.ID[:]...), e.Time-last.Time)
		last = e
	}
	at := r.Newest()
	if at == 0 {
		at = r.Harvested.Unix()
	}
	return store.Origin{Source: recordSource, Record: key.String(), Month: calendar.Month(at), Value: b}
}

func decodeRecord(value []byte) (*HarvestedRecord, error) {
	in := store.NewDecoder(value)
	r := &HarvestedRecord{}
	var first *oai.Origin
	for next := &first; in.Byte() == 1; next = &(*next).Earlier {
		*next = &oai.Origin{BaseURL: in.Text(), Identifier: in.Text(), Namespace: openurl.Namespace,
			Datestamp: time.Unix(in.Int(), 0), Harvested: time.Unix(in.Int(), 0)}
	}
	if first == nil {
		return nil, store.ErrDamaged
	}
	r.Origin = *first
	r.Unreadable = int(in.Int())
	for e := (event.Name{}); in.More(); r.Events = append(r.Events, e) {
		if repository := in.Text(); repository != "" {
			e.Repository = repository
		}
		e.ID = in.Hash()
		e.Time += in.Int()
	}
	return r, in.Err()
}

// HarvestedRecords returns those of the records that are known.
func HarvestedRecords(ctx context.Context, s store.Harvested, keys []RecordKey) (map[RecordKey]*HarvestedRecord, error) {
	names := make([]string, len(keys))
	for i, key := range keys {
		names[i] = key.String()
	}
	stored, err := s.Origins(ctx, recordSource, names)
	if err != nil {
		return nil, err
	}
	records := make(map[RecordKey]*HarvestedRecord, len(stored))
	for i, key := range keys {
		if o, ok := stored[names[i]]; ok {
			records[key], err = decodeRecord(o.Value)
			if err != nil {
				return nil, fmt.Errorf("the store's note on the harvested record %s: %w", key, err)
			}
		}
	}
	return records, nil
}
