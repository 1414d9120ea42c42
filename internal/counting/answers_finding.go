package counting

import (
	"encoding/binary"

	"github.com/zeebo/xxh3"

	"github.com/footfall-stats/footfall/internal/store"
)

// The kinds of record that Answers sends.
const (
	thinningRecord = iota
	pagesRecord
	fileRecord
	siteRecord
	smallRecord
)

func appendFile(b []byte, f file) []byte {
	bytes := f.Bytes()
	return append(b, bytes[:]...)
}

func readFile(r *store.Decoder) file {
	bytes := r.Hash()
	return xxh3.Uint128{Hi: binary.BigEndian.Uint64(bytes[:]), Lo: binary.BigEndian.Uint64(bytes[8:])}
}

func (s *sightings) appendTo(b []byte) []byte {
	b = appendInts(b, int64(s.count))
	if s.count == 0 {
		return b
	}
	b = append(appendFile(appendInts(b, s.smallest, s.largest, s.first, s.last), s.file), s.address[:]...)
	return store.AppendFlag(store.AppendFlag(store.AppendFlag(b, s.severalFiles), s.severalAddresses), s.proven)
}

func readSightings(r *store.Decoder) sightings {
	count := int(r.Int())
	if count == 0 {
		return sightings{}
	}
	return sightings{count, r.Int(), r.Int(), r.Int(), r.Int(), readFile(r), r.Hash(), r.Byte() == 1, r.Byte() == 1, r.Byte() == 1}
}

// send must come before FindWalls.
func (a *Answers) send(put func([]byte)) error {
	put(binary.AppendUvarint([]byte{thinningRecord}, a.thinning))
	b := []byte{pagesRecord}
	for _, size := range a.pages {
		b = appendInts(b, int64(size))
	}
	put(b)
	for f, size := range a.files {
		b = appendInts(appendFile(append(b[:0], fileRecord), f), size.whole, size.part)
		put(b)
	}
	names := map[*siteAnswers]string{}
	for name, at := range a.sites {
		names[at] = name
		put(at.appendTo(store.AppendString([]byte{siteRecord}, name)))
	}
	for key, s := range a.small {
		b = appendFile(store.AppendString(append(b[:0], smallRecord), names[key.site]), key.file)
		b = s.appendTo(store.AppendFlag(append(b, key.class), key.text))
		put(b)
	}
	return nil
}

func (a *Answers) take(r *store.Decoder) {
	switch r.Byte() {
	case thinningRecord:
		a.thin(a.thinning | r.Uint())
	case pagesRecord:
		for slot, size := range a.pages {
			a.pages[slot] = max(size, uint16(r.Int()))
		}
	case fileRecord:
		f := readFile(r)
		size := a.files[f]
		a.files[f] = fileSize{max(size.whole, r.Int()), max(size.part, r.Int())}
	case siteRecord:
		a.siteNamed(r.Text()).take(r)
	case smallRecord:
		key := smallKey{a.siteNamed(r.Text()), readFile(r), r.Byte(), r.Byte() == 1}
		s := readSightings(r)
		if key.file.Lo&a.thinning == 0 {
			a.keepSmall(key, s)
		}
	default:
		r.Fail()
	}
}

func (at *siteAnswers) appendTo(b []byte) []byte {
	b = appendInts(b, int64(at.allViews))
	for _, n := range at.days {
		b = appendInts(b, int64(n))
	}
	for class := range sizeClasses {
		b = at.short[class].appendTo(appendInts(b, int64(at.views[class]), int64(at.downloads[class])))
	}
	return b
}

func (at *siteAnswers) take(r *store.Decoder) {
	at.allViews += int(r.Int())
	for day := range at.days {
		at.days[day] += int(r.Int())
	}
	for class := range sizeClasses {
		at.views[class] += int(r.Int())
		at.downloads[class] += int(r.Int())
		at.short[class].add(readSightings(r))
	}
}
