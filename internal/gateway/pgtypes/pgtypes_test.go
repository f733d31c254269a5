package pgtypes

import "testing"

// FuzzBinaryParameter looks for a panic, or a few bytes that take much memory.
func FuzzBinaryParameter(f *testing.F) {
	huge := []byte{0, 1, 0x7f, 0xff, 0, 0, 0, 0, 0, 1}
	for i := range All {
		f.Add(uint8(i), false, huge)
		f.Add(uint8(i), true, append([]byte{0, 0, 0, 1, 0, 0, 0, 0, 0, 0, 6, 0xa4, 0, 0, 0, 1, 0, 0, 0, 1, 0, 0, 0, 10}, huge...))
		f.Add(uint8(i), false, []byte{0, 0, 0, 0, 0, 0, 0, 1})
		f.Add(uint8(i), true, []byte{0, 0, 0, 1, 0, 0, 0, 0, 0, 0, 0, 23, 0x7f, 0xff, 0xff, 0xff, 0, 0, 0, 1})
	}
	f.Fuzz(func(t *testing.T, which uint8, isArray bool, data []byte) {
		typ := All[int(which)%len(All)]
		oid := map[bool]uint32{false: typ.OID, true: typ.ArrayOID}[isArray]
		if text, err := new(Codec).TextOfBinary(oid, data); err == nil && len(text) > 1000*(1+len(data)) {
			t.Fatalf("%d bytes became %d", len(data), len(text))
		}
	})
}
