package segment

import (
	"crypto/sha256"
	"encoding/binary"
)

// filter is a Bloom filter. It is stored, so its hashes can never change. It admits about 1 in 2,000 of the keys that it lacks.
type filter []byte

const filterBytesPerKey = 2

func filterOf(keys []string) filter {
	f := make(filter, filterBytesPerKey*len(keys)+8)
	for _, key := range keys {
		for _, bit := range f.bits(key) {
			f[bit/8] |= 1 << (bit % 8)
		}
	}
	return f
}

func (f filter) mayHave(key string) bool {
	for _, bit := range f.bits(key) {
		if f[bit/8]&(1<<(bit%8)) == 0 {
			return false
		}
	}
	return true
}

func (f filter) bits(key string) (bits [8]uint64) {
	digest := sha256.Sum256([]byte(key))
	for i := range bits {
		bits[i] = uint64(binary.LittleEndian.Uint32(digest[4*i:])) % (8 * uint64(len(f)))
	}
	return bits
}
