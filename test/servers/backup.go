package servers

import (
	"fmt"
	"path/filepath"
	"strings"

	"github.com/spotcheck-dev/spotcheck/internal/provider"
)

// Backup saves a database's tables. restore puts them back and removes any made since. It can be called many times.
// It leaves connections open, and no statement sees it half done.
func (d *Database) Backup(t T, database string) (restore func()) {
	t.Helper()
	if d.Config.Engine == provider.PostgreSQL {
		file := filepath.Join(TempDir(t), "dump.sql")
		run(t, nil, d.postgresTool("pg_dump", "--clean", "--if-exists", "--no-sync", "-f", file, database)...)
		return func() { run(t, nil, append(d.Client(database, dropEveryTable), "--single-transaction", "-f", file)...) }
	}
	saved := d.copyTables(t, database)
	return func() {
		restored, replaced := d.copyTables(t, saved), d.NewDatabase(t, "").Database
		var moves []string
		for _, move := range [][2]string{{database, replaced}, {restored, database}} {
			for _, table := range d.tablesOf(t, move[0]) {
				moves = append(moves, fmt.Sprintf("%s.%s TO %s.%[2]s", move[0], table, move[1]))
			}
		}
		if len(moves) > 0 {
			d.admin(t, "RENAME TABLE "+strings.Join(moves, ", "))
		}
		d.admin(t, "DROP DATABASE "+restored+"; DROP DATABASE "+replaced)
	}
}

const dropEveryTable = `DO $$ DECLARE name text; BEGIN
FOR name IN SELECT format('%I.%I', schemaname, relname) FROM pg_stat_user_tables LOOP
	EXECUTE 'DROP TABLE IF EXISTS ' || name || ' CASCADE';
END LOOP; END $$`

// copyTables copies the tables of a MariaDB or MySQL database into a new one, and returns its name.
func (d *Database) copyTables(t T, from string) (to string) {
	to = d.NewDatabase(t, "").Database
	for _, table := range d.tablesOf(t, from) {
		d.admin(t, fmt.Sprintf("CREATE TABLE %[1]s.%[3]s LIKE %[2]s.%[3]s; INSERT INTO %[1]s.%[3]s SELECT * FROM %[2]s.%[3]s", to, from, table))
	}
	return to
}

// tablesOf returns the quoted names of the tables in a MariaDB or MySQL database.
func (d *Database) tablesOf(t T, database string) (names []string) {
	for line := range strings.Lines(d.Exec(t, database, "SHOW FULL TABLES WHERE table_type = 'BASE TABLE'")) {
		name, _, _ := strings.Cut(line, "\t")
		names = append(names, "`"+name+"`")
	}
	return names
}
