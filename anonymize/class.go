package anonymize

import (
	"net/netip"

	"github.com/footfall-stats/footfall/event"
)

// Classes gives address ranges their class. Where ranges overlap the strictest
// class wins: internal, then administrative, then institutional.
type Classes map[netip.Prefix]event.Class

func (c Classes) of(address netip.Addr) event.Class {
	var class event.Class
	for prefix, other := range c {
		if prefix.Contains(address) {
			class = stricter(class, other)
		}
	}
	return class
}

func stricter(a, b event.Class) event.Class {
	if a == event.Unclassed || b != event.Unclassed && b < a {
		return b
	}
	return a
}

// maxSpan is how many bits of a range are enumerated to find its pseudonyms.
const maxSpan = 16

// pseudonymWidth returns the width of the coarsest pseudonyms that make up a range, and
// whether they are few enough to list.
func pseudonymWidth(prefix netip.Prefix) (bits int, listable bool) {
	widths := []int{networkBits6, subnetBits6, 128}
	if prefix.Addr().Is4() {
		widths = []int{networkBits4, 32}
	}
	for _, bits = range widths {
		if prefix.Bits() <= bits {
			break
		}
	}
	return bits, bits-prefix.Bits() <= maxSpan
}

// countParts returns how many parts of the given width make up a range.
func countParts(prefix netip.Prefix, bits int) int {
	freeBits := bits - prefix.Bits()
	return 1 << freeBits
}

// tooWide returns the ranges that a Classifier cannot find among pseudonyms.
func (c Classes) tooWide() Classes {
	wide := Classes{}
	for prefix, class := range c {
		if _, listable := pseudonymWidth(prefix); !listable {
			wide[prefix] = class
		}
	}
	return wide
}

// Classifier finds the class of one month's requesters from their pseudonyms,
// so that a class applies to events stored before it was set. The zero value
// knows only the class that an event carries. It is safe for concurrent use.
type Classifier struct {
	whole   map[event.Pseudonym]event.Class // of addresses and of networks
	subnets map[[8]byte]event.Class
}

// Classifier returns a month's classifier, or ErrSealed.
func (k *Key) Classifier(month event.Month, classes Classes) (Classifier, error) {
	if len(classes) == 0 {
		return Classifier{}, nil
	}
	h, err := k.hasher(month)
	if err != nil {
		return Classifier{}, err
	}
	c := Classifier{whole: map[event.Pseudonym]event.Class{}, subnets: map[[8]byte]event.Class{}}
	for prefix, class := range classes {
		bits, listable := pseudonymWidth(prefix)
		if !listable {
			continue
		}
		for i := range countParts(prefix, bits) {
			address := nthPart(prefix, bits, i)
			if bits == subnetBits6 {
				subnet := h.subnet(address)
				c.subnets[subnet] = stricter(c.subnets[subnet], class)
				continue
			}
			p := h.network(address)
			if bits == address.BitLen() {
				p = h.address(address)
			}
			c.whole[p] = stricter(c.whole[p], class)
		}
	}
	return c, nil
}

// nthPart returns the first address of a range's i-th part of the given width, which
// is a whole number of bytes.
func nthPart(prefix netip.Prefix, bits, i int) netip.Addr {
	bytes := prefix.Masked().Addr().AsSlice()
	// The index goes into the bits that the range leaves free, lowest byte first.
	lastByte := bits/8 - 1
	for at := lastByte; i > 0; at-- {
		bytes[at] += byte(i % 256)
		i /= 256
	}
	address, _ := netip.AddrFromSlice(bytes)
	return address
}

// Class returns a requester's class.
func (c Classifier) Class(r *event.Requester) event.Class {
	if c.whole == nil {
		return r.Class
	}
	return stricter(stricter(r.Class, c.subnets[[8]byte(r.Address[:])]), stricter(c.whole[r.Address], c.whole[r.Network]))
}

// NewClasses gathers the ranges of each class.
func NewClasses(internal, administrative, institutional []netip.Prefix) Classes {
	c := Classes{}
	for i, prefixes := range [][]netip.Prefix{internal, administrative, institutional} {
		for _, prefix := range prefixes {
			c[prefix] = stricter(c[prefix], event.Internal+event.Class(i))
		}
	}
	return c
}
