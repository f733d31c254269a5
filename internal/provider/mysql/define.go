package mysql

import (
	"context"
	"fmt"
	"strings"
	"unicode/utf8"

	"github.com/spotcheck-dev/spotcheck/internal/provider"
	"github.com/spotcheck-dev/spotcheck/internal/sql/dialect"
	"github.com/spotcheck-dev/spotcheck/internal/sql/tree"
	"github.com/spotcheck-dev/spotcheck/internal/sql/value"
)

// create makes an empty table. Rows may arrive in any order, so it adds a primary key only if the server requires one.
func (c *connection) create(ctx context.Context, name string, table provider.Table) error {
	const mariaDBNeedsKey, mySQLNeedsKey = 1173, 3750
	d := c.flavour.dialect
	head := "CREATE TABLE " + name + " (" + strings.Join(definitionsOf(d, table), ", ")
	// The server's default engine may have no transactions, and a change must be whole or not at all.
	tail := ") ENGINE = InnoDB CHARACTER SET utf8mb4 COLLATE " + d.Collation()
	err := c.exec(ctx, "DROP TABLE IF EXISTS "+name, head+tail)
	if number := errorNumber(err); number == mariaDBNeedsKey || number == mySQLNeedsKey {
		return c.exec(ctx, head+", PRIMARY KEY ("+d.Quote(tree.IDColumn)+")"+tail)
	}
	return err
}

// asTooWide turns the server's refusal of a table or a row that is too wide into an UnholdableError.
func asTooWide(err error) error {
	const tooManyColumns, rowTooLarge, rowTooLargeForEngine = 1117, 1118, 139
	switch errorNumber(err) {
	case tooManyColumns:
		return &provider.UnholdableError{
			Engine: provider.MySQL, Problem: "so many columns with such long names: exclude or rename columns, or split the table",
		}
	case rowTooLarge, rowTooLargeForEngine:
		return &provider.UnholdableError{
			Engine: provider.MySQL, Problem: "a row of over 8,126 bytes, counting up to 41 for each text: exclude columns, or split the table",
		}
	default:
		return err
	}
}

const (
	// maxRowBytes is how much of a row InnoDB keeps in its page, less the row's header and NULL flags.
	maxRowBytes = 7900
	// longColumnBytes is the most that a LONGTEXT or a LONGBLOB takes of maxRowBytes.
	longColumnBytes = 41
	// maxVarLength is the longest column that is declared as VARCHAR or VARBINARY. Those types sort and group in memory.
	maxVarLength = 255
)

// definitionsOf returns a table's column and index definitions. It uses VARCHAR and VARBINARY as long as the row has room.
func definitionsOf(d dialect.Name, table provider.Table) (definitions []string) {
	room := maxRowBytes
	for i, c := range table.Columns {
		_, cost := declare(c.Type, table.Stats[i], longColumnBytes)
		room -= cost
	}
	for i, c := range table.Columns {
		_, least := declare(c.Type, table.Stats[i], longColumnBytes)
		allowed := max(longColumnBytes, least+room)
		if table.Grows && c.Name != tree.MACColumn { // a later text may have any length
			allowed = 0
		}
		declared, cost := declare(c.Type, table.Stats[i], allowed)
		room -= cost - least
		definitions = append(definitions, d.Quote(c.Name)+" "+declared)
	}
	for _, index := range table.Indexes {
		columns := make([]string, len(index))
		for i, at := range index {
			columns[i] = d.Quote(table.Columns[at].Name)
			if strings.HasSuffix(definitions[at], " LONGTEXT") || strings.HasSuffix(definitions[at], " LONGBLOB") { // these need a prefix length
				columns[i] += fmt.Sprintf("(%d)", max(1, int(table.Stats[at].Max)))
			}
		}
		definitions = append(definitions, "INDEX ("+strings.Join(columns, ", ")+")")
	}
	return definitions
}

// declare returns a column's type, and the most bytes that it takes in a row. A text or a bytea that would
// take more than allowed is declared as LONGTEXT or LONGBLOB.
func declare(t value.Type, stats value.Stats, allowed int) (declared string, cost int) {
	const lengthPrefix = 2
	length := max(1, int(stats.Max))
	switch t.Kind {
	case value.Text:
		if cost := length*utf8.UTFMax + lengthPrefix; length <= maxVarLength && cost <= allowed {
			return fmt.Sprintf("VARCHAR(%d)", length), cost
		}
		return "LONGTEXT", longColumnBytes
	case value.Bytea:
		if cost := length + lengthPrefix; length <= maxVarLength && cost <= allowed {
			return fmt.Sprintf("VARBINARY(%d)", length), cost
		}
		return "LONGBLOB", longColumnBytes
	case value.UUID:
		return "CHAR(36)", 36*utf8.UTFMax + lengthPrefix
	case value.TimeOfDay:
		return "TIME(6)", 6
	case value.Timestamp, value.Timestamptz:
		return "DATETIME(6)", 8 // TIMESTAMP ends in 2038
	case value.Numeric:
		return t.String(), t.Precision/2 + 2
	case value.Bigint, value.Float:
		return t.String(), 8
	default:
		return t.String(), 4
	}
}
