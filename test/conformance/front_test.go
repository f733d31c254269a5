package conformance

import (
	"crypto/sha256"
	"errors"
	"testing"

	"github.com/spotcheck-dev/spotcheck/internal/dataset/links"
	"github.com/spotcheck-dev/spotcheck/internal/dataset/manifest"
	"github.com/spotcheck-dev/spotcheck/internal/dataset/replica"
	"github.com/spotcheck-dev/spotcheck/internal/provider"
	"github.com/spotcheck-dev/spotcheck/internal/provider/attest"
	"github.com/spotcheck-dev/spotcheck/internal/provider/httpapi"
	"github.com/spotcheck-dev/spotcheck/internal/provider/signer"
	"github.com/spotcheck-dev/spotcheck/internal/sql/tree"
	"github.com/spotcheck-dev/spotcheck/internal/sql/value"
	"github.com/spotcheck-dev/spotcheck/test/servers"
)

// behindAFront tests a database through `spotcheck provider`, which must pass on all that its adapter does.
func (s subject) behindAFront(t *testing.T) {
	front := subject{config: servers.NewFront(t, servers.Connect(t, s.config)).Config, slow: s.slow, running: s.running}
	p := servers.Connect(t, front.config)
	t.Run("every type", front.roundTrip)
	t.Run("loads", front.wholeLoads)
	t.Run("changes", front.changes)
	t.Run("writes", front.readOnly)
	t.Run("cancelling", front.cancelling)
	t.Run("setting aside", front.setsAside)
	t.Run("what is signed is what is stored", s.signsWhatIsStored)

	t.Run("a value that it cannot hold is named", func(t *testing.T) {
		texts := provider.Table{Name: "texts", Columns: []value.Column{{Name: "s", Type: value.Of(value.Text)}}, Stats: []value.Stats{{Max: 1}}}
		err := p.Load(t.Context(), texts, value.Rows([]value.Row{{value.String("a")}, {value.String("\x00")}}))
		if found, ok := errors.AsType[*provider.UnholdableError](err); !ok || found.Row != 2 || found.Column != "s" {
			t.Errorf("got %v", err)
		}
	})

	t.Run("no statement changes what a later one means", func(t *testing.T) {
		servers.Must(t, p.Load(t.Context(), table, only(1)))
		for _, sql := range []string{
			"SET SESSION TRANSACTION READ WRITE", "/*! SET SESSION TRANSACTION READ WRITE */ /* SELECT */", "DELETE FROM t",
			"WITH x AS (SELECT 1) DELETE FROM t", "SELECT set_config('search_path', 'nowhere', false)",
		} {
			_ = p.Query(t.Context(), sql, discard)
		}
		expectOnly(t, p, 1)
	})

	t.Run("a key signs for every type, of a table that it did not see arrive", func(t *testing.T) {
		sealed := sealEveryType(t)
		servers.Must(t, replica.Of(sealed.Version, replica.Placement{}, p).Place(t.Context(), sealed.Rows,
			func(replica.Step, *manifest.Table, int64) {}))
		link, err := links.Open("acme", "", servers.NewSigning(t, servers.Connect(t, s.config)).Config, provider.LoopbackOnly.Dial)
		servers.Must(t, err)
		servers.Must(t, link.Signer.RequireHolding(t.Context(), sealed.Version, &sealed.Tables[0]))
	})
}

func (s subject) setsAside(t *testing.T) {
	ctx, p, replacing := t.Context(), servers.Connect(t, s.config), table
	replacing.SetAside = "kept"
	servers.Must(t, errors.Join(p.Drop(ctx, table.Name), p.Drop(ctx, replacing.SetAside)))
	for n := range int64(3) { // there is nothing to keep the first time, and the name is taken the third
		servers.Must(t, p.Load(ctx, replacing, only(n)))
	}
	expectOnly(t, p, 2)
	if row, err := provider.SelectRow(ctx, p, "SELECT n FROM kept", value.Integer); err != nil || row[0] != value.Int(0) {
		t.Errorf("it kept %v, %v", row, err)
	}
}

// signsWhatIsStored tries what an owner could send so that MySQL would hold other values than the signer saw.
func (s subject) signsWhatIsStored(t *testing.T) {
	const name, uuid = "notes_0123456789", "A0EEBC99-9C0B-4EF8-BB6D-6BB9BD380A11"
	ctx, database, bigint := t.Context(), servers.Connect(t, s.config), value.Of(value.Bigint)
	key, _ := servers.NewKey(t, "acme")
	signing, err := signer.Open(database, []attest.PrivateKey{key}, signer.Limits{}, t.TempDir())
	servers.Must(t, err)
	defer signing.Close()
	notes := provider.Table{Name: name, Stats: []value.Stats{{Max: 36}, {}, {Max: 1}}, Columns: []value.Column{
		{Name: "note", Type: value.Of(value.Text)}, {Name: tree.IDColumn, Type: bigint}, {Name: tree.MACColumn, Type: value.Of(value.Bytea)},
	}}
	row := func(id int64, note string) value.Stream {
		return value.Rows([]value.Row{{value.String(note), value.Int(id), value.Binary([]byte{1})}})
	}
	servers.Must(t, signing.Load(ctx, notes, row(1, uuid)))
	asUUID := httpapi.HoldingsRequest{Columns: []value.Column{{Name: "note", Type: value.Of(value.UUID)}}, Ends: []int64{1}}
	if _, err := signing.Holdings(ctx, name, asUUID); provider.CodeOf(err) != httpapi.Damaged {
		t.Errorf("a text passes for a uuid: %v", err)
	}

	servers.Must(t, signing.Load(ctx, notes, row(1, uuid)))
	servers.Must(t, signing.Apply(ctx, notes, provider.Change{After: 1, Rows: row(2, uuid+"   ")}))
	held, err := signing.Holdings(ctx, name, httpapi.HoldingsRequest{Columns: notes.Columns[:1], Snapshot: 2, Ends: []int64{1, 2}})
	servers.Must(t, err)
	stored, err := provider.SelectRow(ctx, database, "SELECT note FROM "+name+" WHERE spotcheck_id = 2", value.Text)
	servers.Must(t, err)
	if held.Blocks[1].Digests[0] != sha256.Sum256(stored[0].Append(nil)) {
		t.Errorf("it signs for another text than %q", stored[0].Text)
	}
}
