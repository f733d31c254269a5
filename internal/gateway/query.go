package gateway

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"sync/atomic"
	"time"

	"github.com/jackc/pgx/v5/pgproto3"

	"github.com/spotcheck-dev/spotcheck/api/reasons"
	"github.com/spotcheck-dev/spotcheck/internal/gateway/pgtypes"
	"github.com/spotcheck-dev/spotcheck/internal/sql/finish"
	"github.com/spotcheck-dev/spotcheck/internal/sql/value"
	"github.com/spotcheck-dev/spotcheck/internal/storage/record"
	"github.com/spotcheck-dev/spotcheck/internal/storage/results"
	"github.com/spotcheck-dev/spotcheck/verifier"
)

// queryTimeout is how long a provider may take to answer, the same as an OutsourcedQuery's default. statement_timeout can be shorter.
const queryTimeout = time.Hour

// result holds a statement's columns and rows.
type result struct {
	columns []pgtypes.Column
	rows    value.Stream
	// free, if set, must be called once the rows are no longer needed.
	free func()
}

func (r result) close() {
	if r.free != nil {
		r.free()
	}
}

func (c *session) queryOf(s *statement, arguments []value.Value) record.Query {
	_, zone := c.settings.timeZone()
	return record.Query{
		Contract: c.contract, SQL: s.sql, Parameters: arguments, ParameterKinds: s.kinds, Verification: c.settings.verification(),
		Asker: c.asker, TimeZone: zone, Began: c.transaction.began, Timeout: queryTimeout,
	}
}

func versionOf(t record.Terms) string {
	if t.Dataset == nil {
		return ""
	}
	return t.Dataset.Version
}

// revalidate fails if a prepared statement's columns are no longer those that its client was told of. It comes before any provider
// is asked, so that costs nothing.
func (c *session) revalidate(ctx context.Context, s *statement, terms record.Terms) error {
	if !s.isPrepared || s.version == versionOf(terms) {
		return nil
	}
	columns, _, err := c.describeUnder(ctx, s, terms)
	if err != nil {
		return err
	}
	if !slices.EqualFunc(columns, s.columns, func(a, b pgtypes.Column) bool { return a.Name == b.Name && a.OID == b.OID }) {
		return errRetyped
	}
	s.version = versionOf(terms)
	return nil
}

func columnsOf(columns []value.Column) []pgtypes.Column {
	described := make([]pgtypes.Column, len(columns))
	for i, column := range columns {
		described[i] = pgtypes.ColumnOf(column)
	}
	return described
}

func (c *session) describeQuery(ctx context.Context, s *statement) (columns []pgtypes.Column, parameters []uint32, err error) {
	terms, _, err := c.terms(ctx)
	if err != nil {
		return nil, nil, err
	}
	s.version = versionOf(terms)
	return c.describeUnder(ctx, s, terms)
}

func (c *session) describeUnder(ctx context.Context, s *statement, terms record.Terms) (_ []pgtypes.Column, parameters []uint32, _ error) {
	compiled, err := c.Verifier.Describe(ctx, c.queryOf(s, nil), terms)
	if err != nil {
		return nil, nil, err
	}
	for _, p := range compiled.Parameters {
		t := value.Type{Kind: p.Kind, Meaning: value.Meaning{Class: p.Class}}
		if p.IsArray {
			t = value.ArrayOf(t)
		}
		parameters = append(parameters, pgtypes.OIDOf(t))
	}
	return columnsOf(finish.Columns(compiled.Shape.Columns, compiled.Shape.Finish)[:compiled.Shape.Visible]), parameters, nil
}

// run runs a query of the dataset or of the catalogue.
func (c *session) run(ctx context.Context, s *statement, arguments []value.Value) (result, error) {
	if s.destination == toCatalog {
		return c.askCatalog(ctx, s, arguments)
	}
	return c.askProvider(ctx, s, arguments)
}

