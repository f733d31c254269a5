package pgtypes

import (
	"testing"
	"time"

	"github.com/spotcheck-dev/spotcheck/internal/sql/value"
)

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

func TestAMultirangeOfInstantsIsWrittenInTheSessionsZone(t *testing.T) {
	berlin, err := time.LoadLocation("Europe/Berlin")
	if err != nil {
		t.Fatal(err)
	}
	spans := value.Type{Kind: value.Text, Meaning: value.Meaning{Class: value.Other, Name: "tstzmultirange"}}
	got := ColumnOf(value.Column{Type: spans}).AppendText(nil, `{["2024-01-01 00:00:00+00","2024-07-01 00:00:00+00")}`, berlin)
	if want := `{["2024-01-01 01:00:00+01","2024-07-01 02:00:00+02")}`; string(got) != want {
		t.Errorf("got %s", got)
	}
}
