package kafka

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"regexp"

	"github.com/footfall-stats/footfall/event"
	"github.com/footfall-stats/footfall/internal/config"
	"github.com/footfall-stats/footfall/internal/redact"
	"github.com/footfall-stats/footfall/internal/store"
)

// docs/dev/stored-formats.md describes the messages of the events topic.
const (
	magic   = "FFEV"
	version = 2
	// messageBytes leaves room for one more event of any size below Kafka's 1 MiB.
	messageBytes = 400 << 10

	// withdrawal stands in place of an event's marks, and says that a name follows.
	withdrawal = 1 << 7

	earliest = 788918400 - 2*24*60*60 // an asset's day may begin before 1995 does in UTC
	latest   = 7258118400             // 2200
)

// The texts of errForeign and errDamaged label metrics, so they must not vary.
var (
	errForeign = errors.New("message is not Footfall's")
	errDamaged = errors.New("message is damaged")
	errNewer   = errors.New("a newer release of Footfall wrote them")
)

var (
	fingerprint = regexp.MustCompile(`^[0-9a-f]{16}$`)
	zoneName    = regexp.MustCompile(`^[A-Za-z0-9/_+-]{1,64}$`)
)

// A messageWriter builds one message of the events topic.
type messageWriter struct {
	bytes      []byte
	links      map[event.Link]uint64
	requesters map[event.Requester]uint64
	texts      map[string]uint64
}

func newMessageWriter(origin store.Identity) *messageWriter {
	head := store.AppendString(store.AppendString(append([]byte(magic), version), origin.Key), origin.TimeZone)
	return &messageWriter{head, map[event.Link]uint64{}, map[event.Requester]uint64{}, map[string]uint64{}}
}

// appendReference appends a value's number, and reports whether the value is new and must follow.
func appendReference[T comparable](d *messageWriter, known map[T]uint64, value T) bool {
	number, seen := known[value]
	if !seen {
		known[value] = uint64(len(known)) + 1
	}
	d.bytes = binary.AppendUvarint(d.bytes, number)
	return !seen
}

func (d *messageWriter) text(s string) {
	isNew := appendReference(d, d.texts, s)
	if isNew {
		d.bytes = store.AppendString(d.bytes, s)
	}
}

func (d *messageWriter) add(e *event.Event) {
	d.bytes = append(append(d.bytes, store.Marks(e)), e.ID[:]...)
	d.bytes = binary.AppendVarint(binary.AppendVarint(d.bytes, e.Time), e.Bytes)
	d.bytes = binary.AppendUvarint(d.bytes, uint64(e.Status))
	d.text(e.Referrer)
	isNew := appendReference(d, d.links, *e.Link)
	if isNew {
		d.bytes = store.AppendString(d.bytes, string(store.AppendLink(nil, e.Link)))
	}
	r := e.Requester
	isNew = appendReference(d, d.requesters, *r)
	if isNew {
		for _, p := range [...]event.Pseudonym{r.Address, r.Network, r.Session, r.Login} {
			d.bytes = append(d.bytes, p[:]...)
		}
		var noAgent byte
		if r.NoAgent {
			noAgent = 1
		}
		d.bytes = store.AppendString(append(d.bytes, byte(r.Class), noAgent), r.Country)
		d.text(r.Agent)
		d.bytes = append(d.bytes, byte(r.NetworkKind))
		d.text(r.Operator)
	}
}

func (d *messageWriter) withdraw(name *event.Name) {
	d.bytes = append(append(d.bytes, withdrawal), name.ID[:]...)
	d.bytes = binary.AppendVarint(d.bytes, name.Time)
	d.text(name.Repository)
}

// messageBody is what follows a message's head.
type messageBody struct {
	store.Decoder
	version byte
}

// readHead returns under which key and time zone a message was made, and a reader of its events.
func readHead(message []byte) (origin store.Identity, r messageBody, err error) {
	rest, ours := bytes.CutPrefix(message, []byte(magic))
	if !ours {
		return origin, r, errForeign
	}
	r.Decoder = store.NewDecoder(rest)
	r.version = r.Byte()
	if r.version > version {
		return origin, r, fmt.Errorf("%w (version %d; this one reads up to %d). Upgrade this worker", errNewer, r.version, version)
	}
	origin = store.Identity{Key: r.Text(), TimeZone: r.Text()}
	if r.version == 0 || r.Err() != nil || !fingerprint.MatchString(origin.Key) || !zoneName.MatchString(origin.TimeZone) {
		return origin, r, errDamaged
	}
	return origin, r, nil
}

// readReference reads what appendReference wrote.
func readReference[T any](r *store.Decoder, known *[]T, read func() T) (value T) {
	switch number := r.Uint(); {
	case number == 0:
		value = read()
		*known = append(*known, value)
	case number <= uint64(len(*known)):
		value = (*known)[number-1]
	default:
		r.Fail()
	}
	return value
}

// readBody appends all of a message's events, or none, and returns its withdrawals.
func readBody(events []event.Event, body messageBody) (_ []event.Event, withdrawn []event.Name, _ error) {
	r := body.Decoder
	var links []*event.Link
	var requesters []*event.Requester
	var texts []string
	text := func() string { return readReference(&r, &texts, r.Text) }
	link := func() *event.Link {
		l, err := store.ParseLink(r.Text())
		if err != nil || l.Kind.String() == "" || config.CheckRepositoryName(l.Repository) != nil {
			r.Fail()
		}
		return l
	}
	requester := func() *event.Requester {
		q := &event.Requester{
			Address: r.Hash(), Network: r.Hash(), Session: r.Hash(), Login: r.Hash(),
			Class: event.Class(r.Byte()), NoAgent: r.Byte() != 0, Country: r.Text(), Agent: text(),
		}
		if body.version > 1 {
			q.NetworkKind = event.NetworkKind(r.Byte())
			q.Operator = text()
		}
		if q.Class > event.Institutional || q.NetworkKind > event.HostingNetwork || len(q.Country) != 0 && len(q.Country) != 2 {
			r.Fail()
		}
		return q
	}
	var old redact.Events
	before := len(events)
	for r.More() {
		var marks byte
		if body.version > 1 {
			marks = r.Byte()
		}
		if marks == withdrawal {
			name := event.Name{ID: r.Hash(), Time: r.Int(), Repository: text()}
			if r.Err() != nil || !plausible(name.Time) || config.CheckRepositoryName(name.Repository) != nil {
				return events[:before], nil, errDamaged
			}
			withdrawn = append(withdrawn, name)
			continue
		}
		e := event.Event{
			ID: r.Hash(), Time: r.Int(), Bytes: r.Int(), Status: uint16(r.Uint()), Referrer: text(), //nolint:gosec // written from 16 bits
			Link: readReference(&r, &links, link), Requester: readReference(&r, &requesters, requester),
		}
		if r.Err() != nil || !plausible(e.Time) {
			return events[:before], nil, errDamaged
		}
		store.SetMarks(&e, marks)
		if body.version == 1 {
			old.Clean(&e)
		}
		events = append(events, e)
	}
	return events, withdrawn, nil
}

func plausible(time int64) bool { return earliest <= time && time < latest }
