package manifest_test

import (
	"bytes"
	"crypto/hmac"
	"crypto/sha256"
	"errors"
	"os"
	"path/filepath"
	"reflect"
	"testing"

	"github.com/spotcheck-dev/spotcheck/internal/dataset/internal/fixture"
	"github.com/spotcheck-dev/spotcheck/internal/dataset/manifest"
	"github.com/spotcheck-dev/spotcheck/internal/sql/plan"
	"github.com/spotcheck-dev/spotcheck/internal/sql/value"
	"github.com/spotcheck-dev/spotcheck/internal/storage/record"
)

var (
	key     = fixture.Key
	ref     = record.DatasetRef{Namespace: "n", Name: "d", Version: "v"}
	columns = []value.Column{{Name: "a", Type: value.Of(value.Text)}, {Name: "b", Type: value.Of(value.Text)}}
	s       = value.String
)

func TestNoTwoRowsShareAMAC(t *testing.T) {
	sign := func(key manifest.Key, ref record.DatasetRef, table string, row ...value.Value) value.Value {
		return manifest.NewSigner(key, ref, table, plan.Table{Columns: columns}).Sign(row)
	}
	seen := map[value.Value]string{}
	for name, mac := range map[string]value.Value{
		"the row":           sign(key, ref, "t", s("1"), s("23"), s("1")),
		"cells cut anew":    sign(key, ref, "t", s("12"), s("3"), s("1")),
		"id cut anew":       sign(key, ref, "t", s("1"), s("2"), s("31")),
		"another id":        sign(key, ref, "t", s("1"), s("23"), s("2")),
		"NULL":              sign(key, ref, "t", s("1"), value.Value{}, s("1")),
		"empty":             sign(key, ref, "t", s("1"), s(""), s("1")),
		"10^24":             sign(key, ref, "t", s("1"), s("1000000000000000000000000"), s("1")),
		"10^24+5":           sign(key, ref, "t", s("1"), s("1000000000000000000000005"), s("1")),
		"another table":     sign(key, ref, "u", s("1"), s("23"), s("1")),
		"another version":   sign(key, record.DatasetRef{Namespace: "n", Name: "d", Version: "w"}, "t", s("1"), s("23"), s("1")),
		"names cut anew":    sign(key, record.DatasetRef{Namespace: "n", Name: "dv"}, "t", s("1"), s("23"), s("1")),
		"another namespace": sign(key, record.DatasetRef{Namespace: "m", Name: "d", Version: "v"}, "t", s("1"), s("23"), s("1")),
		"another key":       sign(manifest.Key("another key altogether"), ref, "t", s("1"), s("23"), s("1")),
		"another type": manifest.NewSigner(key, ref, "t",
			plan.Table{Columns: []value.Column{columns[0], {Name: "b", Type: value.Of(value.Integer)}}}).
			Sign(value.Row{s("1"), s("23"), s("1")}),
	} {
		if seen[mac] != "" {
			t.Errorf("%s passes for %s", name, seen[mac])
		}
		seen[mac] = name
	}
}

// Tables signed this way are at providers already, so it can never change.
func TestTheMACIsHMACSHA256OverTheDocumentedEncoding(t *testing.T) {
	mac := func(key []byte, message string) []byte {
		h := hmac.New(sha256.New, key)
		h.Write([]byte(message))
		return h.Sum(nil)
	}
	want := mac(mac(key, "\x10spotcheck/1/row\x02n\x02d\x02v\x02t\x02a\x05text\x02b\x05text"), "\x03hi\x00\x027")
	signer := manifest.NewSigner(key, ref, "t", plan.Table{Columns: columns})
	if got := signer.Sign(value.Row{s("hi"), {}, s("7")}); !bytes.Equal(got.Bytes(), want) {
		t.Errorf("got %v", got)
	}
}

func TestAManifestOpensOnlyWithItsKeyAndUnderItsOwnName(t *testing.T) {
	ctx, dir := t.Context(), t.TempDir()
	sealed := fixture.Numbers(t, dir, 3)
	fixture.Must(t, sealed.Save(ctx))
	opened, err := manifest.Open(ctx, sealed.Store(), key, sealed.DatasetRef)
	if err != nil || opened.DatasetRef != sealed.DatasetRef || !reflect.DeepEqual(opened.Tables[0].Digests, sealed.Tables[0].Digests) {
		t.Fatalf("it opens as %+v, %v", opened, err)
	}
	_, err = manifest.Open(ctx, sealed.Store(), manifest.Key("another key altogether"), sealed.DatasetRef)
	if !errors.Is(err, manifest.ErrWrongKey) {
		t.Errorf("another key gave %v", err)
	}
	fixture.Must(t, os.Rename(filepath.Join(dir, manifest.Folder(sealed.DatasetRef)), filepath.Join(dir, manifest.Folder(ref))))
	if _, err := manifest.Open(ctx, sealed.Store(), key, ref); !errors.Is(err, manifest.ErrWrongKey) {
		t.Errorf("as another version it gave %v", err)
	}
}

func TestSpansRuleOutOnlyBlocksWithNoRowInTheRange(t *testing.T) {
	table := manifest.Table{Spans: make([][]byte, 2)}
	table.Columns = []value.Column{{Name: "x", Type: value.Of(value.Float)}, columns[0]}
	for _, block := range []value.Stats{{Min: 1, Max: 5}, {Min: 6, Max: 9}, {Min: 1, Max: 2, NonFinite: true}} {
		table.AddSpan(0, block)
		table.AddSpan(1, block)
	}
	for r, want := range map[plan.Range][3]bool{
		{Column: 0, Min: 5, Max: 6}:   {false, false, false},
		{Column: 0, Min: 7, Max: 100}: {true, false, false},
		{Column: 0, Min: -1, Max: 0}:  {true, true, false},
		{Column: 1, Min: -1, Max: 0}:  {false, false, false},
	} {
		if got := [3]bool{table.RulesOut(0, r), table.RulesOut(1, r), table.RulesOut(2, r)}; got != want {
			t.Errorf("%+v rules out %v, want %v", r, got, want)
		}
	}
}
