package servers

import (
	"path/filepath"
	"strings"

	"github.com/spotcheck-dev/spotcheck/internal/provider"
)

// Dump returns a database's tables as SQL that Exec can run, from the server's own dump program.
func (d *Database) Dump(t T, database string) string {
	t.Helper()
	if d.Config.Engine == provider.MySQL {
		return statementsOf(run(t, nil, find(t, "mariadb-dump"), "--no-defaults", "-S", filepath.Join(d.dir, "socket"), "-u", "root", "--compact",
			"--hex-blob", database))
	}
	return statementsOf(run(t, nil, d.postgresTool("pg_dump", "--rows-per-insert=1000", "--no-owner", database)...))
}

// statementsOf leaves out blank lines, comments, and commands that are meant for the client.
func statementsOf(dump string) string {
	var kept strings.Builder
	for line := range strings.Lines(dump) {
		if line != "\n" && !strings.HasPrefix(line, "--") && !strings.HasPrefix(line, `\`) && !strings.HasPrefix(line, "/*") {
			kept.WriteString(line)
		}
	}
	return kept.String()
}
