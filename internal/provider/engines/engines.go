// Package engines is the list of adapters. It is the only package that imports them.
//
// It may import the packages under provider, and sql/dialect.
package engines

import (
	"context"
	"fmt"
	"slices"

	"github.com/jackc/pgx/v5/pgconn"

	"github.com/spotcheck-dev/spotcheck/internal/provider"
	"github.com/spotcheck-dev/spotcheck/internal/provider/httpapi"
	"github.com/spotcheck-dev/spotcheck/internal/provider/mysql"
	"github.com/spotcheck-dev/spotcheck/internal/provider/postgres"
	"github.com/spotcheck-dev/spotcheck/internal/provider/trino"
	"github.com/spotcheck-dev/spotcheck/internal/sql/dialect"
)

type engine struct {
	open func(provider.Config, provider.DialFunc) (provider.Provider, error)
	// dialects are the dialects that a server of this kind may speak.
	dialects []dialect.Name
}

var engines = map[provider.Engine]engine{
	provider.PostgreSQL: {postgres.Open, []dialect.Name{dialect.PostgreSQL}},
	provider.MySQL:      {mysql.Open, []dialect.Name{dialect.MySQL, dialect.MariaDB}},
	provider.Trino:      {trino.Open, []dialect.Name{dialect.Trino}},
	provider.HTTP:       {httpapi.Open, []dialect.Name{dialect.DuckDB, dialect.PostgreSQL}},
}

// Dialects returns the dialects that an engine may speak. For an unknown engine it returns all of them.
// seen is the one that it last spoke, if that is known: only that shows a MySQL behind the HTTP protocol.
func Dialects(e provider.Engine, seen dialect.Name) []dialect.Name {
	if mySQL := engines[provider.MySQL].dialects; e == provider.HTTP && slices.Contains(mySQL, seen) {
		return mySQL
	}
	if known, ok := engines[e]; ok {
		return known.dialects
	}
	return dialect.All()
}

// Open prepares a provider without connecting to it.
func Open(c provider.Config, dial provider.DialFunc) (provider.Provider, error) {
	known, ok := engines[c.Engine]
	if !ok {
		return nil, fmt.Errorf("engine %q is not supported", c.Engine)
	}
	p, err := known.open(c, dial)
	if err != nil {
		return nil, err
	}
	return provider.ClassifyErrors(p, c.Password, c.Token), nil
}

// Replicate opens a connection for PostgreSQL's logical replication.
func Replicate(ctx context.Context, c provider.Config, dial provider.DialFunc) (*pgconn.PgConn, error) {
	if c.Engine != provider.PostgreSQL {
		return nil, fmt.Errorf("only PostgreSQL has publications, and this is %s", c.Engine)
	}
	return postgres.Replicate(ctx, c, dial)
}
