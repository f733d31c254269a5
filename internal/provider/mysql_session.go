package provider

import (
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/spotcheck-dev/spotcheck/internal/portable"
	"github.com/spotcheck-dev/spotcheck/internal/value"
)

// mysqlSession overrides the server's defaults. Sort keys cover portable.MaxSortedLength at four bytes a character.
const mysqlSession = `SET time_zone = '+00:00', sql_mode = 'STRICT_ALL_TABLES,NO_ENGINE_SUBSTITUTION', autocommit = 1,
sql_select_limit = 18446744073709551615, sql_auto_is_null = 0, div_precision_increment = 4, default_week_format = 0,
max_sort_length = 65536, sort_buffer_size = CAST(GREATEST(@@sort_buffer_size, 16777216) AS UNSIGNED)`

// mysqlFlavour is what sets MySQL and MariaDB apart.
type mysqlFlavour struct {
	name    string
	dialect portable.Dialect
	// oldest is the oldest release on which portable SQL has been tried and holds. Older ones would be fined for their bugs.
	oldest  [3]int
	session string
}

var (
	// MySQL 8 can lose a condition that it pushes into a derived table.
	flavourMySQL = mysqlFlavour{"MySQL", portable.MySQL, [3]int{8, 0, 33}, `SET optimizer_switch = 'derived_condition_pushdown=off'`}
	// MariaDB leaves hash joins off by default.
	flavourMariaDB = mysqlFlavour{"MariaDB", portable.MariaDB, [3]int{10, 11, 0}, `SET join_cache_level = 4, join_buffer_size = GREATEST(@@join_buffer_size, 2097152)`}
)

// admitMySQL reads VERSION(), and refuses a release on which an honest answer could be wrong.
func admitMySQL(version string) (mysqlFlavour, error) {
	f := flavourMySQL
	if strings.Contains(version, "MariaDB") {
		f = flavourMariaDB
	}
	var release [3]int
	if _, err := fmt.Sscanf(version, "%d.%d.%d", &release[0], &release[1], &release[2]); err != nil {
		return f, &Error{Malformed, fmt.Sprintf("the server gives its version as %.40q", version)}
	}
	if slices.Compare(release[:], f.oldest[:]) < 0 {
		return f, &Error{Rejected, fmt.Sprintf("%s %s is too old: %s or later is needed", f.name, dotted(release), dotted(f.oldest))}
	}
	return f, nil
}

func dotted(release [3]int) string {
	return fmt.Sprintf("%d.%d.%d", release[0], release[1], release[2])
}

// prepare learns which server this is, and sets the session up for portable SQL.
func (c *mysqlConn) prepare(ctx context.Context) error {
	var version string
	err := c.query(ctx, "SELECT VERSION()", value.Expect([]value.Column{{Type: value.Of(value.Text)}}, func(row value.Row) error {
		version = strings.Clone(row[0].Text)
		return nil
	}))
	if err != nil {
		return err
	}
	flavour, err := admitMySQL(version)
	if err != nil {
		return err
	}
	c.dialect = flavour.dialect
	return c.exec(ctx, "SET NAMES utf8mb4", mysqlSession, flavour.session, "SET SESSION TRANSACTION READ ONLY")
}
