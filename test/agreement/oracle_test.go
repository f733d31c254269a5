package agreement

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"net/url"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/jackc/pgx/v5/pgconn"
	"github.com/shopspring/decimal"

	"github.com/spotcheck-dev/spotcheck/internal/gateway/pgtypes"
	"github.com/spotcheck-dev/spotcheck/internal/provider"
	"github.com/spotcheck-dev/spotcheck/internal/sql/dialect"
	"github.com/spotcheck-dev/spotcheck/internal/sql/finish"
	"github.com/spotcheck-dev/spotcheck/internal/sql/plan"
	"github.com/spotcheck-dev/spotcheck/internal/sql/value"
)

// asPostgres returns PostgreSQL's own answer to a query as it was written.
func (w *world) asPostgres(t *testing.T, sql string) ([]value.Row, error) {
	ctx, cancel := context.WithTimeout(t.Context(), *queryTimeout)
	defer cancel()
	return value.Collect(func(sink value.Sink) error {
		return w.inZone(ctx, sql, func(columns []value.Column) (value.Sink, error) {
			return func(row value.Row) error {
				for i, cell := range row { // infinity and NaN stay as they are
					if kind := columns[i].Type.Kind; !cell.Valid || kind == value.Numeric || kind == value.Opaque {
						continue
					}
					if parsed, err := value.Parse(columns[i].Type, cell.Text); err == nil {
						row[i] = parsed
					}
				}
				return sink(row)
			}, nil
		})
	})
}

// inZone runs a query in a session with the world's zone.
func (w *world) inZone(ctx context.Context, sql string, receive value.Receiver) error {
	if w.zone == "" {
		return w.plain.Query(ctx, sql, receive)
	}
	c, err := pgconn.Connect(ctx, w.plainURL+"&timezone="+url.QueryEscape(w.zone))
	if err != nil {
		return err
	}
	defer c.Close(ctx)
	result := c.ExecParams(ctx, sql, nil, nil, nil, nil).Read()
	if refusal, ok := errors.AsType[*pgconn.PgError](result.Err); ok {
		return &provider.Error{Fault: provider.Rejected, Code: refusal.Code, Message: refusal.Message}
	}
	columns := make([]value.Column, len(result.FieldDescriptions))
	for i, field := range result.FieldDescriptions {
		columns[i].Type = value.Of(cmp.Or(pgtypes.ByOID(field.DataTypeOID).Kind, value.Opaque))
		if kind := columns[i].Type.Kind; kind == value.Interval || kind == value.TimeOfDay {
			columns[i].Type = value.Of(value.Opaque)
		}
	}
	sink, err := receive(columns)
	for _, cells := range result.Rows {
		row := make(value.Row, len(cells))
		for i, cell := range cells {
			row[i] = value.Value{Text: string(cell), Valid: cell != nil}
		}
		err = cmp.Or(err, sink(row))
	}
	return cmp.Or(result.Err, err)
}

// shownInZone rewrites arrays and ranges of instants as the gateway does.
func (w *world) shownInZone(compiled *plan.Plan, rows []value.Row) []value.Row {
	zone, _, _ := value.LoadZone(w.zone)
	for i, c := range finish.Columns(compiled.Shape.Columns, compiled.Shape.Finish)[:compiled.Shape.Visible] {
		if column := pgtypes.ColumnOf(c); zone != nil && column.Kind != value.Timestamptz {
			for _, row := range rows {
				if row[i].Valid && column.HoldsInstants {
					row[i].Text = value.MoveToZone(row[i].Text, zone)
				}
			}
		}
	}
	return rows
}

func codeOf(err error) plan.Code {
	if failure, ok := errors.AsType[*provider.Error](err); ok {
		return plan.Code(failure.Code)
	}
	return ""
}

// strictness is how much of PostgreSQL's answer a query settles.
type strictness int

const (
	// sameErrors is for a query whose rows depend on ties or on last digits.
	sameErrors strictness = iota
	sameRows
	sameOrder
)

// likeSource holds what the providers made of a query against plain PostgreSQL, errors included.
func (w *world) likeSource(t *testing.T, sql string, compiled *plan.Plan, o outcome, s strictness) error {
	want, err := w.asPostgres(t, sql)
	// The generator does not know all of PostgreSQL's rules, such as that make_date takes no bigint.
	if strings.HasPrefix(string(codeOf(err)), "42") || err != nil && strings.Contains(err.Error(), "and offset type") {
		w.illTyped++
		return nil
	} else if err != nil {
		isAlike := func(f plan.Fault) bool { return standsFor(f, codeOf(err)) }
		if len(o.faults) == 0 && !slices.ContainsFunc(compiled.Faults, isAlike) {
			return fmt.Errorf("it cannot fail, as PostgreSQL does: %.200w", err)
		} else if len(o.faults) == 0 && !w.failsInPlanning(t, sql) {
			return fmt.Errorf("%w: it has an answer, where PostgreSQL fails: %.200w", errUnmet, err)
		}
		for d, fault := range o.faults {
			// Which of several errors comes first is left open.
			if fault.Code != plan.NotSupported && !slices.ContainsFunc(compiled.Faults, isAlike) {
				return fmt.Errorf("%s fails with %s, %w, and PostgreSQL with %.200w", d, fault.Code, fault, err)
			}
		}
		return nil
	}
	if s == sameErrors || len(o.answered) == 0 && mayFailAlone(o.faults) {
		return nil
	}
	// PostgreSQL leaves open which rows an expression is computed for, so one engine may meet an error that another does not.
	if len(o.answered) == 0 {
		return fmt.Errorf("%w: it fails, where PostgreSQL has an answer: %v", errUnmet, o.faults)
	}
	return likePostgres(sql, compiled, w.shownInZone(compiled, visible(compiled, o.right)), want, s == sameOrder)
}

