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

// flavour holds the differences between MySQL and MariaDB.
type flavour struct {
	name    string
	dialect dialect.Name
	// oldest is the oldest release on which portable SQL is known to work. An older one could be fined for its bugs.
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
	// MariaDB's hash joins are off by default, and they lose rows when combined with a rowid filter.
	flavourMariaDB = flavour{
		name: "MariaDB", dialect: dialect.MariaDB, oldest: [3]int{10, 11, 0}, timeLimit: "max_statement_time",
		session: `SET join_cache_level = 4, join_buffer_size = GREATEST(@@join_buffer_size, 2097152), max_recursive_iterations = 1000000,
join_buffer_space_limit = GREATEST(@@join_buffer_space_limit, 67108864), default_regex_flags = '', standard_compliant_cte = 1,
optimizer_switch = 'rowid_filter=off', max_error_count = 1024`,
	}
)

// flavourOf parses the result of VERSION(), and refuses a release on which an honest answer could be wrong.
func flavourOf(version string) (flavour, error) {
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

// settings holds what a connection reads from its server after logging in.
type settings struct {
	flavour flavour
	// server tells apart the servers behind one address. id is the connection's number at that server.
	server string
	id     int64
	// maxPacket is max_allowed_packet, and maxConnections the login's max_user_connections.
	maxPacket, maxConnections int64
	// timeLimit is the value of the variable flavour.timeLimit. 0 means no limit.
	timeLimit float64
	// dropsWarnings is set if max_error_count is 0. At MySQL only an administrator may change that, even for a session.
	dropsWarnings bool
}

// prepare learns which server this is, and sets the session up for portable SQL.
func (c *connection) prepare(ctx context.Context) error {
	version, err := provider.SelectRow(ctx, c, "SELECT VERSION() LIMIT 1", value.Text)
	if err != nil {
		return err
	}
	if c.flavour, err = flavourOf(version[0].Text); err != nil {
		return err
	}
	if err := c.exec(ctx, "SET NAMES utf8mb4", sessionSettings, c.flavour.session, "SET SESSION TRANSACTION READ ONLY"); err != nil {
		return err
	}
	settings, err := provider.SelectRow(ctx, c,
		"SELECT CONNECTION_ID(), @@max_allowed_packet, @@max_user_connections, @@"+c.flavour.timeLimit+", @@max_error_count = 0, "+
			"CONCAT_WS(' ', @@hostname, @@port, @@server_id)",
		value.Bigint, value.Bigint, value.Bigint, value.Float, value.Boolean, value.Text)
	c.dropsWarnings, c.server = settings[4] == value.Bool(true), settings[5].Text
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

// checkTruncation fails if the last statement's warnings show that the server cut a text, a search or a recursion short.
// Such an answer is wrong only because of a setting, so it must not be put on record.
func (c *connection) checkTruncation(ctx context.Context) error {
	if c.dropsWarnings {
		count, err := provider.SelectRow(ctx, c, "SHOW COUNT(*) WARNINGS", value.Bigint)
		if err == nil && count[0].Int64() > 0 {
			return &provider.Error{Fault: provider.Rejected, Message: "the query gave warnings, which max_error_count = 0 hides: raise that"}
		}
		return err
	}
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
