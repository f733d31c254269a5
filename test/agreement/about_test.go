package agreement

import (
	"fmt"
	"slices"
	"testing"

	"github.com/spotcheck-dev/spotcheck/internal/dataset/source"
	"github.com/spotcheck-dev/spotcheck/internal/dataset/source/database"
	"github.com/spotcheck-dev/spotcheck/internal/sql/tree"
	"github.com/spotcheck-dev/spotcheck/test/servers"
)

func TestEachSourceTellsItsKeysAndComments(t *testing.T) {
	const tables = `CREATE TABLE shops (town int, n int, PRIMARY KEY (town, n));
CREATE TABLE tills (code int NOT NULL %s, a int, b int, CONSTRAINT one UNIQUE (code),
CONSTRAINT within FOREIGN KEY (b, a) REFERENCES shops (town, n)) %s`
	inMySQL := fmt.Sprintf(tables, "COMMENT 'größe'", "COMMENT 'all tills'")
	sources := map[*servers.Database]string{
		sharedPostgres(): fmt.Sprintf(tables, "", "; COMMENT ON TABLE tills IS 'all tills'; COMMENT ON COLUMN tills.code IS 'größe'"),
		sharedMariaDB():  inMySQL,
	}
	if *mysqld != "" {
		sources[sharedMySQL()] = inMySQL
	}
	for server, schema := range sources {
		config := server.NewDatabase(t, "")
		server.Exec(t, config.Database, schema)
		about := func(table string) source.About {
			from, renaming := database.Table{Name: tree.TableName{Name: table}}, source.Options{Rename: map[string]string{"code": "till"}}
			about, err := from.About(t.Context(), servers.Connect(t, config), "ours", renaming)
			servers.Must(t, err)
			return about
		}
		shops, tills := about("shops"), about("tills")
		code := source.AboutColumn{Name: "code", Published: "till", NotNull: true, Comment: "größe"}
		if tills.Comment != "all tills" || !slices.Contains(tills.Columns, code) || len(tills.Constraints) != 2 ||
			fmt.Sprint(tills.Constraints[0].Columns)+tills.Constraints[0].Target != "[code]" ||
			fmt.Sprint(tills.Constraints[1]) != "{within [b a] "+shops.ID+" [town n]}" {
			t.Errorf("%s: %+v", config.Address, tills)
		}
	}
}
