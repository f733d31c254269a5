package gateway

import (
	"context"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/jackc/pgx/v5/pgtype"
	pg "github.com/pganalyze/pg_query_go/v6"

	"github.com/spotcheck-dev/spotcheck/internal/gateway/catalog"
	"github.com/spotcheck-dev/spotcheck/internal/gateway/pgtypes"
	"github.com/spotcheck-dev/spotcheck/internal/sql/parse"
	"github.com/spotcheck-dev/spotcheck/internal/sql/plan"
	"github.com/spotcheck-dev/spotcheck/internal/sql/value"
)

const syntaxError = plan.SyntaxError

// destination says what answers a statement. An empty statement goes nowhere.
type destination int

const (
	nowhere destination = iota
	toProvider
	toCatalog
	toSession
)

// statement is one SQL statement from a client.
type statement struct {
	sql string
	// offset is its position in the client's text, in characters, or -1 if the gateway generated it.
	offset      int
	destination destination
	// command is the parse tree of a statement that goes to the session.
	command *pg.Node

	// isPrepared is set once its parameters and columns have been described to the client. They must not change after that.
	isPrepared bool
	parameters []uint32
	// used is how many parameters the SQL refers to. A client may declare more.
	used int
	// kinds holds the kinds that the client declared for the parameters.
	kinds   []value.Kind
	columns []pgtypes.Column
	// version is that of the dataset whose tables gave those columns.
	version string
}

// Every query of the catalogue or the session contains one of catalogWords.
var catalogWords = []string{"pg_", "information_schema", "current_", "user", "version", "regc", "regt", "regn", "regp", "set_config", "u&"}

// isPlainQuery recognises an ordinary query without parsing it. That saves a parse, since the compiler parses it anyway.
func isPlainQuery(sql string) bool {
	const space = " \t\r\n"
	lower := strings.ToLower(strings.TrimRight(sql, ";"+space))
	if strings.Contains(lower, ";") || slices.ContainsFunc(catalogWords, func(word string) bool { return strings.Contains(lower, word) }) {
		return false
	}
	words := strings.Fields(lower)
	return len(words) > 2 && (words[0] == "select" || words[0] == "with") && slices.Contains(words[:len(words)-1], "from")
}

// split cuts a script into statements. An empty script gives one empty statement.
func split(script string) (statements []*statement, err error) {
	if isPlainQuery(script) {
		return []*statement{{sql: strings.TrimRight(script, "; \t\r\n"), destination: toProvider}}, nil
	}
	parsed, err := parse.Script(script)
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
		s.destination, s.command = toSession, node
	case catalog.Handles(query):
		s.destination = toCatalog
	default:
		s.destination = toProvider
	}
}

// inner returns the statement for the query inside a command such as COPY or DECLARE.
func (s *statement) inner(query *pg.Node) (*statement, error) {
	if query.GetSelectStmt() == nil {
		return nil, errWrite(query)
	}
	sql, err := parse.Deparse(query)
	inner := &statement{sql: sql, offset: -1, parameters: s.parameters, kinds: s.kinds}
	inner.route(query)
	return inner, err
}

// describe sets a statement's columns, and infers the types of the parameters that the client did not declare.
func (c *session) describe(ctx context.Context, s *statement) (err error) {
	if c.transaction.state == inFailure && s.command.GetTransactionStmt() == nil && s.destination != nowhere {
		return errAborted
	}
	var inferred []uint32
	switch s.destination {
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
