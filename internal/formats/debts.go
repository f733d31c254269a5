package formats

import (
	"github.com/spotcheck-dev/spotcheck/internal/sql/value"
	"github.com/spotcheck-dev/spotcheck/internal/storage/record"
)

// AnswerWithAddress gives an Original answer the address that it lacks, if its provider is still reached with the same login.
func AnswerWithAddress(a record.Answer, login, address string) record.Answer {
	if a.Address == "" && a.Login == login {
		a.Address = address
	}
	return a
}

// DistinctDraws converts an Original sample, which repeats a row for each of its draws. In the result each row is there once,
// and only the last column, of ids, lists every draw.
func DistinctDraws(cells value.Columns, draws int) (value.Columns, error) {
	ids := len(cells) - 1
	distinct, seen := make(value.Columns, ids), map[string]bool{}
	err := cells.Rows(draws)(func(row value.Row) error {
		if id := row[ids].Text; !seen[id] {
			seen[id] = true
			distinct.Add(row)
		}
		return nil
	})
	return append(distinct, cells[ids]), err
}
