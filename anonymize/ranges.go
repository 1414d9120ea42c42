package anonymize

import (
	"fmt"
	"net/netip"

	"github.com/footfall-stats/footfall/event"
)

// The bounds on the pseudonyms that are made to find ranges, as powers of two.
const (
	maxRangeSpan  = 20
	maxRangesSpan = 21
)

// CheckRanges refuses ranges that Key.Ranges could not find in a reasonable time.
// Its error quotes no address.
func CheckRanges(prefixes []netip.Prefix) error {
	total := 0
	for i, prefix := range prefixes {
		bits, _ := pseudonymWidth(prefix)
		span := bits - prefix.Bits()
		if span > maxRangeSpan {
			return fmt.Errorf("entry %d is a /%d, which cannot be found among pseudonyms; write IPv4 ranges from /%d to /32, and IPv6 ranges from /%d to /%d or from /%d to /128",
				i+1, prefix.Bits(), networkBits4-maxRangeSpan, networkBits6-maxRangeSpan, subnetBits6, 128-maxRangeSpan)
		}
		total += countParts(prefix, bits)
		if total > 1<<maxRangesSpan {
			return fmt.Errorf("with entry %d the list is too wide to be found among pseudonyms; keep it within the size of %d IPv4 /8 or IPv6 /32 ranges", i+1, 1<<(maxRangesSpan-maxSpan))
		}
	}
	return nil
}

// Ranges finds one month's requesters in address ranges, from their pseudonyms
// alone. The zero value holds none. It is safe for concurrent use.
type Ranges struct {
	// The values are the lengths of the ranges' prefixes.
	whole   map[event.Pseudonym]uint8
	subnets map[[8]byte]uint8
}

// Ranges returns a month's finder, ErrSealed, or the error of CheckRanges.
func (k *Key) Ranges(month event.Month, prefixes []netip.Prefix) (Ranges, error) {
	if err := CheckRanges(prefixes); err != nil || len(prefixes) == 0 {
		return Ranges{}, err
	}
	h, err := k.hasher(month)
	if err != nil {
		return Ranges{}, err
	}
	r := Ranges{whole: map[event.Pseudonym]uint8{}, subnets: map[[8]byte]uint8{}}
	for _, prefix := range prefixes {
		bits, _ := pseudonymWidth(prefix)
		length := uint8(prefix.Bits())
		for i := range countParts(prefix, bits) {
			switch address := nthPart(prefix, bits, i); bits {
			case subnetBits6:
				subnet := h.subnet(address)
				r.subnets[subnet] = max(r.subnets[subnet], length)
			case address.BitLen():
				p := h.address(address)
				r.whole[p] = max(r.whole[p], length)
			default:
				p := h.network(address)
				r.whole[p] = max(r.whole[p], length)
			}
		}
	}
	return r, nil
}

// Narrowest returns the prefix length of the narrowest range that holds a requester, or 0.
func (r Ranges) Narrowest(requester *event.Requester) int {
	if r.whole == nil {
		return 0
	}
	return int(max(r.whole[requester.Address], r.whole[requester.Network], r.subnets[[8]byte(requester.Address[:])]))
}
