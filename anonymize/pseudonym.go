package anonymize

import (
	"crypto/hmac"
	"crypto/sha256"
	"hash"
	"net/netip"

	"github.com/footfall-stats/footfall/event"
)

// purpose is the first byte of each hashed message, so that no two uses of the
// key can give the same value. The bytes never change.
type purpose byte

const (
	forLine    purpose = 'L'
	forAsset   purpose = 'S'
	forAddress purpose = 'A'
	forSubnet  purpose = 'U'
	forNetwork purpose = 'N'
	forOpaque  purpose = 'O'
	forSession purpose = 'C'
	forLogin   purpose = 'I'
	forReport  purpose = 'H'
	forText    purpose = 'T'
)

// The widths of a network, and of the IPv6 subnet that an address's pseudonym starts with.
const (
	networkBits4 = 24
	networkBits6 = 48
	subnetBits6  = 64
)

// hasher makes one month's pseudonyms. It is not safe for concurrent use.
type hasher struct {
	mac    hash.Hash
	buffer []byte
}

func (k *Key) hasher(month event.Month) (*hasher, error) {
	key, err := k.at(month)
	if err != nil {
		return nil, err
	}
	return &hasher{mac: hmac.New(sha256.New, key.secret[:]), buffer: make([]byte, 0, 512)}, nil
}

// sum is the first half of HMAC-SHA-256 over the purpose, a name and a value.
func (h *hasher) sum(p purpose, name string, value []byte) [16]byte {
	h.buffer = append(h.buffer[:0], byte(p))
	h.buffer = append(h.buffer, name...)
	h.buffer = append(h.buffer, 0)
	h.buffer = append(h.buffer, value...)
	h.mac.Reset()
	h.mac.Write(h.buffer)
	return [16]byte(h.mac.Sum(h.buffer[:0]))
}

// optional returns the zero pseudonym for a value that was not logged.
func (h *hasher) optional(p purpose, value []byte) event.Pseudonym {
	if len(value) == 0 {
		return event.Pseudonym{}
	}
	return h.sum(p, "", value)
}

func (h *hasher) masked(p purpose, address netip.Addr, bits int) event.Pseudonym {
	prefix, _ := address.Prefix(bits)
	bytes := prefix.Addr().As16()
	return h.sum(p, "", bytes[:])
}

func (h *hasher) network(address netip.Addr) event.Pseudonym {
	if address.Is4() {
		return h.masked(forNetwork, address, networkBits4)
	}
	return h.masked(forNetwork, address, networkBits6)
}

// address starts an IPv6 address's pseudonym with half that of its /64, which
// lets a class given to a subnet apply to events that are already stored.
func (h *hasher) address(address netip.Addr) event.Pseudonym {
	p := h.masked(forAddress, address, address.BitLen())
	if address.Is6() {
		subnet := h.subnet(address)
		copy(p[:], subnet[:])
	}
	return p
}

func (h *hasher) subnet(address netip.Addr) [8]byte {
	p := h.masked(forSubnet, address, subnetBits6)
	return [8]byte(p[:])
}
