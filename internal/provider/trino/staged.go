package trino

import (
	"context"
	"crypto/sha256"
	"encoding/hex"
	"strings"

	"github.com/spotcheck-dev/spotcheck/internal/provider"
	"github.com/spotcheck-dev/spotcheck/internal/provider/adapter"
	"github.com/spotcheck-dev/spotcheck/internal/sql/dialect"
	"github.com/spotcheck-dev/spotcheck/internal/sql/value"
)

// stagedPrefix returns the prefix of the temporary tables and folders that are used to load a table.
// It depends on the schema too, since providers may share a staging location.
func (t *trino) stagedPrefix(table string) string {
	digest := sha256.Sum256([]byte(t.config.Catalog + "." + t.config.Schema + "." + table))
	return "spotcheck_staged_" + hex.EncodeToString(digest[:8]) + "_"
}

// cleanUp tries to remove staged rows, even if ctx has ended. It ignores a failure, since leftovers only take up space.
func cleanUp(ctx context.Context, remove func(context.Context) error) {
	ctx, cancel := context.WithTimeout(context.WithoutCancel(ctx), adapter.ConnectTimeout)
	defer cancel()
	_ = remove(ctx)
}

// quotedSchema quotes both parts of catalog.schema.
func quotedSchema(database string) string {
	catalog, schema, _ := strings.Cut(database, ".")
	return dialect.Trino.Quote(catalog) + "." + dialect.Trino.Quote(schema)
}

// dropAll drops the tables of a database whose names have a prefix.
func (t *trino) dropAll(ctx context.Context, database, prefix string) error {
	const maxTables = 1000 // the server's list may be endless
	var drops []string
	list := "SHOW TABLES FROM " + quotedSchema(database) + " LIKE '" + prefix + "%'"
	err := provider.Select(ctx, t, list, []value.Column{{Type: value.Of(value.Text)}})(func(row value.Row) error {
		if strings.HasPrefix(row[0].Text, prefix) && len(drops) < maxTables {
			drops = append(drops, "DROP TABLE IF EXISTS "+quotedSchema(database)+"."+dialect.Trino.Quote(row[0].Text))
		}
		return nil
	})
	if err != nil {
		return err
	}
	return t.exec(ctx, drops...)
}
