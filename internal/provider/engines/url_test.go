package engines_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/spotcheck-dev/spotcheck/internal/provider/engines"
)

func TestADatabasesURL(t *testing.T) {
	for url, want := range map[string]string{
		"postgres://u@db.example/shop":                "PostgreSQL db.example:5432 shop u PGPASSWORD VerifyFull",
		"postgresql://u:p%40ss@[::1]:6432/a%20b":      "PostgreSQL [::1]:6432 a b u p@ss Disable",
		"mysql://u@db.example/shop?sslmode=require":   "MySQL db.example:3306 shop u MYSQL_PWD Require",
		"postgres://u:secret@db.example":              "write it as",
		"postgres://u:se/cret@db.example/shop":        "write it as",
		"postgres://u:secret@db/shop?sslmode=prefer":  "but has sslmode",
		"postgres://u:secret@db/shop?password=secret": "but has password",
	} {
		c, err := engines.ParseURL(url, func(name string) string { return name })
		got := fmt.Sprint(err)
		if err == nil {
			got = strings.Join([]string{string(c.Engine), c.Address, c.Database, c.Username, c.Password, string(c.TLS)}, " ")
		}
		if !strings.Contains(got, want) || strings.Contains(got, "cret") {
			t.Errorf("%s: got %q", url, got)
		}
	}
}
