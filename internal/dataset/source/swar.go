package source

import "math/bits"

// eightBytes holds eight bytes of text in little-endian order, so that all can be searched at once (SWAR).
type eightBytes uint64

// byteMask is the result of a search in eightBytes: each byte that matched has its top bit set.
type byteMask uint64

const (
	eachByte = 0x0101010101010101
	topBits  = 0x80 * eachByte
	lowBits  = 0x7f * eachByte
)

func loadEightBytes(text string) eightBytes {
	_ = text[7] // one bounds check lets the compiler combine the loads
	return eightBytes(text[0]) | eightBytes(text[1])<<8 | eightBytes(text[2])<<16 | eightBytes(text[3])<<24 |
		eightBytes(text[4])<<32 | eightBytes(text[5])<<40 | eightBytes(text[6])<<48 | eightBytes(text[7])<<56
}

func (o eightBytes) equalTo(b byte) byteMask {
	differing := o ^ eightBytes(b)*eachByte
	return byteMask(^(differing&lowBits + lowBits | differing) & topBits)
}

// maybeSpace marks spaces, control characters, and all that is not ASCII.
func (o eightBytes) maybeSpace() byteMask {
	return byteMask((^(o&lowBits + (0x7f-' ')*eachByte) | o) & topBits)
}

func (m byteMask) first() int { return bits.TrailingZeros64(uint64(m)) / 8 }
