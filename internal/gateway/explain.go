package gateway

import (
	"context"
	"fmt"
	"strings"

	pg "github.com/pganalyze/pg_query_go/v6"

	"github.com/spotcheck-dev/spotcheck/internal/gateway/pgtypes"
	"github.com/spotcheck-dev/spotcheck/internal/sql/value"
	"github.com/spotcheck-dev/spotcheck/internal/storage/record"
	"github.com/spotcheck-dev/spotcheck/verifier"
)

var explainColumns = []pgtypes.Column{textColumn("QUERY PLAN")}

// explain says what each provider would be sent, and how the answer would be checked. No provider is asked, and nothing is recorded.
func (c *session) explain(ctx context.Context, s *statement, command *pg.ExplainStmt, arguments []value.Value) (result, error) {
	if err := requirePlainExplain(command.GetOptions()); err != nil {
		return result{}, err
	}
	inner, err := s.inner(command.GetQuery())
	if err != nil {
		return result{}, err
	}
	lines := []string{"The gateway answers this itself, from its catalogue."}
	if inner.destination == toProvider {
		terms, _, err := c.terms(ctx)
		if err != nil {
			return result{}, err
		}
		query := c.queryOf(inner, arguments)
		preview, err := c.Verifier.Preview(ctx, query, terms)
		if err != nil {
			return result{}, preferClientError(err, inner)
		}
		lines = explanation(preview, query.Verification, terms)
	}
	rows := make([]value.Row, len(lines))
	for i, line := range lines {
		rows[i] = value.Row{value.String(line)}
	}
	return result{columns: explainColumns, rows: value.Rows(rows)}, nil
}

func requirePlainExplain(options []*pg.Node) error {
	for _, node := range options {
		option := node.GetDefElem()
		given := strings.ToLower(option.GetArg().GetString_().GetSval())
		switch name := option.GetDefname(); {
		case name == "analyze" && given != "false" && given != "off":
			return failure(notSupported, "EXPLAIN ANALYZE is not supported by the gateway").withHint("Use EXPLAIN, or time the query itself.")
		case name == "format" && given != "text":
			return failure(notSupported, "EXPLAIN has only the format TEXT here")
		}
	}
	return nil
}

func explanation(p verifier.Preview, verification record.Verification, t record.Terms) (lines []string) {
	switch {
	case t.Dataset == nil:
		lines = append(lines, "Reads: tables that the providers hold")
	case t.Snapshot.Number > 0:
		lines = append(lines, fmt.Sprintf("Reads: dataset %s, version %s, snapshot %d", t.Dataset.Name, t.Dataset.Version, t.Snapshot.Number))
	default:
		lines = append(lines, fmt.Sprintf("Reads: dataset %s, version %s", t.Dataset.Name, t.Dataset.Version))
	}
	for _, s := range p.Statements {
		if s.Problem != "" {
			lines = append(lines, fmt.Sprintf("Provider %s: would not be asked: %s", s.Provider, s.Problem))
		} else {
			lines = append(lines, fmt.Sprintf("Provider %s (%s): %s", s.Provider, s.Dialect, s.SQL))
		}
	}
	chance := "Checked: with probability " + t.Alpha.String()
	if verification != record.Random {
		chance = "Checked: always, since " + verificationSetting + " asks for that"
	}
	return append(lines, chance, "Check: "+checkOf(p, verification, t), strings.TrimSpace("Price: "+t.Price.String()+" "+t.Currency))
}

func checkOf(p verifier.Preview, verification record.Verification, t record.Terms) string {
	audit := "an audit of signed rows"
	if len(p.Columns) > 0 {
		audit += " (" + strings.Join(p.Columns, ", ") + ")"
	}
	escalation := fmt.Sprintf(", and then %s if that fails, or with probability %s if it passes", audit, t.AuditFloor)
	switch {
	case verification == record.AlwaysAudit:
		return audit
	case t.Dataset == nil:
		return "a second provider's answer"
	case t.Mode != record.Sample:
		return "a second provider's answer" + escalation
	case p.Unestimable != "":
		return audit + ", since no sample can estimate a query with " + p.Unestimable
	default:
		return fmt.Sprintf("a sample of %d rows%s", t.SampleSize, escalation)
	}
}
