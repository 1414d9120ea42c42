package anonymize

import (
	"encoding/hex"
	"net/netip"
	"strings"
	"unicode/utf8"
)

// asText reads bytes that are not UTF-8 as Latin-1.
func asText(s string) string {
	if utf8.ValidString(s) {
		return s
	}
	var b strings.Builder
	for len(s) > 0 {
		r, size := utf8.DecodeRuneInString(s)
		if r == utf8.RuneError && size == 1 {
			r = rune(s[0])
		}
		b.WriteRune(r)
		s = s[size:]
	}
	return b.String()
}

// withoutAddresses replaces each address in a user agent by a short pseudonym,
// since some proxies, apps and robots write one there. A number of four parts
// behind a product's name, as in Chrome/127.0.0.0, is a version and stays,
// unless it is the client's own address.
func (h *hasher) withoutAddresses(agent string, isClient func(netip.Addr) bool) string {
	var cleaned []byte
	copied := 0
	for start := 0; start < len(agent); start++ {
		if !mayStartAddress(agent, start) {
			continue
		}
		address, end := addressAt(agent, start)
		if !address.IsValid() {
			continue
		}
		if followsProduct(agent[:start]) && !isClient(address) {
			start = end - 1
			continue
		}
		sum := h.sum(forText, "", address.AsSlice())
		cleaned = append(append(cleaned, agent[copied:start]...), "address-"...)
		cleaned = hex.AppendEncode(cleaned, sum[:4])
		copied, start = end, end-1
	}
	if cleaned == nil {
		return agent
	}
	return string(append(cleaned, agent[copied:]...))
}

// mayStartAddress rules out the middle of a number or word.
func mayStartAddress(s string, i int) bool {
	before := byte(' ')
	if i > 0 {
		before = s[i-1]
	}
	if isDigit(s[i]) {
		return !isDigit(before) && (before != '.' || i < 2 || !isDigit(s[i-2]))
	}
	return (isHex(s[i]) || s[i] == ':') && !isDigit(before) && !isLetter(before)
}

// addressAt reads the address that starts at s[start], if one does.
func addressAt(s string, start int) (netip.Addr, int) {
	const longest = len("ffff:ffff:ffff:ffff:ffff:ffff:255.255.255.255")
	end, dots, colons := start, 0, 0
	for ; end < len(s) && end-start <= longest && (isHex(s[end]) || s[end] == '.' || s[end] == ':'); end++ {
		switch s[end] {
		case '.':
			dots++
		case ':':
			colons++
		}
	}
	// Without a digit it is a name such as Face::Add.
	if colons >= 2 && strings.ContainsAny(s[start:end], "0123456789") {
		if address, err := netip.ParseAddr(strings.TrimRight(s[start:end], ".")); err == nil {
			return address.Unmap(), end
		}
	}
	if dots < 3 {
		return netip.Addr{}, start
	}
	rest := strings.TrimLeft(s[start:end], "0123456789.")
	text := strings.TrimRight(s[start:end-len(rest)], ".")
	address, _ := netip.ParseAddr(text)
	return address, start + len(text)
}

func followsProduct(before string) bool {
	if before == "" || strings.HasSuffix(before, "//") {
		return false
	}
	return strings.HasSuffix(before, "/") || strings.HasSuffix(before, "rv:") || foldCase(before[len(before)-1]) == 'v'
}

func isDigit(b byte) bool  { return '0' <= b && b <= '9' }
func isHex(b byte) bool    { return isDigit(b) || 'a' <= foldCase(b) && foldCase(b) <= 'f' }
func isLetter(b byte) bool { return 'a' <= foldCase(b) && foldCase(b) <= 'z' }

// foldCase turns an ASCII letter into lower case. Any other byte may change too,
// but never into a letter.
func foldCase(b byte) byte {
	const lowerCaseBit = 'a' - 'A'
	return b | lowerCaseBit
}
