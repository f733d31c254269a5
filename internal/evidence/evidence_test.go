package evidence_test

import (
	"bytes"
	"strings"
	"testing"

	"github.com/shopspring/decimal"

	"github.com/spotcheck-dev/spotcheck/internal/dataset/manifest"
	"github.com/spotcheck-dev/spotcheck/internal/evidence"
	"github.com/spotcheck-dev/spotcheck/internal/sql/compare"
	"github.com/spotcheck-dev/spotcheck/internal/sql/value"
	"github.com/spotcheck-dev/spotcheck/internal/storage/record"
	"github.com/spotcheck-dev/spotcheck/internal/storage/results"
)

var key = manifest.Key("sixteen or more bytes")

func bundle(t testing.TB, claimed, amount int64) []byte {
	result := func(n int64) record.Result {
		shape := &compare.Shape{Columns: []value.Column{{Type: value.Of(value.Integer)}}, Visible: 1}
		r, err := results.Keeper{MaxBytes: 100}.Keep(t.Context(), shape, value.Rows([]value.Row{{value.Int(n)}}))
		if err != nil {
			t.Fatal(err)
		}
		return r
	}
	h := evidence.Header{
		Query: record.Query{SQL: "SELECT 1 + 1"}, Answer: record.Answer{Provider: "acme", Result: result(claimed)},
		Proof: record.Proof{Offence: record.WrongAnswer, Against: new(result(2))}, Amount: decimal.NewFromInt(amount),
	}
	h.Terms.Fine = decimal.NewFromInt(500)
	var out bytes.Buffer
	if _, err := evidence.Write(&out, h, key, func(r record.Result) value.Stream { return value.Rows(r.Inline) }); err != nil {
		t.Fatal(err)
	}
	return out.Bytes()
}

func TestABundleFailsWithAnyByteChangedAddedOrCut(t *testing.T) {
	whole := bundle(t, 3, 500)
	for _, key := range []manifest.Key{nil, key} {
		if _, err := evidence.Verify(t.Context(), bytes.NewReader(whole), evidence.Options{DatasetKey: key}); err != nil {
			t.Fatal(err)
		}
		for at := range whole {
			flipped := bytes.Clone(whole)
			flipped[at] ^= 0x20
			for _, changed := range [][]byte{flipped, whole[:at], append(append(bytes.Clone(whole[:at+1]), ' '), whole[at+1:]...)} {
				if _, err := evidence.Verify(t.Context(), bytes.NewReader(changed), evidence.Options{DatasetKey: key}); err == nil {
					t.Fatalf("a change at byte %d passes", at)
				}
			}
		}
	}
}

func TestASealedBundleMustStillMakeItsCase(t *testing.T) {
	for want, c := range map[string]struct {
		bundle []byte
		key    manifest.Key
	}{
		"the two answers agree":    {bundle(t, 2, 500), key},
		"the terms give 500":       {bundle(t, 3, 5000), key},
		"not sealed with this key": {bundle(t, 3, 500), manifest.Key("another key altogether")},
	} {
		_, err := evidence.Verify(t.Context(), bytes.NewReader(c.bundle), evidence.Options{DatasetKey: c.key})
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %s", err, want)
		}
	}
}

func FuzzVerify(f *testing.F) {
	whole := bundle(f, 3, 500)
	f.Add(whole)
	f.Fuzz(func(t *testing.T, content []byte) {
		_, err := evidence.Verify(t.Context(), bytes.NewReader(content), evidence.Options{DatasetKey: key})
		if (err == nil) != bytes.Equal(content, whole) {
			t.Errorf("%q: %v", content, err)
		}
	})
}
