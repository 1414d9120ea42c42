package store

import (
	"encoding/binary"
	"errors"
)

// ErrDamaged means that bytes are not what their format says.
var ErrDamaged = errors.New("damaged data")

// AppendString appends a length and the string.
func AppendString(b []byte, s string) []byte {
	return append(binary.AppendUvarint(b, uint64(len(s))), s...)
}

// AppendFlag appends one byte, which is 1 if the flag is set and else 0.
func AppendFlag(b []byte, set bool) []byte {
	if set {
		return append(b, 1)
	}
	return append(b, 0)
}

// Decoder reads values in turn. After the first fault it returns zero values, so
// a caller checks Err once at the end.
type Decoder struct {
	rest []byte
	err  error
}

// NewDecoder reads from b, which it does not copy.
func NewDecoder(b []byte) Decoder { return Decoder{rest: b} }

// More reports whether bytes are left.
func (r *Decoder) More() bool { return len(r.rest) > 0 }

// Left returns the number of bytes not yet read.
func (r *Decoder) Left() int { return len(r.rest) }

// Err returns ErrDamaged if a read went wrong.
func (r *Decoder) Err() error { return r.err }

// Fail marks the data as damaged.
func (r *Decoder) Fail() { r.rest, r.err = nil, ErrDamaged }

// Uint reads an unsigned varint.
func (r *Decoder) Uint() uint64 {
	v, n := binary.Uvarint(r.rest)
	if n <= 0 {
		r.Fail()
		return 0
	}
	r.rest = r.rest[n:]
	return v
}

// Int reads a signed varint.
func (r *Decoder) Int() int64 {
	v, n := binary.Varint(r.rest)
	if n <= 0 {
		r.Fail()
		return 0
	}
	r.rest = r.rest[n:]
	return v
}

// Byte reads one byte.
func (r *Decoder) Byte() byte {
	if b := r.take(1); b != nil {
		return b[0]
	}
	return 0
}

// Hash reads 16 bytes.
func (r *Decoder) Hash() [16]byte {
	if b := r.take(16); b != nil {
		return [16]byte(b)
	}
	return [16]byte{}
}

// Bytes reads what AppendString wrote, without copying it.
func (r *Decoder) Bytes() []byte { return r.take(r.Uint()) }

// Text reads what AppendString wrote.
func (r *Decoder) Text() string { return string(r.Bytes()) }

func (r *Decoder) take(n uint64) []byte {
	if n > uint64(len(r.rest)) {
		r.Fail()
		return nil
	}
	b := r.rest[:n]
	r.rest = r.rest[n:]
	return b
}
