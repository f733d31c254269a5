package dialect_test

import (
	"strings"
	"testing"

	"github.com/spotcheck-dev/spotcheck/internal/sql/dialect"
	"github.com/spotcheck-dev/spotcheck/internal/sql/tree"
	"github.com/spotcheck-dev/spotcheck/internal/sql/value"
)

func TestAnOperationThatADialectLacksIsRefusedByName(t *testing.T) {
	root := &tree.Node{Op: tree.Not, Args: []*tree.Node{{Op: "soundex"}}}
	for _, d := range dialect.All() {
		sql, err := d.Render(root)
		if err == nil || !strings.Contains(err.Error(), "soundex") || !strings.Contains(err.Error(), d.Traits().Engine) {
			t.Errorf("%s: got %q and %v", d, sql, err)
		}
	}
}

func TestUsersTextIsQuotedAndNeverReadAsATemplate(t *testing.T) {
	text := tree.Constant(tree.Type{Kind: value.Text}, value.String(`'$1\`))
	root := tree.Part(tree.As, text, tree.Name("a\"`$2"))
	for d, want := range map[dialect.Name]string{
		dialect.PostgreSQL: `(E'''$1\\' COLLATE "C") AS "a""` + "`" + `$2"`,
		dialect.DuckDB:     `'''$1\' AS "a""` + "`" + `$2"`,
		dialect.MySQL:      "(_utf8mb4 X'2724315c' COLLATE utf8mb4_0900_bin) AS `a\"``$2`",
	} {
		if got, err := d.Render(root); got != want {
			t.Errorf("%s: got %s and %v, want %s", d, got, err, want)
		}
	}
}

func TestAStatementThatDoublesPastTheLimitIsRefused(t *testing.T) {
	root := tree.Name("a")
	for range 40 {
		root = tree.Part(tree.Add, root, root)
	}
	if _, err := dialect.PostgreSQL.Render(root); err == nil || !strings.Contains(err.Error(), "passes 2 MiB") {
		t.Errorf("got %v", err)
	}
}
