package openurl

import (
	"net/netip"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"
)

const (
	letters  = "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ"
	digits   = "0123456789"
	uriMarks = "-._~!$&'()*+,;="
	upperHex = "0123456789ABCDEF"
)

var (
	isLetter    = setOf(letters)
	isHex       = setOf(digits + "abcdefABCDEF")
	inScheme    = setOf(letters + digits + "+-.")
	inHost      = setOf(letters + digits + uriMarks)
	inPath      = setOf(letters + digits + uriMarks + ":@/?")
	inAttribute = setOf(letters + digits + "-._~:@/")
	inMediaType = setOf(letters + digits + "+-._")
)

type byteSet [256]bool

func setOf(members string) *byteSet {
	var set byteSet
	for i := range len(members) {
		set[members[i]] = true
	}
	return &set
}

// holdsAll reports whether s is not empty and holds members only.
func (set *byteSet) holdsAll(s string) bool {
	for i := range len(s) {
		if !set[s[i]] {
			return false
		}
	}
	return s != ""
}

// OAIIdentifier returns oai:HOST:ID. Percent-decoding its last part gives the
// document's id back, byte for byte.
func OAIIdentifier(host, document string) string {
	b := append(make([]byte, 0, 128), "oai:"...)
	return string(appendPercent(append(append(b, host...), ':'), document, inPath))
}

// appendHex writes a byte as two hexadecimal digits in upper case.
func appendHex(b []byte, c byte) []byte {
	high, low := c/16, c%16
	return append(b, upperHex[high], upperHex[low])
}

// appendPercent encodes all bytes but the allowed ones.
func appendPercent(b []byte, s string, allowed *byteSet) []byte {
	for i := range len(s) {
		if c := s[i]; allowed[c] {
			b = append(b, c)
		} else {
			b = appendHex(append(b, '%'), c)
		}
	}
	return b
}

// URI returns s as a valid URI reference.
func URI(s string) string { return strings.ReplaceAll(string(appendURI(nil, s)), "&amp;", "&") }

// appendURI writes s as XML text that is a valid URI reference. A valid URI
// without fragment or user stays as it is; what has no scheme is encoded whole.
func appendURI(b []byte, s string) []byte {
	scheme, rest, _ := strings.Cut(s, ":")
	if !inScheme.holdsAll(scheme) || !isLetter[scheme[0]] || rest == "" || rest == "//" {
		return appendEncoded(b, s, inHost)
	}
	b = append(append(b, scheme...), ':')
	if after, ok := strings.CutPrefix(rest, "//"); ok {
		end := strings.IndexAny(after, "/?")
		if end < 0 {
			end = len(after)
		}
		b = appendAuthority(append(b, "//"...), after[:end])
		rest = after[end:]
	}
	return appendEncoded(b, rest, inPath)
}

func appendAuthority(b []byte, host string) []byte {
	port := ""
	if i := strings.LastIndexByte(host, ':'); i > 0 {
		if _, err := strconv.ParseUint(host[i+1:], 10, 16); err == nil {
			host, port = host[:i], host[i:]
		}
	}
	if isIPv6Literal(host) {
		b = append(b, host...)
	} else {
		b = appendEncoded(b, host, inHost)
	}
	return append(b, port...)
}

func isIPv6Literal(host string) bool {
	if len(host) < 2 || host[0] != '[' || host[len(host)-1] != ']' {
		return false
	}
	addr, err := netip.ParseAddr(host[1 : len(host)-1])
	return err == nil && addr.Is6() && addr.Zone() == ""
}

// appendEncoded writes a part of a URI as XML text, percent-encoding the bytes
// that are neither allowed nor encoded already.
func appendEncoded(b []byte, s string, allowed *byteSet) []byte {
	for i := range len(s) {
		switch c := s[i]; {
		case c == '&':
			b = append(b, "&amp;"...)
		case allowed[c], c == '%' && i+2 < len(s) && isHex[s[i+1]] && isHex[s[i+2]]:
			b = append(b, c)
		default:
			b = appendHex(append(b, '%'), c)
		}
	}
	return b
}

// appendText writes s as XML text. Control characters and bytes that XML
// cannot hold become \xHH, as in a server's log, and so does a backslash before
// an x and white space at either end, which readers trim. Different agents thus stay different visitors.
func appendText(b []byte, s string) []byte {
	for i := 0; i < len(s); {
		c, width, plain := s[i], 1, true
		if c >= utf8.RuneSelf {
			var r rune
			r, width = utf8.DecodeRuneInString(s[i:])
			plain = width > 1 && r >= 0xA0 && r != 0xFFFE && r != 0xFFFF
		}
		if i == 0 || i+width == len(s) {
			r, _ := utf8.DecodeRuneInString(s[i:])
			plain = plain && !unicode.IsSpace(r)
		}
		switch {
		case c == '&':
			b = append(b, "&amp;"...)
		case c == '<':
			b = append(b, "&lt;"...)
		case c == '>':
			b = append(b, "&gt;"...)
		case !plain, c < ' ', c == 0x7F, c == '\\' && strings.HasPrefix(s[i+1:], "x"):
			b = appendHex(append(b, `\x`...), c)
			width = 1
		case width == 1:
			b = append(b, c)
		default:
			b = append(b, s[i:i+width]...)
		}
		i += width
	}
	return b
}
