package parse

import (
	"strings"

	pg "github.com/pganalyze/pg_query_go/v6"
)

// Split cuts a script into queries: at semicolons, and before a SELECT that starts a line and cannot belong to the query above.
func Split(script string) (queries []string, err error) {
	scanned, err := pg.Scan(script)
	if err != nil {
		return nil, syntaxError(script, err)
	}
	start, end := -1, 0
	cut := func() {
		if start >= 0 {
			queries, start = append(queries, script[start:end]), -1
		}
	}
	for _, token := range scanned.GetTokens() {
		switch token.GetToken() {
		case pg.Token_SQL_COMMENT, pg.Token_C_COMMENT:
			continue
		case pg.Token_ASCII_59:
			cut()
			continue
		case pg.Token_SELECT, pg.Token_WITH:
			if start >= 0 && strings.Contains(script[end:token.GetStart()], "\n") {
				if _, err := Select(script[start:end]); err == nil {
					cut()
				}
			}
		}
		end = int(token.GetEnd())
		if start < 0 {
			start = int(token.GetStart())
		}
	}
	cut()
	return queries, nil
}
