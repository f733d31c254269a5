package dialect_test

import (
	"strings"
	"testing"

	"github.com/spotcheck-dev/spotcheck/internal/sql/dialect"
	"github.com/spotcheck-dev/spotcheck/internal/sql/tree"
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
