package oai

import (
	"encoding/base64"
	"encoding/binary"
	"fmt"
	"hash/crc32"
	"time"
)

// A listPosition is a position in a list: all that a resumption token holds.
type listPosition struct {
	Verb, Prefix string
	Query        Query
	Cursor       int    // the records sent so far
	Size         int    // the list's size when its first page was sent
	Next         string // the ID of the record that was to come next
}

// tokenLayout starts with a version. Tokens outlive restarts, and so upgrades.
const tokenLayout = "1 %q %q %q %d %d %d %d %d %q"

// token returns the resumption token, which needs no escaping in XML or in a URL.
// It grants nothing and so is not signed;
// the checksum catches a damaged token, or another server's, which
// would silently skip records.
func (p listPosition) token(domain string) string {
	q := p.Query
	b := fmt.Appendf(nil, tokenLayout, p.Verb, p.Prefix, q.Set, q.From.Unix(), q.Until.Unix(), q.After, p.Cursor, p.Size, p.Next)
	b = binary.BigEndian.AppendUint32(b, crc32.ChecksumIEEE(append([]byte(domain), b...)))
	return base64.RawURLEncoding.EncodeToString(b)
}

func parseToken(token, domain string) (p listPosition, ok bool) {
	b, err := base64.RawURLEncoding.DecodeString(token)
	if err != nil || len(b) < crc32.Size {
		return p, false
	}
	var from, until int64
	q := &p.Query
	_, err = fmt.Sscanf(string(b[:len(b)-crc32.Size]), tokenLayout, &p.Verb, &p.Prefix, &q.Set, &from, &until, &q.After, &p.Cursor, &p.Size, &p.Next)
	q.From = time.Unix(from, 0).UTC()
	q.Until = time.Unix(until, 0).UTC()
	return p, err == nil && p.Cursor > 0 && p.token(domain) == token
}
