package evidence_test

import (
	"bytes"
	"crypto/sha256"
	"encoding/json"
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/shopspring/decimal"

	"github.com/spotcheck-dev/spotcheck/internal/dataset/history"
	"github.com/spotcheck-dev/spotcheck/internal/dataset/links"
	"github.com/spotcheck-dev/spotcheck/internal/dataset/manifest"
	"github.com/spotcheck-dev/spotcheck/internal/dataset/replica"
	"github.com/spotcheck-dev/spotcheck/internal/dataset/scan"
	"github.com/spotcheck-dev/spotcheck/internal/dataset/seal"
	"github.com/spotcheck-dev/spotcheck/internal/dataset/signed"
	"github.com/spotcheck-dev/spotcheck/internal/dataset/source"
	"github.com/spotcheck-dev/spotcheck/internal/evaluator"
	"github.com/spotcheck-dev/spotcheck/internal/evidence"
	"github.com/spotcheck-dev/spotcheck/internal/provider"
	"github.com/spotcheck-dev/spotcheck/internal/provider/attest"
	"github.com/spotcheck-dev/spotcheck/internal/provider/httpapi"
	"github.com/spotcheck-dev/spotcheck/internal/sql/bind"
	"github.com/spotcheck-dev/spotcheck/internal/sql/compare"
	"github.com/spotcheck-dev/spotcheck/internal/sql/dialect"
	"github.com/spotcheck-dev/spotcheck/internal/sql/plan"
	"github.com/spotcheck-dev/spotcheck/internal/sql/value"
	"github.com/spotcheck-dev/spotcheck/internal/storage/record"
	"github.com/spotcheck-dev/spotcheck/internal/storage/results"
	"github.com/spotcheck-dev/spotcheck/internal/storage/store"
	"github.com/spotcheck-dev/spotcheck/test/servers"
)

// owner has a provider's token, and writes whatever bundles it likes.
type owner struct {
	t       testing.TB
	acme    *servers.Reference
	link    *links.Link
	store   store.Store
	options evidence.Options
	queries int
}

func newOwner(t testing.TB) *owner {
	o := &owner{t: t, acme: servers.NewSigning(t, nil)}
	var err error
	o.link, err = links.Open("acme", "", o.acme.Config, provider.LoopbackOnly.Dial)
	servers.Must(t, err)
	o.store, err = store.OpenFolder(t.TempDir())
	servers.Must(t, err)
	local, err := evaluator.NewLocal()
	servers.Must(t, err)
	t.Cleanup(func() { _ = local.Close() })
	o.options = evidence.Options{ProviderKeys: []attest.PublicKey{o.link.Signer.Key()}, Evaluator: local}
	return o
}

// published is a table "orders" at the provider, whose totals are 1 to n times a factor.
type published struct {
	*seal.Sealed
	table *manifest.Table
}

func (o *owner) publish(n, factor int) published {
	from := seal.Source{Name: "orders", Table: &source.Table{
		Columns: []value.Column{{Name: "total", Type: value.Of(value.Integer)}, {Name: "buyer", Type: value.Of(value.Text)}},
		Parts:   func() []source.Part { return nil },
		Rows: func(sink value.Sink) (err error) {
			for i := 1; i <= n && err == nil; i++ {
				err = sink(value.Row{value.Int(int64(i * factor)), value.String("{secret}")})
			}
			return err
		},
	}}
	draft := seal.Draft{Store: o.store, Key: key, Dataset: record.DatasetRef{Namespace: "shop", Name: "d"}, Live: &manifest.Live{First: 1}}
	sealed, err := draft.Of([]seal.Source{from}, func(string, int64) {})
	servers.Must(o.t, err)
	o.t.Cleanup(sealed.Close)
	servers.Must(o.t, sealed.Save(o.t.Context()))
	sealed.Version = history.New(sealed.Version).First()
	at := replica.Of(sealed.Version, o.link.Placement(), o.link).SignedBy(o.link.Signer)
	servers.Must(o.t, at.Place(o.t.Context(), sealed.Rows, func(replica.Step, *manifest.Table, int64) {}))
	return published{sealed, &sealed.Tables[0]}
}

// draft is a bundle before it is sealed.
type draft struct {
	evidence.Header
	claimed []value.Row
	columns []byte
}

