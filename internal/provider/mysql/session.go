package mysql

import (
	"context"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/spotcheck-dev/spotcheck/internal/provider"
	"github.com/spotcheck-dev/spotcheck/internal/sql/dialect"
	"github.com/spotcheck-dev/spotcheck/internal/sql/value"
)

// sessionSettings overrides the server's defaults. Sort keys cover the dialect's SortedLength at four bytes a character.
const sessionSettings = `SET time_zone = '+00:00', sql_mode = 'STRICT_ALL_TABLES,NO_ENGINE_SUBSTITUTION', autocommit = 1,
sql_select_limit = 18446744073709551615, sql_auto_is_null = 0, div_precision_increment = 4, default_week_format = 0, sql_big_selects = 1,
group_concat_max_len = 16777216, max_sort_length = 65536, sort_buffer_size = CAST(GREATEST(@@sort_buffer_size, 16777216) AS UNSIGNED)`

// flavour is what sets MySQL and MariaDB apart.
type flavour struct {
	name    string
	dialect dialect.Name
	// oldest is the oldest release on which portable SQL has been tried and holds. Older ones would be fined for their bugs.
	oldest  [3]int
	session string
	// timeLimit is the variable that cuts a statement short.
	timeLimit string
}

var (
	// MySQL 8 can lose a condition that it pushes into a derived table.
	flavourMySQL = flavour{
		name: "MySQL", dialect: dialect.MySQL, oldest: [3]int{8, 0, 33}, timeLimit: "max_execution_time",
		session: `SET optimizer_switch = 'derived_condition_pushdown=off', cte_max_recursion_depth = 1000000`,
	}
	// MariaDB leaves hash joins off by default. One that is given a rowid filter loses rows.
	flavourMariaDB = flavour{
		name: "MariaDB", dialect: dialect.MariaDB, oldest: [3]int{10, 11, 0}, timeLimit: "max_statement_time",
		session: `SET join_cache_level = 4, join_buffer_size = GREATEST(@@join_buffer_size, 2097152), max_recursive_iterations = 1000000,
join_buffer_space_limit = GREATEST(@@join_buffer_space_limit, 67108864), default_regex_flags = '', standard_compliant_cte = 1,
optimizer_switch = 'rowid_filter=off'`,
	}
)

// admitMySQL reads VERSION(), and refuses a release on which an honest answer could be wrong.
func admitMySQL(version string) (flavour, error) {
	f := flavourMySQL
	if strings.Contains(version, "MariaDB") {
		f = flavourMariaDB
	}
	var release [3]int
	if _, err := fmt.Sscanf(version, "%d.%d.%d", &release[0], &release[1], &release[2]); err != nil {
		return f, &provider.Error{Fault: provider.Malformed, Message: fmt.Sprintf("the server gives its version as %.40q", version)}
	}
	if slices.Compare(release[:], f.oldest[:]) < 0 {
		return f, &provider.Error{
			Fault: provider.Rejected, Message: fmt.Sprintf("%s %s is too old: %s or later is needed", f.name, dotted(release), dotted(f.oldest)),
		}
	}
	return f, nil
}

func dotted(release [3]int) string {
	return fmt.Sprintf("%d.%d.%d", release[0], release[1], release[2])
}

// settings is what a connection learns of its server and itself.
type settings struct {
	flavour flavour
	id      int64
	// maxPacket is max_allowed_packet, and maxConnections the login's max_user_connections.
	maxPacket, maxConnections int64
	// timeLimit is the value of the flavour's variable, which is 0 for none.
	timeLimit float64
}

// prepare learns which server this is, and sets the session up for portable SQL.
func (c *connection) prepare(ctx context.Context) error {
	version, err := provider.SelectRow(ctx, c, "SELECT VERSION() LIMIT 1", value.Text)
	if err != nil {
		return err
	}
	if c.flavour, err = admitMySQL(version[0].Text); err != nil {
		return err
	}
	if err := c.exec(ctx, "SET NAMES utf8mb4", sessionSettings, c.flavour.session, "SET SESSION TRANSACTION READ ONLY"); err != nil {
		return err
	}
	settings, err := provider.SelectRow(ctx, c, "SELECT CONNECTION_ID(), @@max_allowed_packet, @@max_user_connections, @@"+c.flavour.timeLimit,
		value.Bigint, value.Bigint, value.Bigint, value.Float)
	c.id, c.maxPacket, c.maxConnections, c.timeLimit = settings[0].Int64(), settings[1].Int64(), settings[2].Int64(), settings[3].Float64()
	return err
}

// liftTimeLimit turns the session's time limit off, or back on.
func (c *connection) liftTimeLimit(ctx context.Context, lift bool) error {
	if c.timeLimit == 0 || c.lifted == lift {
		return nil
	}
	c.lifted = lift
	limit := "0"
	if !lift {
		limit = strconv.FormatFloat(c.timeLimit, 'f', -1, 64)
	}
	return c.exec(ctx, "SET "+c.flavour.timeLimit+" = "+limit)
}

// requireNothingCut fails a statement in which the server, with no more than a warning, cut a text, a search or a recursion short.
// Such an answer is wrong through a setting, and must not be put on record.
func (c *connection) requireNothingCut(ctx context.Context) error {
	const regexpGaveUp, cutByGroupConcat, overMaxAllowedPacket, recursionStopped = "1139", "1260", "1301", "1931"
	cuts := []string{regexpGaveUp, cutByGroupConcat, overMaxAllowedPacket, recursionStopped}
	text := value.Column{Type: value.Of(value.Text)}
	return c.Query(ctx, "SHOW WARNINGS", value.Expect([]value.Column{text, text, text}, func(warning value.Row) error {
		if slices.Contains(cuts, warning[1].Text) {
			return &provider.Error{Fault: provider.Rejected, Message: warning[2].Text}
		}
		return nil
	}))
}
