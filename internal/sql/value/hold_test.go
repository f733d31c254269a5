package value

import "testing"

func TestAnArrayIsHeldOnlyAsPostgreSQLWritesIt(t *testing.T) {
	for _, c := range []struct {
		of           Kind
		written, not string
	}{
		{Boolean, `{t,f,NULL}`, `{yes}`},
		{Integer, `{-1,2}`, `{0x10}`},
		{Numeric, `{1.50,-0.001,NaN}`, `{1_000}`},
		{Float, `{0.1,1e+300,-Infinity,NaN}`, `{" 1"}`},
		{Date, `{2024-07-01,infinity}`, `{01/02/03}`},
		{TimeOfDay, `{04:05:06,04:05:06.5}`, `{"4:05 PM"}`},
		{Timestamp, `{"2024-07-01 14:00:00","2024-07-01 14:00:00.25"}`, `{2024-07-01}`},
		{Timestamptz, `{"2024-07-01 14:00:00+00",-infinity}`, `{"2024-07-01 14:00:00+02"}`},
		{UUID, `{a0eebc99-9c0b-4ef8-bb6d-6bb9bd380a11}`, `{A0EEBC999C0B4EF8BB6D6BB9BD380A11}`},
		{Bytea, `{"\\x00ff"}`, `{abc}`},
	} {
		if array := ArrayOf(Of(c.of)); !IsHeld(array, String(c.written)) || IsHeld(array, String(c.not)) {
			t.Errorf("%s[]: %s must be held, and %s not", c.of, c.written, c.not)
		}
	}
}
