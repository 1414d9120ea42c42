package filter

import (
	"encoding/binary"
	"errors"
	"iter"
)

var errDamagedPart = errors.New("a part of a survey is damaged")

// Parts yields what the survey has gathered, for Include in another process of the same release.
// It must be called between two batches, and before the survey is complete. A part names no visitor.
func (s *Survey) Parts() iter.Seq[[]byte] {
	return func(yield func([]byte) bool) {
		for _, at := range s.sites {
			if !yield(at.part()) {
				return
			}
		}
	}
}

// Include adds a part of a survey of other networks, as if their events had been added here.
func (s *Survey) Include(part []byte) error {
	r := numbers{rest: part}
	length := r.next()
	if length < 0 || length > len(r.rest) {
		return errDamagedPart
	}
	at := s.site(string(r.rest[:length]))
	r.rest = r.rest[length:]
	at.include(&r)
	if r.damaged || len(r.rest) > 0 {
		return errDamagedPart
	}
	return nil
}

// sums returns the site's counters, which simply add up.
func (at *site) sums() []*int {
	return []*int{&at.clients, &at.loaders, &at.referred, &at.modern, &at.provenReferred, &at.provenUnreferred, &at.provenDated}
}

func (at *site) part() []byte {
	b := append(appendNumbers(nil, len(at.name)), at.name...)
	for _, sum := range at.sums() {
		b = appendNumbers(b, *sum)
	}
	b = appendNumbers(b, int(at.days), len(at.askers))
	for document, known := range at.askers {
		b = appendNumbers(b, int(document), oneIf(known.several))
	}
	b = appendNumbers(at.proven.appendTo(b), len(at.lone))
	for kind, p := range at.lone {
		b = p.appendTo(appendNumbers(b, int(kind.age), int(kind.arrival), int(kind.route), oneIf(kind.viewed)))
	}
	return b
}

func (at *site) include(r *numbers) {
	for _, sum := range at.sums() {
		*sum += r.next()
	}
	at.days |= uint32(r.next())
	for range r.count() {
		document := slot(r.next())
		several := r.next() == 1
		// The two surveys share no network, so a document that is in both was asked for by several.
		_, inBoth := at.askers[document]
		at.askers[document] = askers{several: several || inBoth}
	}
	at.proven.includePart(r)
	for range r.count() {
		kind := class{age(r.next()), arrival(r.next()), route(r.next()), r.next() == 1}
		if at.lone[kind] == nil {
			at.lone[kind] = newPopulation()
		}
		at.lone[kind].includePart(r)
	}
}

func (p *population) appendTo(b []byte) []byte {
	b = appendNumbers(b, p.clients, p.visits, p.fetches)
	b = appendNumbers(b, p.hours[:]...)
	for day := range p.days {
		for _, n := range p.days[day] {
			b = appendNumbers(b, int(n))
		}
	}
	b = appendNumbers(b, len(p.documents))
	for document, t := range p.documents {
		b = appendNumbers(b, int(document))
		for _, n := range t {
			b = appendNumbers(b, int(n))
		}
	}
	return b
}

func (p *population) includePart(r *numbers) {
	p.clients += r.next()
	p.visits += r.next()
	p.fetches += r.next()
	for hour := range p.hours {
		p.hours[hour] += r.next()
	}
	for day := range p.days {
		for heap := range p.days[day] {
			p.days[day][heap] += int32(r.next())
		}
	}
	for range r.count() {
		document := slot(r.next())
		t := p.documents[document]
		for i := range t {
			t[i] += int32(r.next())
		}
		p.documents[document] = t
	}
}

func appendNumbers(b []byte, values ...int) []byte {
	for _, v := range values {
		b = binary.AppendVarint(b, int64(v))
	}
	return b
}

// numbers reads what appendNumbers wrote. After the first fault it gives zeros.
type numbers struct {
	rest    []byte
	damaged bool
}

func (r *numbers) next() int {
	v, n := binary.Varint(r.rest)
	if n <= 0 {
		r.damaged = true
		return 0
	}
	r.rest = r.rest[n:]
	return int(v)
}

// count reads the length of a list. A damaged one is cut to what the bytes could hold.
func (r *numbers) count() int { return min(r.next(), len(r.rest)) }
