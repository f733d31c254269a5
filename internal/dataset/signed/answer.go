package signed

import (
	"context"

	"github.com/spotcheck-dev/spotcheck/internal/dataset/manifest"
	"github.com/spotcheck-dev/spotcheck/internal/provider"
	"github.com/spotcheck-dev/spotcheck/internal/provider/attest"
	"github.com/spotcheck-dev/spotcheck/internal/provider/httpapi"
	"github.com/spotcheck-dev/spotcheck/internal/sql/dialect"
	"github.com/spotcheck-dev/spotcheck/internal/sql/plan"
	"github.com/spotcheck-dev/spotcheck/internal/sql/value"
	"github.com/spotcheck-dev/spotcheck/internal/storage/record"
)

// Question is a query for a provider to answer and sign.
type Question struct {
	ID      string
	Terms   attest.Terms
	Dialect dialect.Name
	// Plan is nil for a Native query, which SQL then has. Version is nil if there is no dataset.
	Plan    *plan.Plan
	SQL     string
	Version *manifest.Version
	// Ended, if set, is called once the provider's database has done its work, which is before the signature comes.
	Ended func()
}

// Statement returns what a provider is sent for a plan, without the query's id, and the columns that it returns.
func Statement(p *plan.Plan, d dialect.Name) (sql string, columns []value.Column) {
	columns = make([]value.Column, len(p.Shape.Columns), len(p.Shape.Columns)+1)
	for i, c := range p.Shape.Columns {
		columns[i].Type = c.Type
	}
	if claiming, ok := p.Claiming[d]; ok {
		return claiming, append(columns, value.Column{Type: value.Of(value.Boolean)})
	}
	return p.SQL[d], columns
}

// Asking is a provider that runs one question's statement with a signature, and any other as usual.
type Asking struct {
	provider.Provider
	// Signed is set once the answer has come whole, with the right signature.
	Signed *record.Signed

	signer   *Provider
	question Question
	sql      string
	columns  []value.Column
}

// Asking returns a provider through which to ask a question.
func (p *Provider) Asking(unsigned provider.Provider, q Question) *Asking {
	a := &Asking{Provider: unsigned, signer: p, question: q, sql: q.SQL}
	if q.Plan != nil {
		a.sql, a.columns = Statement(q.Plan, q.Dialect)
	}
	return a
}

// Query implements provider.Provider.
func (a *Asking) Query(ctx context.Context, sql string, receive value.Receiver) error {
	if sql != a.sql {
		return a.Provider.Query(ctx, sql, receive)
	}
	begun := false
	try := func() error {
		return a.ask(ctx, func(columns []value.Column) (value.Sink, error) {
			begun = true
			return receive(columns)
		})
	}
	err := try()
	if provider.CodeOf(err) != httpapi.Stale {
		return err
	}
	// The provider has restarted, or a table has been loaded again.
	a.signer.agreed.Remove(a.question.Terms.Digest())
	for _, t := range a.tables() {
		a.signer.tableOf(t).views.Remove(a.question.Version.View())
	}
	if !begun {
		err = try()
	}
	if provider.CodeOf(err) == httpapi.Stale {
		return &provider.Error{Fault: provider.Unreachable, Message: err.Error()}
	}
	return err
}

func (a *Asking) tables() (tables []*manifest.Table) {
	if q := a.question; q.Version != nil {
		for _, use := range q.Plan.Tables {
			tables = append(tables, q.Version.Table(use.Name.Name))
		}
	}
	return tables
}

func (a *Asking) ask(ctx context.Context, receive value.Receiver) error {
	p, q := a.signer, a.question
	request := httpapi.Signing{Query: q.ID, Terms: q.Terms.Digest(), Columns: a.columns}
	if _, isAgreed := p.agreed.Get(request.Terms); !isAgreed {
		if _, err := p.Propose(ctx, q.Terms); err != nil {
			return err
		}
	}
	for _, t := range a.tables() {
		found, err := p.viewOf(ctx, q.Version, t)
		if err == nil {
			err = p.store(ctx, q.Version, found)
		}
		if err != nil {
			return err
		}
		request.Roots = append(request.Roots, found.root)
	}
	sql, rows, types := provider.Tagged(q.ID, a.sql), attest.NewRowsHash(), a.columns
	signed, err := p.notary.Answer(ctx, sql, request, func(described []value.Column) (value.Sink, error) {
		if types == nil {
			types = described
		}
		sink, err := receive(described)
		if err != nil {
			return nil, err
		}
		return value.Expect(types, rows.Before(sink))(described)
	}, func() {
		if q.Ended != nil {
			q.Ended()
		}
	})
	if err != nil {
		return err
	}
	said, err := attest.Open[attest.Answer](signed, p.key)
	want := attest.Answer{
		Terms: request.Terms, Roots: request.Roots, Query: q.ID, Dialect: q.Dialect, SQL: attest.Sum(sql), Types: attest.SumTypes(types),
		Rows: rows.Sum(),
	}
	if err == nil && !said.IsOf(want) {
		err = errOtherStatement
	}
	if err != nil {
		return badSignature("its answer", err)
	}
	a.Signed = &record.Signed{Note: string(signed), Key: p.key.String()}
	return nil
}
