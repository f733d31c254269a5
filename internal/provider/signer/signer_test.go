package signer_test

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/shopspring/decimal"

	"github.com/spotcheck-dev/spotcheck/internal/provider"
	"github.com/spotcheck-dev/spotcheck/internal/provider/attest"
	"github.com/spotcheck-dev/spotcheck/internal/provider/httpapi"
	"github.com/spotcheck-dev/spotcheck/internal/provider/reference"
	"github.com/spotcheck-dev/spotcheck/internal/provider/signer"
	"github.com/spotcheck-dev/spotcheck/internal/sql/tree"
	"github.com/spotcheck-dev/spotcheck/internal/sql/value"
	"github.com/spotcheck-dev/spotcheck/test/servers"
)

const (
	name  = "orders_0123456789"
	count = "SELECT count(*) FROM " + name
)

var (
	terms = attest.Terms{
		Contract: "shop/terms", Provider: "acme", Price: decimal.NewFromInt(2), Fine: decimal.NewFromInt(520), AuditDeadlineSeconds: 60,
	}
	bigint = value.Of(value.Bigint)
	orders = provider.Table{Name: name, Grows: true, Stats: make([]value.Stats, 4), Columns: []value.Column{
		{Name: "total", Type: bigint}, {Name: tree.IDColumn, Type: bigint}, {Name: tree.MACColumn, Type: value.Of(value.Bytea)},
		{Name: tree.DiedColumn, Type: bigint},
	}}
)

// rows has the given ids, each with ten times that as its total.
func rows(died int64, ids ...int64) value.Stream {
	var all []value.Row
	for _, id := range ids {
		all = append(all, value.Row{value.Int(10 * id), value.Int(id), value.Binary([]byte{1}), value.Int(died)})
	}
	return value.Rows(all)
}

type rig struct {
	*signer.Signer
	t        *testing.T
	database provider.Provider
	folder   string
	keys     []attest.PrivateKey
	public   []attest.PublicKey
}

// newRig has two keys, and three rows of which the first died in snapshot 2.
func newRig(t *testing.T) *rig {
	r := &rig{t: t, database: &reference.Database{Engine: servers.Engine(t)}, folder: t.TempDir()}
	for _, name := range []string{"old", "new"} {
		private, public := servers.NewKey(t, name)
		r.keys, r.public = append(r.keys, private), append(r.public, public)
	}
	r.restart(signer.Limits{})
	t.Cleanup(func() { r.Close() })
	servers.Must(t, r.Load(t.Context(), orders, rows(tree.NeverDied, 1, 2)))
	servers.Must(t, r.change(2, rows(tree.NeverDied, 3), provider.Death{ID: 1, Snapshot: 2}))
	return r
}

func (r *rig) restart(limits signer.Limits) {
	if r.Signer != nil {
		r.Close()
	}
	var err error
	r.Signer, err = signer.Open(r.database, r.keys, limits, r.folder)
	servers.Must(r.t, err)
}

func (r *rig) change(after int64, added value.Stream, deaths ...provider.Death) error {
	return r.Apply(r.t.Context(), orders, provider.Change{After: after, Rows: added, Deaths: deaths})
}

func (r *rig) tryRoot(snapshot, erased int64, ends ...int64) (attest.Hash, error) {
	reply, err := r.Holdings(r.t.Context(), name, httpapi.HoldingsRequest{
		Columns: orders.Columns[:1], MarksDeaths: true, Snapshot: snapshot, Erased: erased, Ends: ends,
	})
	said, _ := attest.Peek[attest.Holdings](reply.Note)
	return said.Root, err
}

func (r *rig) root(snapshot, erased int64, ends ...int64) attest.Hash {
	r.t.Helper()
	root, err := r.tryRoot(snapshot, erased, ends...)
	servers.Must(r.t, err)
	return root
}

// answer calls meanwhile once the statement has begun to return rows.
func (r *rig) answer(id string, root attest.Hash, meanwhile func()) (attest.Note, error) {
	_, _ = r.Agree(terms) // if it refuses, so does Answer
	request := httpapi.Signing{Query: id, Terms: terms.Digest(), Roots: []attest.Hash{root}}
	sign, err := r.Answer(r.t.Context(), count, request, func([]value.Column) (value.Sink, error) {
		meanwhile()
		return value.Discard, nil
	})
	if err != nil {
		return "", err
	}
	return sign()
}

