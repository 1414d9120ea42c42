package catalog

import (
	"cmp"
	"encoding/binary"
	"slices"
	"sort"

	"github.com/zeebo/xxh3"

	"github.com/footfall-stats/footfall/internal/store"
)

// table is one part of a shelf: records, and then pointers to them in the order of their hashes.
// It is read where it lies, in memory or in a file, and never changes.
type table struct {
	blob
	content uint64 // that of the shelf which it was made for
	records int    // their length in bytes
	count   int    // of the pointers
	width   int    // of a pointer
	// fences holds the first hash of each block of pointers, so that a look-up reads one block.
	fences []uint64
}

// span says where a record is in its table. The zero span leads nowhere.
type span struct{ start, size uint32 }

// pointer leads from a name to a record. It holds a hash in place of the name. Even among
// a million names, the chance that two have one hash is below one in ten million.
type pointer struct {
	hash uint64
	span
	detail int32 // its meaning depends on the table
}

const (
	hashWidth     = 8 // of a pointer that only says that a name occurs
	pointerWidth  = 20
	trailerWidth  = 5 // the number of pointers and their width
	blockPointers = 32
)

// namespace keeps apart the kinds of names in one table.
type namespace uint64

func (n namespace) hash(name string) uint64 { return xxh3.HashStringSeed(name, uint64(n)) }

// tableWriter makes the bytes of a table.
type tableWriter struct {
	records  []byte
	pointers []pointer
}

// since returns the span of what has been appended to the records since they had a length.
func (w *tableWriter) since(start int) span {
	return span{uint32(start), uint32(len(w.records) - start)}
}

func (w *tableWriter) point(hash uint64, to span, detail int32) {
	w.pointers = append(w.pointers, pointer{hash, to, detail})
}

func (w *tableWriter) finish(width int) []byte {
	slices.SortFunc(w.pointers, func(a, b pointer) int {
		if a.hash != b.hash {
			return cmp.Compare(a.hash, b.hash)
		}
		return cmp.Or(cmp.Compare(a.start, b.start), cmp.Compare(a.detail, b.detail))
	})
	pointers := slices.Compact(w.pointers)
	b := append(make([]byte, 0, len(w.records)+len(pointers)*width+trailerWidth), w.records...)
	for _, p := range pointers {
		b = binary.LittleEndian.AppendUint64(b, p.hash)
		if width == pointerWidth {
			b = binary.LittleEndian.AppendUint32(b, p.start)
			b = binary.LittleEndian.AppendUint32(b, p.size)
			b = binary.LittleEndian.AppendUint32(b, uint32(p.detail))
		}
	}
	b = binary.LittleEndian.AppendUint32(b, uint32(len(pointers)))
	return append(b, byte(width))
}

// newTable takes over bytes that a tableWriter has made.
func newTable(b []byte, content uint64, in *space, p part) *table {
	trailer := b[len(b)-trailerWidth:]
	t := &table{content: content, count: int(binary.LittleEndian.Uint32(trailer)), width: int(trailer[trailerWidth-1])}
	t.records = len(b) - trailerWidth - t.count*t.width
	for i := 0; i < t.count; i += blockPointers {
		t.fences = append(t.fences, binary.LittleEndian.Uint64(b[t.records+i*t.width:]))
	}
	t.blob = in.keep(b, p)
	return t
}

func (t *table) record(at span) ([]byte, error) { return t.read(int(at.start), int(at.size)) }

func (t *table) allRecords() ([]byte, error) { return t.read(0, t.records) }

// pointers is a run of a table's pointers, still encoded.
type pointers struct {
	bytes []byte
	width int
}

func (ps pointers) len() int { return len(ps.bytes) / ps.width }

func (ps pointers) hash(i int) uint64 { return binary.LittleEndian.Uint64(ps.bytes[i*ps.width:]) }

// at needs pointers of the full width.
func (ps pointers) at(i int) pointer {
	b := ps.bytes[i*ps.width+hashWidth:]
	return pointer{ps.hash(i), span{binary.LittleEndian.Uint32(b), binary.LittleEndian.Uint32(b[4:])}, int32(binary.LittleEndian.Uint32(b[8:]))}
}

func (t *table) pointersBetween(from, until int) (pointers, error) {
	b, err := t.read(t.records+from*t.width, (until-from)*t.width)
	return pointers{b, t.width}, err
}

// find returns the pointers that have a hash.
func (t *table) find(hash uint64) (pointers, error) {
	next, _ := slices.BinarySearch(t.fences, hash)
	first := max(0, next-1)
	for next < len(t.fences) && t.fences[next] == hash {
		next++
	}
	ps, err := t.pointersBetween(first*blockPointers, min(next*blockPointers, t.count))
	from := sort.Search(ps.len(), func(i int) bool { return ps.hash(i) >= hash })
	until := from
	for until < ps.len() && ps.hash(until) == hash {
		until++
	}
	ps.bytes = ps.bytes[from*t.width : until*t.width]
	return ps, err
}

// decoder is a store.Decoder whose strings share one copy of the bytes.
type decoder struct {
	store.Decoder
	all string
}

func newDecoder(b []byte) decoder { return decoder{store.NewDecoder(b), string(b)} }

func (r *decoder) text() string {
	length := len(r.Bytes())
	end := len(r.all) - r.Left()
	return r.all[end-length : end]
}

func (r *decoder) flag() bool { return r.Byte() == 1 }

func (r *decoder) texts() []string {
	texts := makeList[string](r)
	for i := range texts {
		texts[i] = r.text()
	}
	return texts
}

// makeList reads a length, and returns a list of it. An empty list is nil.
func makeList[T any](r *decoder) []T {
	length := r.Uint()
	if length > uint64(r.Left()) {
		r.Fail()
		return nil
	}
	if length == 0 {
		return nil
	}
	return make([]T, length)
}

func appendNumber(b []byte, n int) []byte { return binary.AppendUvarint(b, uint64(n)) }

// appendStrings writes texts whose number the reader knows.
func appendStrings(b []byte, texts ...string) []byte {
	for _, text := range texts {
		b = store.AppendString(b, text)
	}
	return b
}

func appendTexts(b []byte, texts []string) []byte {
	return appendStrings(appendNumber(b, len(texts)), texts...)
}