// accuse has the provider answer a query, and gathers the grounds for a fine whether or not the answer is wrong.
// describe may change what the compiler is told of the table.
func (o *owner) accuse(p published, sql string, describe func(*plan.Table)) draft {
	ctx, described := o.t.Context(), p.table.Table
	if described.Stats = slices.Clone(described.Stats); describe != nil {
		describe(&described)
	}
	o.queries++
	d := draft{Header: evidence.Header{
		Query:   record.Query{Contract: record.Contract{Namespace: "shop", Name: "terms"}, Name: "q", UID: fmt.Sprint("q", o.queries), SQL: sql},
		Terms:   record.Terms{Stakes: record.Stakes{Fine: decimal.NewFromInt(500)}, Dataset: &p.DatasetRef, Snapshot: p.Snapshot},
		Catalog: record.Catalog{Dialects: o.link.Dialects(), Tables: map[string]plan.Table{"orders": described}},
		Proof:   record.Proof{Offence: record.WrongAnswer}, Amount: decimal.NewFromInt(500),
	}}
	compiled, err := bind.Compile(sql, d.Catalog.Portable(d.Query, &d.Terms))
	servers.Must(o.t, err)
	asking := o.link.Signer.Asking(o.link, signed.Question{
		ID: d.Query.SentID(), Terms: signed.TermsOf(d.Query.Contract, "acme", &d.Terms),
		Dialect: dialect.DuckDB, Plan: compiled, Version: p.Version,
	})
	d.claimed, err = value.Collect(scan.Answer(ctx, asking, "", compiled))
	servers.Must(o.t, err)
	d.Answer = record.Answer{Provider: "acme", Dialect: dialect.DuckDB, SQL: compiled.SQL[dialect.DuckDB], Signed: asking.Signed}
	d.Answer.Result.Columns, d.Answer.Result.Visible = compiled.Shape.Columns, compiled.Shape.Visible

	said, _ := attest.Peek[attest.Answer](attest.Note(asking.Signed.Note))
	held := evidence.SignedTable{Name: "orders"}
	held.Holding, err = signed.ReadHolding(ctx, p.Version, said.Roots[0], asking.Signed.Key)
	servers.Must(o.t, err)
	for _, column := range compiled.Tables[0].Columns {
		held.Salts = append(held.Salts, attest.ColumnSalt(signed.SaltOf(p.Version, p.table), column))
	}
	d.Grounds, d.columns = &evidence.Grounds{Tables: []evidence.SignedTable{held}}, o.columnsOf(p, compiled.Tables[0].Columns)
	return d
}

func (o *owner) columnsOf(p published, positions []int) []byte {
	var written bytes.Buffer
	out, cells := evidence.NewColumnsWriter(&written), make(value.Columns, len(positions))
	servers.Must(o.t, p.Rows(p.table)(func(row value.Row) (err error) {
		cells.Add(row.Pick(positions))
		if id := row[len(row)-1].Int64(); slices.Contains(p.table.Ends, id) {
			err = out.Block(0, id, cells)
			cells.Reset()
		}
		return err
	}))
	return written.Bytes()
}

// seal gives a draft every digest that its writer can compute.
func (o *owner) seal(d draft) []byte {
	stored, err := results.Keeper{MaxBytes: 1 << 20}.Keep(o.t.Context(),
		&compare.Shape{Columns: d.Answer.Result.Columns, Visible: d.Answer.Result.Visible}, value.Rows(d.claimed))
	servers.Must(o.t, err)
	d.Answer.Result, d.Proof.Against = stored, &record.Result{Columns: stored.Columns, Digest: fmt.Sprintf("sha256:%x", sha256.Sum256(nil))}
	if d.Grounds != nil {
		d.Grounds.Columns = fmt.Sprintf("sha256:%x", sha256.Sum256(d.columns))
	}
	var out bytes.Buffer
	_, err = evidence.Write(&out, d.Header, key, func(r record.Result) value.Stream { return value.Rows(r.Inline) })
	servers.Must(o.t, err)
	return append(out.Bytes(), d.columns...)
}

func (o *owner) verify(bundle []byte) (*evidence.Report, error) {
	return evidence.Verify(o.t.Context(), bytes.NewReader(bundle), o.options)
}