func TestAWriteThatCouldChangeAnAnswerEndsItsRoot(t *testing.T) {
	death := func(id, snapshot int64) provider.Death { return provider.Death{ID: id, Snapshot: snapshot} }
	for what, c := range map[string]struct {
		write   func(*rig) error
		isStale bool
	}{
		"a later change":          {func(r *rig) error { return r.change(3, rows(tree.NeverDied, 4), death(2, 4)) }, false},
		"a known death again":     {func(r *rig) error { return r.change(3, nil, death(1, 2)) }, false},
		"erasing a dead row":      {func(r *rig) error { return r.Erase(r.t.Context(), orders, []int64{1}) }, false},
		"another load":            {func(r *rig) error { return r.Load(r.t.Context(), orders, rows(tree.NeverDied, 1)) }, true},
		"a drop":                  {func(r *rig) error { return r.Drop(r.t.Context(), name) }, true},
		"a backdated death":       {func(r *rig) error { return r.change(3, nil, death(2, 3)) }, true},
		"a death that is put off": {func(r *rig) error { return r.change(3, nil, death(1, 9)) }, true},
		"a revived row":           {func(r *rig) error { return r.change(3, nil, death(1, tree.NeverDied)) }, true},
		"an id again":             {func(r *rig) error { return r.change(3, rows(tree.NeverDied, 4, 2)) }, true},
		"a load in another case": {func(r *rig) error {
			upper := orders
			upper.Name = "ORDERS_0123456789"
			return r.Load(r.t.Context(), upper, rows(tree.NeverDied, 1))
		}, true},
		"erasing a row that is alive in the snapshot": {func(r *rig) error {
			return errors.Join(r.change(3, nil, death(2, 4)), r.Erase(r.t.Context(), orders, []int64{2}))
		}, true},
	} {
		t.Run(what, func(t *testing.T) {
			r := newRig(t)
			root := r.root(3, 0, 2, 3)
			_, during := r.answer("q", root, func() { servers.Must(t, c.write(r)) })
			_, after := r.answer("q", root, func() {})
			for _, err := range []error{during, after} {
				if isStale := provider.CodeOf(err) == httpapi.Stale; isStale != c.isStale || err != nil && !isStale {
					t.Errorf("got %v", err)
				}
			}
		})
	}
}

func TestNoBlockIsSignedAgainstARootThatAnErasureHasOutdated(t *testing.T) {
	r := newRig(t)
	read := func(root attest.Hash) error {
		_, err := r.Read(t.Context(), httpapi.ReadRequest{Query: "q", Root: root, Columns: []int{0}},
			func([]value.Column) (value.Sink, error) { return value.Discard, nil })
		return err
	}
	before := r.root(2, 0, 2, 3)
	servers.Must(t, read(before))
	servers.Must(t, r.Erase(t.Context(), orders, []int64{1}))
	if err := read(before); provider.CodeOf(err) != httpapi.Stale {
		t.Errorf("got %v", err)
	}
	servers.Must(t, read(r.root(2, 0, 2, 3)))
}

func TestARootIsOfWhatWasReceivedAndIsTheSameIfReadAgain(t *testing.T) {
	r := newRig(t)
	received, erased := r.root(2, 0, 2, 3), newRig(t).root(2, 2, 2, 3)
	servers.Must(t, r.database.Erase(t.Context(), orders, []int64{1})) // behind the signer's back
	r.restart(signer.Limits{})
	if r.root(2, 0, 2, 3) != received || received == erased {
		t.Error("the root does not outlast a restart")
	}
	servers.Must(t, signer.ForgetDigests(r.folder))
	r.restart(signer.Limits{})
	if r.root(2, 0, 2, 3) != erased {
		t.Error("the table was not read again")
	}
	if r.root(2, 0, 3) == erased || r.root(2, 0, 2, 3) != erased || r.root(1, 0, 2) == erased {
		t.Error("the root does not follow the blocks and the snapshot")
	}
}

