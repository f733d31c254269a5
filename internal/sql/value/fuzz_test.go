package value_test

import (
	"bytes"
	"slices"
	"testing"

	"github.com/spotcheck-dev/spotcheck/internal/sql/value"
)

func FuzzCanonicalTextIsAFixedPoint(f *testing.F) {
	for _, text := range []string{"-012.50", "1e3", "NaN", "2024-03-10 02:30:00+08", "t", `\x00ff`, "80000000-0000-4000-8000-000000000001"} {
		f.Add(text)
	}
	f.Fuzz(func(t *testing.T, text string) {
		for _, name := range []string{
			"boolean", "smallint", "bigint", "numeric", "numeric(10,2)", "float8", "text", "date", "timestamp", "timestamptz", "uuid", "bytea",
		} {
			kind, _ := value.ParseType(name)
			if v, err := value.Parse(kind, text); err == nil && len(v.Text) < 500 {
				if again, err := value.Parse(kind, v.Text); again != v {
					t.Errorf("%q as %s is %v, and then %v, %v", text, name, v, again, err)
				}
			}
		}
	})
}

func FuzzRowsThatDecodeEncodeToTheSameRows(f *testing.F) {
	f.Add([]byte("\x05\x03hi\x00\x01"))
	f.Fuzz(func(t *testing.T, encoded []byte) {
		rows, err := value.Collect(value.ReadFrom(bytes.NewReader(encoded)))
		if err != nil {
			return
		}
		var out bytes.Buffer
		_ = value.Rows(rows)(value.WriteTo(&out))
		if again, err := value.Collect(value.ReadFrom(&out)); err != nil || !slices.EqualFunc(rows, again, slices.Equal) {
			t.Errorf("%q: %v, and then %v, %v", encoded, rows, again, err)
		}
	})
}