// lie is accuse, of a provider that does lie.
func (o *owner) lie(p published) draft {
	o.acme.Cheat("off-by-one")
	defer o.acme.Cheat()
	return o.accuse(p, total, nil)
}

const (
	total     = "SELECT sum(total) FROM orders"
	twoBlocks = manifest.BlockRows + 10
)

func TestALieIsUpheldFromThePublicKeyAlone(t *testing.T) {
	o := newOwner(t)
	bundle := o.seal(o.lie(o.publish(100, 1)))
	r, err := o.verify(bundle)
	if err != nil || !r.IsProved || r.Finding.Why != "it answered 5051, and the rows that it signed for give 5050" {
		t.Fatalf("got %+v, %v", r, err)
	}

	var trimmed bytes.Buffer
	servers.Must(t, evidence.WithoutColumns(&trimmed, bytes.NewReader(bundle)))
	if after, err := o.verify(trimmed.Bytes()); err != nil || after.IsProved || !after.ColumnsRemoved || after.Digest != r.Digest {
		t.Errorf("without its columns: %+v, %v", after, err)
	}
	o.options.ProviderKeys = nil
	if r, err := o.verify(bundle); err != nil || r.IsProved {
		t.Errorf("with the bundle's own key: %+v, %v", r, err)
	}
}

