package gateway

import (
	"cmp"
	"context"
	"errors"
	"strings"
	"time"

	"github.com/spotcheck-dev/spotcheck/internal/gateway/catalog"
	"github.com/spotcheck-dev/spotcheck/internal/gateway/pgtypes"
	"github.com/spotcheck-dev/spotcheck/internal/sql/value"
	"github.com/spotcheck-dev/spotcheck/internal/storage/record"
	"github.com/spotcheck-dev/spotcheck/verifier"
)

type catalogKey struct {
	version record.DatasetRef
	// period makes an entry expire, since a source's comments and keys change with no new version.
	period time.Time
}

func (c *session) catalogView(ctx context.Context) (catalog.View, error) {
	view := catalog.View{Namespace: c.contract.Namespace, Settings: c.settings.all}
	view.Login = catalog.Login{
		User: c.user, Database: c.contract.Namespace + "." + c.contract.Name,
		HidesPublic: !strings.Contains(c.settings.get(pathSetting), "public"),
	}
	terms, _, err := c.terms(ctx)
	if errors.As(err, new(*verifier.Wait)) { // the catalogue is then empty, so that clients can still connect
		terms, err = record.Terms{}, nil
	}
	view.Tables = func() (*catalog.Tables, error) { return c.catalogTables(ctx, terms) }
	return view, err
}

func (c *session) catalogTables(ctx context.Context, terms record.Terms) (*catalog.Tables, error) {
	at := catalogKey{period: time.Now().Truncate(5 * time.Second)}
	if terms.Dataset != nil {
		at.version = *terms.Dataset
	}
	if described, ok := c.catalogs.Get(at); ok {
		return described, nil
	}
	tables, about, err := c.Verifier.Tables(ctx, terms)
	if err != nil {
		return nil, err
	}
	described := catalog.TablesOf(tables, about)
	c.catalogs.Add(at, described)
	return described, nil
}

func (c *session) describeCatalog(ctx context.Context, s *statement) ([]pgtypes.Column, []uint32, error) {
	view, err := c.catalogView(ctx)
	if err != nil {
		return nil, nil, err
	}
	return view.Describe(ctx, s.sql)
}

func (c *session) askCatalog(ctx context.Context, s *statement, arguments []value.Value) (result, error) {
	view, err := c.catalogView(ctx)
	if err != nil {
		return result{}, err
	}
	answer, err := view.Ask(ctx, s.sql, arguments)
	for _, change := range answer.Changes {
		err = cmp.Or(err, c.set(strings.ToLower(change.Name), change.Value, change.IsLocal))
	}
	if err != nil {
		answer.Close()
		return result{}, err
	}
	return result{answer.Columns, answer.Rows, answer.Close}, nil
}
