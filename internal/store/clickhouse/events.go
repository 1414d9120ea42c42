package clickhouse

import (
	"context"
	"slices"

	"github.com/ClickHouse/clickhouse-go/v2/lib/driver"

	"github.com/footfall-stats/footfall/event"
)

// notInFeed is the position of an event that the feed does not offer.
const notInFeed = -1

// row is a row of the table events.
type row struct {
	event.Event
	month event.Month
	location
}

// location is where a reading of a line is stored.
type location struct {
	version  int64
	position int64
	shard    uint16
	gone     bool
}

func appendRow(b driver.Batch, r *row) error {
	l, who := r.Link, r.Requester
	return b.Append(int32(r.month), r.shard, r.ID[:], r.version, r.gone, r.position, r.Time,
		l.Repository, l.Site, uint8(l.Kind), l.Document, l.File, l.Path, l.MediaType,
		who.Network[:], who.Address[:], who.Session[:], who.Login[:], who.Agent, who.NoAgent, who.Country, uint8(who.Class),
		r.Referrer, r.Status, r.Bytes,
		r.Redirected, r.Implied, uint8(r.Source), uint8(r.HTTP), uint8(who.NetworkKind), who.Operator)
}

// hash16 takes a FixedString(16) from the driver without reflection.
type hash16 [16]byte

func (h *hash16) UnmarshalBinary(b []byte) error {
	copy(h[:], b)
	return nil
}

// eachEvent reads the rows that a condition selects, old readings included.
func (s *Store) eachEvent(ctx context.Context, where statement, visit func(row) error) error {
	var r row
	var l event.Link
	var who event.Requester
	var month int32
	where.text = `SELECT month, shard, id, version, gone, position, time, repository, site, kind, document, file, path, media_type,
		network, address, session, login, agent, no_agent, country, class, referrer, status, bytes,
		redirected, implied, source, http_version, network_kind, operator FROM events WHERE ` + where.text
	return s.each(ctx, where, func() error {
		if r.Requester == nil || *r.Requester != who {
			r.Requester = new(who)
		}
		r.Link = new(l)
		r.month = event.Month(month)
		return visit(r)
	}, &month, &r.shard, (*hash16)(&r.ID), &r.version, &r.gone, &r.position, &r.Time,
		&l.Repository, &l.Site, (*uint8)(&l.Kind), &l.Document, &l.File, &l.Path, &l.MediaType,
		(*hash16)(&who.Network), (*hash16)(&who.Address), (*hash16)(&who.Session), (*hash16)(&who.Login),
		&who.Agent, &who.NoAgent, &who.Country, (*uint8)(&who.Class), &r.Referrer, &r.Status, &r.Bytes,
		&r.Redirected, &r.Implied, (*uint8)(&r.Source), (*uint8)(&r.HTTP), (*uint8)(&who.NetworkKind), &who.Operator)
}

// withoutReplaced keeps the newest row of each event, unless that is a tombstone. A tombstone
// lies in the shard and position of the row that it takes back, and wins a tie with it.
func withoutReplaced(rows []row) []row {
	places := make(map[event.ID]int, len(rows))
	kept := rows[:0]
	for _, r := range rows {
		at, seen := places[r.ID]
		switch {
		case !seen:
			places[r.ID] = len(kept)
			kept = append(kept, r)
		case r.version > kept[at].version || r.version == kept[at].version && r.gone:
			kept[at] = r
		}
	}
	return slices.DeleteFunc(kept, func(r row) bool { return r.gone })
}

func appendEvents(events []event.Event, rows []row) []event.Event {
	for i := range rows {
		events = append(events, rows[i].Event)
	}
	return events
}
