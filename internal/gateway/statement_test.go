package gateway

import (
	"strings"
	"testing"

	"github.com/spotcheck-dev/spotcheck/internal/gateway/catalog"
	"github.com/spotcheck-dev/spotcheck/internal/sql/parse"
)

// FuzzScript runs a script as far as it can without a provider. Any error must be one that can be sent to a client.
func FuzzScript(f *testing.F) {
	for _, script := range []string{
		"", ";", "SELECT 'é'; SELECT a FROM t", "SELECT a FROM t WHERE b = ';'", "SET LOCAL statement_timeout = '1s'", "SET TIME ZONE -7",
		"RESET ALL", "SELECT relname::regclass, $1[1] FROM pg_class c WHERE oid = ANY ('{1,2}')",
		"WITH w AS (SELECT set_config('a', 'b', true)) SELECT (x).y FROM w, unnest(ARRAY[1]) x WHERE 'a' !~* 'b'",
	} {
		f.Add(script)
	}
	f.Fuzz(func(t *testing.T, script string) {
		c := &session{wire: newWire(newSocket(nil, nil), DefaultLimits)}
		c.settings, _ = startingSettings(map[string]string{"options": script})
		view := catalog.View{Tables: func() (*catalog.Tables, error) { return catalog.TablesOf(nil, nil), nil }, Settings: c.settings.all}
		statements, err := split(script)
		for _, s := range statements {
			if !strings.Contains(script, s.sql) {
				t.Fatalf("%q is no part of the script", s.sql)
			}
			if command := s.command.GetVariableSetStmt(); command != nil {
				_, err = c.applySet(command)
			} else if s.destination == toCatalog {
				_, _, err = view.Describe(t.Context(), s.sql)
			}
		}
		if err != nil && toClientError(err, &statement{sql: script}) == nil {
			t.Fatalf("a client cannot be told: %v", err)
		}
	})
}

func TestAQueryIsNotTakenForPlainIfTheCatalogueMustAnswerIt(t *testing.T) {
	for _, sql := range []string{
		"SELECT * FROM PG_CLASS", `SELECT * FROM U&"p\0067_class"`, "SELECT user FROM (VALUES (1)) v",
		"SELECT CAST(23 AS regtype) FROM (VALUES (1)) v",
	} {
		parsed, err := parse.Script(sql)
		if err != nil || !catalog.Handles(parsed[0].GetStmt().GetSelectStmt()) || isPlainQuery(sql) {
			t.Errorf("%s: %v", sql, err)
		}
	}
}
