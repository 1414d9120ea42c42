package sqlite

import (
	"encoding/binary"
	"slices"

	"github.com/footfall-stats/footfall/counter"
	"github.com/footfall-stats/footfall/internal/store"
)

// entry is what one event adds to the tallies. It is stored whole, so that it can
// be taken out again after the event or the catalog has changed.
type entry struct {
	verdict counter.Verdict
	// place (repository, document and file) and site are numbers in the month's
	// dictionary. The place is 0 for an event that is in no tally.
	place, site uint32
	country     [2]byte
	day         uint8 // of the month, from 0
	by          int8  // in a change: 1 adds the entry to the tallies, -1 takes it out
}

type verdict struct {
	entry
	position position
	label    uint32
}

// encodeVerdicts writes a shard's verdicts, which are in order of position, each:
//
//	position    varint, less the one before
//	label, place, site    varints
//	day, country    1 and 2 bytes
//	verdict     a varint: 0 before a verdict that is new in this shard, else which of those
func encodeVerdicts(list []verdict) []byte {
	b := make([]byte, 0, 16*len(list))
	var known []counter.Verdict
	var last position
	for _, v := range list {
		b = binary.AppendUvarint(b, uint64(v.position-last))
		last = v.position
		b = binary.AppendUvarint(b, uint64(v.label))
		b = binary.AppendUvarint(binary.AppendUvarint(b, uint64(v.place)), uint64(v.site))
		b = append(b, v.day, v.country[0], v.country[1])
		i := slices.Index(known, v.verdict)
		b = binary.AppendUvarint(b, uint64(i+1))
		if i < 0 {
			known = append(known, v.verdict)
			b = binary.AppendUvarint(b, uint64(v.verdict))
		}
	}
	return slices.Clone(b) // a pass holds it until the next commit, without the spare room
}

func decodeVerdicts(list []verdict, blob []byte) ([]verdict, error) {
	r := store.NewDecoder(blob)
	var known []counter.Verdict
	var v verdict
	for r.More() {
		v.position += position(r.Uint())
		v.label = uint32(r.Uint())
		v.place = uint32(r.Uint())
		v.site = uint32(r.Uint())
		v.day = r.Byte()
		v.country = [2]byte{r.Byte(), r.Byte()}
		switch i := r.Uint(); {
		case i == 0:
			v.verdict = counter.Verdict(r.Uint())
			known = append(known, v.verdict)
		case i <= uint64(len(known)):
			v.verdict = known[i-1]
		default:
			r.Fail()
		}
		list = append(list, v)
	}
	return list, r.Err()
}

type change = entry

func (e entry) change(by int8) change {
	e.by = by
	return e
}

// difference is what turns one set of verdicts into another.
type difference struct {
	changes []change
	touched []int64 // records
}

// compare adds the difference between two lists, and reports whether there is one.
func (d *difference) compare(old, current []verdict) (differs bool) {
	for len(old) > 0 || len(current) > 0 {
		var before, after verdict
		takeOld := len(current) == 0 || len(old) > 0 && old[0].position <= current[0].position
		takeCurrent := len(old) == 0 || len(current) > 0 && current[0].position <= old[0].position
		if takeOld {
			before, old = old[0], old[1:]
		}
		if takeCurrent {
			after, current = current[0], current[1:]
		}
		differs = differs || before != after
		if before.label != after.label {
			record := max(before.position, after.position).record()
			if n := len(d.touched); n == 0 || d.touched[n-1] != record {
				d.touched = append(d.touched, record)
			}
		}
		if before.entry == after.entry {
			continue
		}
		if before.place != 0 {
			d.changes = append(d.changes, before.change(-1))
		}
		if after.place != 0 {
			d.changes = append(d.changes, after.change(+1))
		}
	}
	return differs
}
