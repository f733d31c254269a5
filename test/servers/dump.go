package servers

import (
	"net"
	"slices"
	"strings"

	"github.com/spotcheck-dev/spotcheck/internal/provider"
)

// Dump returns a database's tables as SQL that Exec can run, from the server's own dump program.
func (d *Database) Dump(t T, database string) string {
	t.Helper()
	client := d.Client(database, "")
	socket := client[slices.IndexFunc(client, func(arg string) bool { return arg == "-S" || arg == "-h" })+1]
	if d.Config.Engine == provider.MySQL {
		return statementsOf(run(t, nil, find(t, "mariadb-dump"), "--no-defaults", "-S", socket, "-u", "root", "--compact",
			"--hex-blob", database))
	}
	_, port, _ := net.SplitHostPort(d.Config.Address)
	program := strings.TrimSuffix(client[0], "psql") + "pg_dump"
	return statementsOf(run(t, nil, program, "-h", socket, "-p", port, "-U", "spotcheck", "--rows-per-insert=1000", "--no-owner", database))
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