// askProvider returns once the answer is on record, and any check of it has its verdict.
func (c *session) askProvider(ctx context.Context, s *statement, arguments []value.Value) (result, error) {
	began := time.Now()
	c.settings.forgetLastQuery()
	terms, freshness, err := c.terms(ctx)
	if err == nil {
		err = cmp.Or(c.requireAskable(terms), c.revalidate(ctx, s, terms))
	}
	if err != nil {
		return result{}, err
	}
	var latest atomic.Pointer[verifier.Progress]
	order := verifier.Order{
		Query: c.queryOf(s, arguments), Terms: &terms, Freshness: freshness, Deadline: began.Add(queryTimeout), Interactive: true,
		KeepsSnapshot: c.transaction.snapshot != nil && c.transaction.isBlock(),
	}
	c.socket.watch()
	answered, err := c.Verifier.Run(ctx, order, func(p verifier.Progress) { latest.Store(&p) })
	c.socket.unwatch()
	if answered.Commit != nil {
		c.settings.queryID = answered.Commit.Query.Name
	}
	if cancelled, ok := errors.AsType[*clientError](err); ok && answered.Commit != nil {
		return result{}, failure(cancelled.code, "%s", cancelled.message).
			withHint("The check goes on. " + latest.Load().Message + " " + c.explainHint())
	} else if err != nil {
		return result{}, err
	}
	c.Host.Concluded(ctx, answered, time.Since(began))
	receipt := answered.Receipt
	c.settings.verdict = string(receipt.Verdict)
	c.reportAge(answered.Commit.Age)
	if err := c.reportVerdict(answered); err != nil {
		return result{}, err
	}
	// The rows may be fetched long after this statement's context has ended.
	stored := results.Shown(context.WithoutCancel(ctx), c.Store, *receipt.Result)
	return result{columns: columnsOf(receipt.Result.Shown()), rows: stored}, nil
}

// reportAge warns the client if a table could not be followed. age may be nil.
func (c *session) reportAge(age *record.DataAge) {
	if age == nil {
		return
	}
	if c.settings.dataAge = fmt.Sprintf("%.0fs", age.Of.Seconds()); age.Warning != "" {
		c.warn(failure(warning, "this answer may be out of date: %s", age.Warning))
	}
}

func (c *session) explainHint() string {
	return "kubectl spotcheck explain -n " + c.contract.Namespace + " " + c.settings.queryID
}

// reportVerdict warns the client if the answer was replaced or is unverified. It returns an error if there is no answer to give.
func (c *session) reportVerdict(answered record.Case) error {
	receipt := answered.Receipt
	switch {
	case receipt.Verdict == record.Failed && answered.Commit.Failure.Code != "":
		return failure(answered.Commit.Failure.Code, "%s", answered.Commit.Failure.Message)
	case receipt.Fault != nil:
		c.warn(failure(warning, "a provider was caught cheating: %s", receipt.Message))
		return failure(receipt.Fault.Code, "%s", receipt.Fault.Message)
	case receipt.Verdict == record.Failed:
		code := systemError
		if answered.Commit.Failure.Reason == reasons.ResultTooLarge {
			code = limitExceeded
		}
		return failure(code, "%s", receipt.Message).withHint("The reason is " + string(answered.Commit.Failure.Reason) + ".")
	case receipt.Result == nil:
		return failure(noRightAnswer, "%s, and there is no right answer to give: %s", receipt.Verdict, receipt.Message).withHint(c.explainHint())
	case receipt.Verdict == record.Cheated:
		c.warn(failure(warning, "a provider was caught cheating: %s", receipt.Message))
	case receipt.Verdict == record.Inconclusive || receipt.Verdict == record.Disputed:
		c.warn(failure(warning, "this answer is not verified (%s): %s", receipt.Verdict, receipt.Message))
	}
	return nil
}

func (c *session) warn(e *clientError) { c.notice(e.withHint(c.explainHint())) }

func (c *session) notice(e *clientError) { c.send((*pgproto3.NoticeResponse)(e.response("WARNING"))) }