func TestOnlyAWholeTableHasARoot(t *testing.T) {
	for want, loaded := range map[string]value.Stream{
		"are not 1 to 2": rows(tree.NeverDied, 1, 2, 2), "are not 1 to 3": rows(tree.NeverDied, 0, 1, 3),
		"no proper spotcheck_died": rows(0, 1, 2),
		"ends at row 1":            rows(tree.NeverDied, 1), "": rows(tree.NeverDied, 2, 1),
	} {
		r := newRig(t)
		servers.Must(t, r.Load(t.Context(), orders, loaded))
		if _, err := r.tryRoot(1, 0, 2); (err == nil) != (want == "") || err != nil && !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
	r := newRig(t)
	asText := httpapi.HoldingsRequest{
		Columns: []value.Column{{Name: "total", Type: value.Of(value.Text)}}, MarksDeaths: true, Snapshot: 1, Ends: []int64{2},
	}
	if _, err := r.Holdings(t.Context(), name, asText); provider.CodeOf(err) != httpapi.Damaged {
		t.Errorf("with a false type: %v", err)
	}
	for _, name := range []string{"pg_class", strings.Repeat("a", 60) + "_0123456789", "spotcheck_loading_0123456789abcdef"} {
		other := orders
		if other.Name = name; r.Load(t.Context(), other, rows(tree.NeverDied, 1)) == nil {
			t.Errorf("it loads %s", name)
		}
	}
}

func TestADatabaseThatHasLostAChangeIsBehind(t *testing.T) {
	r := newRig(t)
	root := r.root(2, 0, 2, 3)
	servers.Must(t, r.database.Load(t.Context(), orders, rows(tree.NeverDied, 1, 2)))
	if _, err := r.answer("q", root, func() {}); provider.CodeOf(err) != httpapi.Stale {
		t.Errorf("it signs an answer: %v", err)
	}
	if _, err := r.tryRoot(2, 0, 2, 3); provider.CodeOf(err) != httpapi.Behind {
		t.Errorf("it signs holdings: %v", err)
	}
	servers.Must(t, r.change(2, rows(tree.NeverDied, 3), provider.Death{ID: 1, Snapshot: 2}))
	if r.root(2, 0, 2, 3) != root {
		t.Error("it has another root once it has caught up")
	}
}

func TestTermsOutsideTheLimitsAreRefusedEvenIfOnceAgreed(t *testing.T) {
	r := newRig(t)
	for want, limits := range map[string]signer.Limits{
		"is 520, and its --max-fine is 519":      {MaxFine: new(decimal.NewFromInt(519))},
		"is 2, and its --min-price is 2.5":       {MinPrice: decimal.NewFromFloat(2.5)},
		"is 1m0s, and its --min-deadline is 1h0": {MinDeadline: time.Hour},
		`is "", and its --currency is "EUR"`:     {Currency: "EUR"},
		"":                                       {MaxFine: &terms.Fine, MinPrice: terms.Price, MinDeadline: time.Minute},
	} {
		r.restart(limits)
		_, refusal := r.Agree(terms)
		_, err := r.answer("q", r.root(2, 0, 2, 3), func() {})
		if (err == nil) != (want == "") || !strings.Contains(fmt.Sprint(refusal), want) {
			t.Errorf("got %v and %v, want %q", refusal, err, want)
		}
	}
}

func TestTheLogHasEveryAnswerThatEitherKeySigned(t *testing.T) {
	r := newRig(t)
	var answering sync.WaitGroup
	root := r.root(2, 0, 2, 3)
	for i := range 20 {
		answering.Go(func() {
			signed, err := r.answer(fmt.Sprint("q", i), root, func() {})
			for _, key := range r.public {
				if _, unopened := attest.Open[attest.Answer](signed, key); err != nil || unopened != nil {
					t.Error(err, unopened)
				}
			}
		})
	}
	answering.Wait()

	month := time.Now().UTC().Format("2006-01")
	log, err := os.OpenFile(filepath.Join(r.folder, "signed", month+".jsonl"), os.O_WRONLY|os.O_APPEND|os.O_CREATE, 0o600)
	servers.Must(t, err)
	_, err = log.WriteString(`"spotcheck answer v1\n{"cut short by a crash`)
	servers.Must(t, errors.Join(err, log.Close()))
	r.restart(signer.Limits{})
	_, err = r.answer("last", r.root(2, 0, 2, 3), func() {})
	servers.Must(t, err)

	for period, want := range map[string]int64{"": 42, "2001-01": 0} {
		var earned decimal.Decimal
		servers.Must(t, signer.EachAnswer(r.folder, period, func(_ attest.Answer, t attest.Terms) error {
			earned = earned.Add(t.Price)
			return nil
		}))
		if earned.IntPart() != want {
			t.Errorf("%q: it has earned %s", period, earned)
		}
	}
}
