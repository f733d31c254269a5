package gateway

import (
	"context"
	"regexp"
	"strings"
	"unicode/utf8"

	"github.com/jackc/pgx/v5/pgtype"
	pg "github.com/pganalyze/pg_query_go/v6"

	"github.com/spotcheck-dev/spotcheck/internal/gateway/catalog"
	"github.com/spotcheck-dev/spotcheck/internal/gateway/pgtypes"
	"github.com/spotcheck-dev/spotcheck/internal/sql/compiler"
	"github.com/spotcheck-dev/spotcheck/internal/sql/value"
)

const syntaxError = compiler.SyntaxError

// destination is who answers a statement.
type destination int

const (
	nobody destination = iota
	toProvider
	toCatalog
	toSession
)

// statement is one statement of a client's.
type statement struct {
	sql string
	// offset is how many characters of the client's text came before it, or -1 if the client did not write it.
	offset int
	goes   destination
	// command is set for one that the session answers.
	command *pg.Node

	// isPrepared says that the client has been told its parameters and its columns, which must then stay as they are.
	isPrepared bool
	parameters []uint32
	// used is how many parameters it uses. A client may declare more.
	used int
	// kinds has those that the client gave its parameters.
	kinds   []value.Kind
	columns []pgtypes.Column
}

var (
	plainQuery = regexp.MustCompile(`(?is)^\s*(select|with)\s[^;]*\bfrom\s[^;]*;?\s*$`)
	// catalogWords are in every question about the catalogue or the session.
	catalogWords = []string{"pg_", "information_schema", "current_", "user", "version", "regc", "regt", "regn", "regp", "set_config", "u&"}
)

// isPlainQuery spares the commonest statement one parse: the compiler will make its own.
func isPlainQuery(sql string) bool {
	lower := strings.ToLower(sql)
	for _, word := range catalogWords {
		if strings.Contains(lower, word) {
			return false
		}
	}
	return plainQuery.MatchString(lower)
}

// split cuts a script into statements. One with none has a single empty one.
func split(script string) (statements []*statement, err error) {
	if isPlainQuery(script) {
		return []*statement{{sql: strings.TrimRight(script, "; \t\r\n"), goes: toProvider}}, nil
	}
	parsed, err := compiler.ParseScript(script)
	if err != nil {
		return nil, err
	}
	for _, raw := range parsed {
		start, end := int(raw.GetStmtLocation()), int(raw.GetStmtLocation()+raw.GetStmtLen())
		if end == start {
			end = len(script)
		}
		s := &statement{sql: script[start:end], offset: utf8.RuneCountInString(script[:start])}
		s.route(raw.GetStmt())
		statements = append(statements, s)
	}
	if len(statements) == 0 {
		return []*statement{{}}, nil
	}
	return statements, nil
}

func (s *statement) route(node *pg.Node) {
	switch query := node.GetSelectStmt(); {
	case query == nil:
		s.goes, s.command = toSession, node
	case catalog.Answers(query):
		s.goes = toCatalog
	default:
		s.goes = toProvider
	}
}

// inner is the query inside a command such as COPY or DECLARE.
func (s *statement) inner(query *pg.Node) (*statement, error) {
	if query.GetSelectStmt() == nil {
		return nil, errWrite(query)
	}
	sql, err := compiler.Deparse(query)
	inner := &statement{sql: sql, offset: -1, parameters: s.parameters, kinds: s.kinds}
	inner.route(query)
	return inner, err
}

// describe finds a statement's columns, and the types of the parameters that the client gave none.
func (c *session) describe(ctx context.Context, s *statement) (err error) {
	if c.transaction == inFailure && s.command.GetTransactionStmt() == nil && s.goes != nobody {
		return errAborted
	}
	var inferred []uint32
	switch s.goes {
	case toProvider:
		s.columns, inferred, err = c.describeQuery(ctx, s)
	case toCatalog:
		s.columns, inferred, err = c.describeCatalog(ctx, s)
	case toSession:
		s.columns, inferred, err = c.describeCommand(ctx, s)
	}
	s.parameters = append(s.parameters, make([]uint32, max(0, len(inferred)-len(s.parameters)))...)
	for i, oid := range s.parameters {
		if oid == 0 || oid == pgtype.UnknownOID {
			s.parameters[i] = pgtype.TextOID
			if i < len(inferred) {
				s.parameters[i] = inferred[i]
			}
		}
	}
	s.used = len(inferred)
	return err
}
