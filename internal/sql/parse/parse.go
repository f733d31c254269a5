// Package parse turns SQL text into PostgreSQL's parse trees, within limits on its size. It also splits scripts, walks parse trees,
// and screens Native queries. It knows nothing of tables or types.
//
// It may import sql/plan and sql/dialect.
package parse

import (
	"errors"
	"fmt"
	"strings"
	"sync"
	"unicode/utf8"

	pg "github.com/pganalyze/pg_query_go/v6"
	"github.com/pganalyze/pg_query_go/v6/parser"

	"github.com/spotcheck-dev/spotcheck/internal/sql/plan"
)

// Limits on a query's text, far above what a report needs.
const (
	MaxQueryBytes = 64 << 10
	// maxOperators limits the depth of the parse tree. The parser recurses in C, where a stack overflow would end the process.
	maxOperators = 3000
)

// CheckText refuses text that is too long, holds a NUL byte, or is not UTF-8.
func CheckText(query string) error {
	switch {
	case len(query) > MaxQueryBytes:
		return &plan.Refusal{Reason: fmt.Sprintf("the query is %d bytes long, and the limit is %d", len(query), MaxQueryBytes)}
	case strings.ContainsRune(query, 0) || !utf8.ValidString(query):
		return &plan.Refusal{Reason: "the query holds a NUL byte, or is not UTF-8"}
	}
	return nil
}

func checkOperators(query string) error {
	if len(query) <= maxOperators {
		return nil
	}
	scanned, err := pg.Scan(query)
	if err != nil {
		return syntaxError(query, err)
	}
	operators := 0
	for _, token := range scanned.GetTokens() {
		switch token.GetToken() {
		case pg.Token_IDENT, pg.Token_ICONST, pg.Token_FCONST, pg.Token_SCONST, pg.Token_ASCII_44, pg.Token_ASCII_46, pg.Token_ASCII_41:
		default:
			operators++
		}
	}
	if operators > maxOperators {
		return &plan.Refusal{Reason: fmt.Sprintf("the query has %d keywords and operators, and the limit is %d", operators, maxOperators)}
	}
	return nil
}

// Script parses statements of any kind, within the limits on a query. Its error is a *plan.Refusal.
func Script(query string) ([]*pg.RawStmt, error) {
	if err := CheckText(query); err != nil {
		return nil, err
	}
	if err := checkOperators(query); err != nil {
		return nil, err
	}
	parsed, err := pg.Parse(query)
	if err != nil {
		return nil, syntaxError(query, err)
	}
	return parsed.GetStmts(), nil
}

// Deparse writes a parsed statement as SQL.
func Deparse(statement *pg.Node) (string, error) {
	return pg.Deparse(&pg.ParseResult{Version: parserVersion(), Stmts: []*pg.RawStmt{{Stmt: statement}}})
}

var parserVersion = sync.OnceValue(func() int32 {
	nothing, _ := pg.Parse("") // it cannot fail
	return nothing.GetVersion()
})

// Select parses a query that must be exactly one SELECT. Its error is a *plan.Refusal.
func Select(query string) (*pg.SelectStmt, error) {
	statements, err := Script(query)
	if err != nil {
		return nil, err
	}
	for _, statement := range statements {
		if statement.GetStmt().GetSelectStmt() == nil {
			return nil, notSelect(query, statement.GetStmtLocation())
		}
	}
	if len(statements) != 1 {
		return nil, &plan.Refusal{Reason: fmt.Sprintf("a query must be one SELECT, and this has %d statements", len(statements))}
	}
	return statements[0].GetStmt().GetSelectStmt(), nil
}

// notSelect returns the refusal of a statement that is not a SELECT. It names the statement by its first keywords.
func notSelect(query string, offset int32) error {
	scanned, err := pg.Scan(query)
	if err != nil {
		return syntaxError(query, err)
	}
	var words []string
	for _, token := range scanned.GetTokens() {
		if token.GetStart() < offset || len(words) == 0 && token.GetKeywordKind() == pg.KeywordKind_NO_KEYWORD {
			continue
		}
		if token.GetKeywordKind() == pg.KeywordKind_NO_KEYWORD || len(words) == 2 {
			break
		}
		if len(words) == 0 {
			offset = token.GetStart()
		}
		words = append(words, strings.ToUpper(query[token.GetStart():token.GetEnd()]))
	}
	return plan.RefusalAt(query, int(offset), plan.ReadOnly, strings.Join(words, " ")+" is not supported: a query must be one SELECT")
}

func syntaxError(query string, err error) error {
	var syntax *parser.Error
	if !errors.As(err, &syntax) || syntax.Cursorpos < 1 {
		return &plan.Refusal{Reason: err.Error(), Code: plan.SyntaxError}
	}
	characters := []rune(query)
	return plan.RefusalAt(query, len(string(characters[:min(syntax.Cursorpos-1, len(characters))])), plan.SyntaxError, syntax.Message)
}

// Fingerprint is the same for queries that differ only in their constants, parameters, aliases, spacing and case.
// Call it only on a query that Script accepts.
func Fingerprint(query string) string {
	fingerprint, _ := pg.Fingerprint(query) // it fails only if the query does not parse
	return fingerprint
}