func TestAnHonestProviderCannotBeFramed(t *testing.T) {
	o := newOwner(t)
	orders, others := o.publish(twoBlocks, 1), o.publish(twoBlocks, 2)
	honest := func() draft { return o.accuse(orders, total, nil) }
	// The terms are tried on a true lie, so that nothing else can be what fails.
	withTerms := func(change func(*draft)) func() draft {
		return func() draft {
			d := o.lie(orders)
			change(&d)
			return d
		}
	}
	with := func(change func(*draft)) func() draft {
		return func() draft {
			d := honest()
			change(&d)
			return d
		}
	}
	describing := func(change func(*plan.Table)) func(*draft) {
		return func(d *draft) {
			described := d.Catalog.Tables["orders"]
			change(&described)
			d.Catalog.Tables["orders"] = described
		}
	}
	retyping := func(column int, as value.Type) func(*plan.Table) {
		return func(t *plan.Table) {
			t.Columns = slices.Clone(t.Columns)
			t.Columns[column].Type = as
		}
	}
	for name, c := range map[string]struct {
		frame func() draft
		want  string
	}{
		"a right answer": {honest, "the answer that the provider signed is right"},
		"a larger fine": {withTerms(func(d *draft) { d.Terms.Fine, d.Amount = decimal.NewFromInt(50000), decimal.NewFromInt(50000) }),
			"signed other terms"},
		"an audit cost": {withTerms(func(d *draft) {
			d.Terms.Mode, d.Terms.AuditCost, d.Amount = record.Sample, decimal.NewFromInt(1), decimal.NewFromInt(501)
		}), "signed other terms"},
		"another currency":  {withTerms(func(d *draft) { d.Terms.Currency = "BTC" }), "signed other terms"},
		"another provider":  {withTerms(func(d *draft) { d.Answer.Provider = "honest" }), "signed other terms"},
		"another contract":  {withTerms(func(d *draft) { d.Query.Contract.Name = "dearer" }), "signed other terms"},
		"a replayed answer": {withTerms(func(d *draft) { d.Query.UID = "again" }), "signed this answer for another query"},
		"the owner's own key": {func() draft {
			stranger := newOwner(t)
			return stranger.lie(stranger.publish(10, 1))
		}, "signed with another key"},
		"an edited note": {with(func(d *draft) { d.Answer.Signed.Note = strings.Replace(d.Answer.Signed.Note, `"at":"2`, `"at":"3`, 1) }),
			"its signature is wrong"},
		"holdings in place of an answer": {with(func(d *draft) { d.Answer.Signed.Note = string(d.Grounds.Tables[0].Note) }),
			"what is signed is something else"},
		"other rows in the answer": {with(func(d *draft) { d.claimed[0][0] = value.Int(7) }), "signed other rows"},
		"no rows in the answer":    {with(func(d *draft) { d.claimed = nil }), "signed other rows"},
		"other rows in the table": {with(func(d *draft) { d.columns = o.columnsOf(others, []int{0}) }),
			"not those that the provider signed for"},
		"a row said to be dead": {with(func(d *draft) { d.columns = append([]byte(`{"table":0,"dead":[[1,5]]}`+"\n"), d.columns...) }),
			"dead rows of table orders"},
		"another version's signed table": {with(func(d *draft) {
			other := o.accuse(others, total, nil)
			d.Grounds, d.columns = other.Grounds, other.columns
		}), "another table, or another snapshot"},
		"another snapshot": {with(describing(func(t *plan.Table) { t.Snapshot++ })), "not what the query means"},
		"SQL for another snapshot than the root's": {func() draft {
			return o.accuse(orders, total, func(t *plan.Table) { t.Snapshot++ })
		}, "another table, or another snapshot"},
		"SQL for fewer rows than the root's": {func() draft {
			return o.accuse(orders, total, func(t *plan.Table) { t.Rows-- })
		}, "another table, or another snapshot"},
		"SQL for another type than the root's": {func() draft {
			return o.accuse(orders, total, retyping(0, value.Of(value.Bigint)))
		}, "another table, or another snapshot"},
		"an answer to another query": {with(func(d *draft) {
			other := o.accuse(orders, total+" WHERE total > 1", nil)
			d.Query.SQL, d.Answer.SQL = other.Query.SQL, other.Answer.SQL
		}), "not what the query means"},
		"the signed SQL with another meaning": {with(func(d *draft) { d.Query.SQL = "SELECT sum(total + 1) FROM orders" }),
			"not what the query means"},
		"false ranges": {func() draft { return o.accuse(orders, total, func(t *plan.Table) { t.Stats[0].Max = 9 }) }, "outside the range"},
		"false letters": {func() draft {
			return o.accuse(orders, "SELECT max(upper(buyer)) FROM orders", func(t *plan.Table) { t.Stats[1].Letters = "ab" })
		}, "outside the range"},
		"a false enum": {func() draft {
			enum := value.Type{Kind: value.Text, Meaning: value.Meaning{Class: value.Enum, Name: "tier", Labels: "{gold}"}}
			return o.accuse(orders, "SELECT count(DISTINCT buyer) FROM orders", retyping(1, enum))
		}, "not of the type"},
		"an array of what is no number": {func() draft {
			return o.accuse(orders, "SELECT count(buyer) FROM orders", retyping(1, value.ArrayOf(value.Of(value.Integer))))
		}, "not of the type"},
		"a kind that its name hides": {with(describing(retyping(0, value.Type{Kind: value.Float, Precision: 9}))), "not described as a signed"},
		"a meaning of another kind": {with(describing(retyping(0, value.Type{Kind: value.Integer, Meaning: value.PackedInterval.Meaning}))),
			"not described as a signed"},
		"names that differ only in case": {with(describing(func(t *plan.Table) {
			t.Columns = []value.Column{t.Columns[0], {Name: "TOTAL", Type: t.Columns[1].Type}}
		})), "not described as a signed"},
		"a cut bundle": {with(func(d *draft) { d.columns = d.columns[:bytes.IndexByte(d.columns, '\n')+1] }),
			"not those that the provider signed for"},
		"a reordered bundle": {with(func(d *draft) {
			first := bytes.IndexByte(d.columns, '\n') + 1
			d.columns = slices.Concat(d.columns[first:], d.columns[:first])
		}), "out of order"},
		"an honest read, called forged": {with(func(d *draft) { o.addRead(d, orders, nil) }), "the very ones that it signed for"},
		"an honest read with a row changed": {with(func(d *draft) {
			o.addRead(d, orders, func(rows []value.Row) []value.Row { return rows[1:] })
		}), "not those that the provider signed"},
		"an honest read against another digest": {with(func(d *draft) {
			o.addRead(d, orders, nil)
			d.Grounds.Read.Inclusions[0].Digest[0] ^= 1
		}), "not under the root"},
	} {
		if r, err := o.verify(o.seal(c.frame())); err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("%s: got %+v, %v; want %q", name, r, err, c.want)
		}
	}

	t.Run("with the signature left out, it is the owner's word", func(t *testing.T) {
		for _, frame := range []func() draft{
			with(func(d *draft) { d.claimed[0][0], d.Answer.Signed, d.Grounds, d.columns = value.Int(7), nil, nil, nil }),
			with(func(d *draft) { d.Grounds, d.columns = nil, nil }),
			with(func(d *draft) { d.Proof, d.Grounds, d.columns = record.Proof{Offence: record.AuditRefused}, nil, nil }),
			with(func(d *draft) { d.Proof = *(&record.Tampering{Missing: true}).Proof() }),
		} {
			if r, err := o.verify(o.seal(frame())); err != nil || r.IsProved || r.Finding != nil {
				t.Errorf("got %+v, %v", r, err)
			}
		}
	})
}

