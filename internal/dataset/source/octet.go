package source

import "math/bits"

// octet is eight bytes of text, the first of them lowest, to be searched all at once.
type octet uint64

// marks has the top bit set of each byte of an octet that was found.
type marks uint64

const (
	eachByte = 0x0101010101010101
	topBits  = 0x80 * eachByte
	lowBits  = 0x7f * eachByte
)

func octetOf(text string) octet {
	_ = text[7] // so that the compiler makes one load of these
	return octet(text[0]) | octet(text[1])<<8 | octet(text[2])<<16 | octet(text[3])<<24 |
		octet(text[4])<<32 | octet(text[5])<<40 | octet(text[6])<<48 | octet(text[7])<<56
}

func (o octet) equalTo(b byte) marks {
	differing := o ^ octet(b)*eachByte
	return marks(^(differing&lowBits + lowBits | differing) & topBits)
}

// maybeSpace marks spaces, control characters, and all that is not ASCII.
func (o octet) maybeSpace() marks {
	return marks((^(o&lowBits + (0x7f-' ')*eachByte) | o) & topBits)
}

func (m marks) first() int { return bits.TrailingZeros64(uint64(m)) / 8 }
