package attest_test

import (
	"strings"
	"testing"

	"github.com/spotcheck-dev/spotcheck/internal/provider/attest"
	"github.com/spotcheck-dev/spotcheck/test/servers"
)

func TestANoteProvesOnlyItsOwnStatementOfABatch(t *testing.T) {
	private, public := servers.NewKey(t, "acme")
	_, other := servers.NewKey(t, "acme")
	var texts []string
	for n := range int64(9) {
		texts = append(texts, attest.TextOf(attest.Holdings{Table: "t", Snapshot: n}))
		notes, err := attest.Sign(texts, []attest.PrivateKey{private})
		servers.Must(t, err)
		for i, signed := range notes {
			if said, err := attest.Open[attest.Holdings](signed, public); err != nil || said.Snapshot != int64(i) {
				t.Errorf("note %d of %d: got %v, %v", i, len(notes), said, err)
			}
			if _, err := attest.Open[attest.Holdings](signed, other); err == nil {
				t.Errorf("note %d of %d opens with another key, once it has opened with its own", i, len(notes))
			}
			unsigned := attest.TextOf(attest.Holdings{Table: "u"})
			for _, text := range append([]string{unsigned}, texts[:i]...) {
				if _, err := attest.Open[attest.Holdings](attest.Note(strings.Replace(string(signed), texts[i], text, 1)), public); err == nil {
					t.Errorf("the proof of note %d of %d passes for %q", i, len(notes), text)
				}
			}
		}
	}
}
