// Package dialect writes a tree in one engine's SQL, so that it means the same on every engine.
//
// Each engine has one file, which holds its templates and its limits. It lists only where the engine differs from standard.go.
// The package may import only sql/tree and sql/value.
package dialect

import (
	"fmt"
	"maps"
	"regexp"
	"slices"
	"strings"

	"github.com/spotcheck-dev/spotcheck/internal/sql/tree"
	"github.com/spotcheck-dev/spotcheck/internal/sql/value"
)

// Name is a dialect. Names are stored in records.
type Name string

// Reference is the dialect of the engine that audits.
const Reference = DuckDB

var dialects = map[Name]*dialect{
	DuckDB:     duckDB,
	PostgreSQL: postgreSQL,
	MySQL:      mySQL("utf8mb4_0900_bin", "$$"),
	MariaDB:    mySQL("utf8mb4_nopad_bin", `\\`),
	Trino:      trino,
}

// All lists the dialects.
func All() []Name { return slices.Sorted(maps.Keys(dialects)) }

// Defaults are the dialects of a query whose catalog names none. Stored commits rely on this list, so it cannot change.
func Defaults() []Name { return []Name{DuckDB, MariaDB, MySQL, PostgreSQL} }

// Statement is one query in each of the dialects that it was admitted for.
type Statement map[Name]string

// For returns the statement in one dialect.
func (s Statement) For(d Name) (string, error) {
	sql, ok := s[d]
	if !ok {
		return "", fmt.Errorf("the query was not admitted for %s, which was not among the contract's engines when it was sent", d.Traits().Engine)
	}
	return sql, nil
}

type dialect struct {
	Traits
	// quote goes around identifiers. collation compares text by its bytes, trailing spaces included.
	quote, collation string
	templates        map[tree.Op]string
	// rules choose a template by looking at the node. A rule returns "" if the engine cannot compute that node.
	rules map[tree.Op]func(*tree.Node) string
	// typeName returns the type that the engine computes a tree.Type in, as the target of a CAST.
	typeName func(tree.Type) string
	literal  func(*tree.Node) string
	// lacks are the operations in standard.go that the engine does not have.
	lacks []tree.Op
	// pattern, if set, turns a regular expression into the engine's syntax.
	pattern func(string) string
	// admit, if set, refuses a statement that the engine cannot plan, though it has each of its operations.
	admit func(*tree.Node) error
}

// Traits is what the compiler must know of an engine, besides how to write for it.
type Traits struct {
	// Engine is its name in messages.
	Engine string
	Limits
	// Tokens splits its SQL into comments, quoted text, words and single characters. It is nil if PostgreSQL's parser reads it.
	Tokens *regexp.Regexp
	// CaseSensitive is whether a column's name must be written in the case that it was declared in.
	CaseSensitive bool
	// SingleFloat is the engine's name for a 32-bit float.
	SingleFloat string
	// Packed are the types that it sends in a binary form of its own.
	// Verbatim are the types, besides text, that return exactly the text that was stored.
	Packed, Verbatim []string
	// HashesCheaply is whether hashing every row of a table costs it far less than sending them.
	HashesCheaply bool
	// HashesByColumn is whether its RowHash takes just one cell and the row's id, so that each column needs a TableHash of its own.
	HashesByColumn bool
}

// Limits are the sizes past which an engine fails or gives wrong answers. 0 is no limit.
type Limits struct {
	// Digits is the most that a decimal holds.
	Digits int
	// SortedLength is the longest text or bytea that it sorts and groups exactly, and TextLength the longest text that it computes.
	SortedLength, TextLength int
	// Subqueries is the most subqueries in one statement, counted in the SQL that the engine is sent.
	Subqueries int
}

// Traits describes the engine.
func (n Name) Traits() Traits { return dialects[n].Traits }

// Has reports whether the engine can compute a node's own operation. It does not check the arguments.
func (n Name) Has(node *tree.Node) bool { return dialects[n].template(node) != "" }

// Collation names the collation that compares text by its bytes.
func (n Name) Collation() string { return dialects[n].collation }

// TypeName returns the type that the engine computes a kind in.
func (n Name) TypeName(kind value.Kind) string { return dialects[n].typeName(tree.Type{Kind: kind}) }

// Quote writes a name as an identifier.
func (n Name) Quote(name string) string { return dialects[n].identifier(name) }

func (d *dialect) identifier(name string) string {
	return d.quote + strings.ReplaceAll(name, d.quote, d.quote+d.quote) + d.quote
}

// Table writes a table's name.
func (n Name) Table(table tree.TableName) string {
	if table.Schema == "" {
		return n.Quote(table.Name)
	}
	return n.Quote(table.Schema) + "." + n.Quote(table.Name)
}