// addRead makes the grounds a signed read of the first block's totals. change may alter its rows.
func (o *owner) addRead(d *draft, p published, change func([]value.Row) []value.Row) {
	said, _ := attest.Peek[attest.Answer](attest.Note(d.Answer.Signed.Note))
	read := &signed.Read{Holding: d.Grounds.Tables[0].Holding}
	rows, err := value.Collect(func(sink value.Sink) (err error) {
		request := httpapi.ReadRequest{Query: said.Query, Root: said.Roots[0], Columns: []int{0}}
		read.Note, err = o.link.Notary.Read(o.t.Context(), request,
			value.Described(func([]value.Column) (value.Sink, error) { return sink, nil }))
		return err
	})
	servers.Must(o.t, err)
	holdings, err := o.link.Notary.Holdings(o.t.Context(), p.table.Remote.Name, httpapi.HoldingsRequest{
		Columns: p.table.Columns, MarksDeaths: true, Snapshot: 1, Ends: p.table.Ends,
	})
	servers.Must(o.t, err)
	var tree attest.Tree
	for _, block := range holdings.Blocks {
		tree.Append(block)
	}
	if change != nil {
		rows = change(rows)
	}
	var written bytes.Buffer
	servers.Must(o.t, evidence.NewColumnsWriter(&written).Read(0, value.Rows(rows)))
	read.Inclusions = []attest.Inclusion{tree.Prove(0, 0)}
	d.Grounds.Read, d.columns, d.Proof = read, written.Bytes(), *(&record.Tampering{}).Proof()
}

func TestASignedBundleFailsWithAnyLineCutOrMoved(t *testing.T) {
	o := newOwner(t)
	lines := bytes.SplitAfter(o.seal(o.lie(o.publish(twoBlocks, 1))), []byte("\n"))
	for at := range len(lines) - 1 {
		swapped := slices.Clone(lines)
		swapped[at], swapped[(at+1)%(len(lines)-1)] = swapped[(at+1)%(len(lines)-1)], swapped[at]
		for _, changed := range [][][]byte{lines[:at], slices.Delete(slices.Clone(lines), at, at+1), swapped} {
			if _, err := o.verify(bytes.Join(changed, nil)); err == nil {
				t.Errorf("a change at line %d passes", at)
			}
		}
	}
}

// FuzzFraming gives the reader bundles whose digests are right, as an owner's would be. None may convict an honest provider.
func FuzzFraming(f *testing.F) {
	o := newOwner(f)
	orders := o.publish(20, 1)
	for _, sql := range []string{total, "SELECT buyer, avg(total::float) FROM orders GROUP BY 1 ORDER BY 2", total + " WHERE total < 0"} {
		d := o.accuse(orders, sql, nil)
		for range 2 {
			header, err := json.Marshal(d.Header)
			servers.Must(f, err)
			claimed, err := json.Marshal(d.claimed)
			servers.Must(f, err)
			f.Add(header, claimed, d.columns)
			o.addRead(&d, orders, nil)
		}
	}
	f.Fuzz(func(t *testing.T, header, claimed, columns []byte) {
		d := draft{columns: columns}
		if json.Unmarshal(header, &d.Header) != nil || json.Unmarshal(claimed, &d.claimed) != nil || len(claimed) > 4<<10 {
			return
		}
		framer := *o
		framer.t = t
		if r, err := framer.verify(framer.seal(d)); err == nil && r.Finding != nil {
			t.Errorf("it is upheld: %+v", r)
		}
	})
}