// errUnmet is for a query that can raise an error, and does so only here or only at PostgreSQL.
var errUnmet = errors.New("only one side meets an error")

// leavesWorkOpen matches the constructs under which PostgreSQL does not say whether an expression is computed for a row.
var leavesWorkOpen = regexp.MustCompile(`\b(AND|OR|BETWEEN|IN|ANY|ALL|JOIN|HAVING|LIMIT|OFFSET|FETCH|OVER)\b|` +
	`coalesce\(\d|FROM \(|EXISTS \(|\) [<>=]+ \(|x\d+, \w+ x\d`)

// standsFor reports whether a fault is raised where PostgreSQL raises a code. Spotcheck's limits on times and numbers come before its own.
func standsFor(f plan.Fault, code plan.Code) bool {
	return f.Code == code || f.Code == plan.NotSupported && slices.Contains([]plan.Code{"22003", "22007", "22008", "22009", "22023"}, code)
}

// failsInPlanning reports whether PostgreSQL fails on a constant, before it knows whether any row needs that constant.
func (w *world) failsInPlanning(t *testing.T, sql string) bool {
	_, err := w.asPostgres(t, "EXPLAIN "+sql)
	return err != nil
}

// mayFailAlone is true of one of Spotcheck's own limits, and of a pattern that ends in its escape character.
// PostgreSQL notices that only if a match gets so far.
func mayFailAlone(faults map[dialect.Name]*plan.Fault) bool {
	code := faults[dialect.Reference].Code
	return code == plan.NotSupported || code == plan.InvalidEscape
}

// cancelsOut matches the aggregates that PostgreSQL computes in floats, so that an exact zero comes out as its rounding error.
var cancelsOut = regexp.MustCompile(`\b(corr|covar_\w+|regr_\w+)\(`)

// likePostgres compares an answer with PostgreSQL's. Numbers may differ past their 16th digit, and floats in their last few.
func likePostgres(sql string, compiled *plan.Plan, got, want []value.Row, ordered bool) error {
	shown := finish.Columns(compiled.Shape.Columns, compiled.Shape.Finish)
	same := func(a, b value.Row) bool {
		for i := range a {
			isNoise := cancelsOut.MatchString(sql) && shown[i].Type.Kind == value.Float && a[i].Text == "0" && b[i].Valid &&
				math.Abs(b[i].Float64()) < 1e-15
			if !isNoise && !sameCell(shown[i].Type, compiled.Shape.Tolerance != nil, strings.Contains(sql, "power("), a[i], b[i]) {
				return false
			}
		}
		return true
	}
	left := slices.Clone(want)
	for _, row := range got {
		at := slices.IndexFunc(left, func(other value.Row) bool { return same(row, other) })
		if at < 0 || ordered && at > 0 {
			return fmt.Errorf("not PostgreSQL's answer: %.600s; first astray: %.200q", difference(got, want), row)
		}
		left = slices.Delete(left, at, at+1)
	}
	if len(left) > 0 {
		return fmt.Errorf("not PostgreSQL's answer: %.600s", difference(got, want))
	}
	return nil
}

func sameCell(t value.Type, isInexact, isPower bool, got, want value.Value) bool {
	switch {
	case got == want:
		return true
	case got.Valid != want.Valid:
		return false
	case t.Kind == value.Float && isInexact: // agreed has already checked PostgreSQL against the error bound
		return true
	case t.Kind == value.Float:
		return math.Abs(got.Float64()-want.Float64()) <= 1e-13*math.Abs(want.Float64())
	case t.Kind.IsExact():
		a, errA := decimal.NewFromString(got.Text)
		b, errB := decimal.NewFromString(want.Text)
		if errA != nil || errB != nil {
			return false
		}
		// PostgreSQL 15 gives a whole power 16 places, where later releases, and Spotcheck, give it 16 digits.
		return a.Sub(b).Abs().LessThanOrEqual(b.Abs().Shift(-15)) || isPower && b.Exponent() == -16 && a.Round(16).Equal(b)
	default:
		return false
	}
}
