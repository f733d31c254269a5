package server

import (
	"context"
	"errors"
	"regexp"

	"github.com/spotcheck-dev/spotcheck/internal/provider"
	"github.com/spotcheck-dev/spotcheck/internal/sql/value"
)

// isSelect matches the start of a statement that only reads. MySQL runs what is in a comment that starts with /*! or /*M!, and
// PostgreSQL's comments nest, so such comments do not count.
var isSelect = regexp.MustCompile(`(?i)^(?:\s|\(|--[ \t][^\r\n]*\r?\n|/\*[^*/!M][^*/]*\*/)*(?:SELECT|WITH|VALUES|TABLE)\b`)

// OnlySelects returns a database that refuses any other statement. One such as SET could make a session writable, or change what a
// later query means.
func OnlySelects(database provider.Provider) provider.Provider { return onlySelects{database} }

type onlySelects struct{ provider.Provider }

func (o onlySelects) Query(ctx context.Context, sql string, receive value.Receiver) error {
	if !isSelect.MatchString(sql) {
		return errors.New("only SELECT is allowed")
	}
	return o.Provider.Query(ctx, sql, receive)
}
