package export

import (
	"encoding/binary"
	"errors"
)

// sortBytes is how many bytes of rows a RowSorter holds in memory.
const sortBytes = 32 << 20

// The first byte of an encoded Value.
const (
	nullValue byte = iota
	setValue
)

var errDamagedRow = errors.New("a sorted row came back damaged from its temporary file")

// RowSorter puts any number of rows in order, in bounded memory.
type RowSorter struct {
	records recordSorter
	record  []byte // A record is the key's length, the key and the values.
}

// NewRowSorter returns a sorter that keeps in dir what does not fit in memory.
func NewRowSorter(dir string) *RowSorter {
	return &RowSorter{records: recordSorter{dir: dir, limit: sortBytes}}
}

// Limit sets how many bytes of rows are held in memory. It must be called before Add.
func (s *RowSorter) Limit(bytes int) { s.records.limit = bytes }

// Add takes a copy of a row. Rows are ordered by the bytes of their keys, which must
// all have the same length.
func (s *RowSorter) Add(key []byte, row []Value) error {
	b := binary.AppendUvarint(s.record[:0], uint64(len(key)))
	b = append(b, key...)
	for _, v := range row {
		if !v.set {
			b = append(b, nullValue)
			continue
		}
		b = append(b, setValue)
		b = binary.AppendVarint(b, v.number)
		b = binary.AppendUvarint(b, uint64(len(v.text)))
		b = append(b, v.text...)
	}
	s.record = b
	return s.records.Add(b)
}

// Drain passes on the rows in order, each valid during its call, and leaves the sorter empty.
func (s *RowSorter) Drain(each func(row []Value) error) error {
	var row []Value
	return s.records.Drain(func(record []byte) (err error) {
		row, err = decodeRow(row[:0], record)
		if err != nil {
			return err
		}
		return each(row)
	})
}

// Close drops the rows and the temporary file.
func (s *RowSorter) Close() { s.records.Close() }

// decodeRow appends the values of a record to row.
func decodeRow(row []Value, record []byte) ([]Value, error) {
	_, rest, err := cutField(record)
	for err == nil && len(rest) > 0 {
		if rest[0] == nullValue {
			row = append(row, Value{})
			rest = rest[1:]
			continue
		}
		number, width := binary.Varint(rest[1:])
		if width <= 0 {
			return nil, errDamagedRow
		}
		var text []byte
		text, rest, err = cutField(rest[1+width:])
		row = append(row, Value{set: true, number: number, text: string(text)})
	}
	return row, err
}

// cutField cuts off a length and that many bytes.
func cutField(b []byte) (field, rest []byte, err error) {
	length, width := binary.Uvarint(b)
	if width <= 0 || length > uint64(len(b[width:])) {
		return nil, nil, errDamagedRow
	}
	b = b[width:]
	return b[:length], b[length:], nil
}
