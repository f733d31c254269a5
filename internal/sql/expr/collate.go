package expr

import (
	"fmt"
	"slices"
	"strings"

	"github.com/spotcheck-dev/spotcheck/internal/sql/collation"
	"github.com/spotcheck-dev/spotcheck/internal/sql/pattern"
	"github.com/spotcheck-dev/spotcheck/internal/sql/plan"
	"github.com/spotcheck-dev/spotcheck/internal/sql/value"
)

// Collating is a text's collation, and how it came by it. The zero value is a literal's, which is the dataset's default.
type Collating struct {
	of     *collation.Collation
	origin origin
}

// origin says which of two collations wins: the later.
type origin int

const (
	ofLiteral origin = iota
	ofDatabase
	ofColumn
	// ofConflict is two columns' different collations. It is an error only where one is needed.
	ofConflict
	ofClause
	// ofKey is the order of bytes, which a sort key has whatever it came from.
	ofKey
)

func (b *Builder) collationOfColumn(id string) Collating {
	c := collation.Unicode
	if at := slices.IndexFunc(b.Catalog.Collations, func(c *collation.Collation) bool { return c.ID == id }); at >= 0 {
		c = b.Catalog.Collations[at]
	}
	if c.IsDefault {
		return Collating{c, ofDatabase}
	}
	return Collating{c, ofColumn}
}

func (b *Builder) combine(x, y Collating) Collating {
	switch {
	case x == y, x.origin > y.origin:
		return x
	case x.origin < y.origin, x.of == collation.Unicode && x.origin == ofDatabase: // a file's text yields to a database's
		return y
	case x.origin == ofClause:
		b.RefuseAs(plan.CollationMismatch, "collation mismatch between explicit collations %q and %q", x.of.ID, y.of.ID)
	case x.origin == ofColumn:
		return Collating{origin: ofConflict}
	}
	return x
}

func (b *Builder) defaultCollation() *collation.Collation {
	if at := slices.IndexFunc(b.Catalog.Collations, func(c *collation.Collation) bool { return c.IsDefault }); at >= 0 {
		return b.Catalog.Collations[at]
	}
	return collation.Unicode
}

func (b *Builder) collationOf(t Type) *collation.Collation {
	switch t.Collation.origin {
	case ofLiteral:
		return b.defaultCollation()
	case ofConflict:
		b.RefuseAs(plan.IndeterminateCollation, "could not determine which collation to use: set one with COLLATE")
	}
	return t.Collation.of
}

// Collate is s COLLATE name.
func (b *Builder) Collate(s Expr, name string) Expr {
	if s = b.Infer(s, value.Text); !isCollatable(s.Type) {
		b.RefuseAs(plan.TypeMismatch, "collations are not supported by type %s", s.Type)
	}
	var known []string
	for _, c := range append(slices.Clone(b.Catalog.Collations), collation.Bytes, collation.Unicode) {
		if slices.Contains(c.Names, name) || name == "default" && c == b.defaultCollation() {
			s.Collation, s.GroupKey, s.Measure = Collating{c, ofClause}, 0, nil
			return s
		}
		known = append(known, c.Names[:min(1, len(c.Names))]...)
	}
	b.Unsupported("the collation "+value.Quote(name), fmt.Sprintf("use one that the dataset's columns have: %s", strings.Join(known, ", ")))
	return Expr{}
}

// AsOutput returns the type as a query around this one sees it, where a COLLATE counts as no more than a column's.
func (t Type) AsOutput() Type {
	if t.Collation.origin == ofClause {
		t.Collation.origin = ofColumn
	}
	return t
}

// WithDefaultCollation returns a text that takes its collation from nothing that it was made of.
func WithDefaultCollation(s Expr) Expr {
	s.Collation = Collating{}
	return s
}

// CollatedAlike gives texts the one collation that they have together.
func (b *Builder) CollatedAlike(x, y Expr) (Expr, Expr) {
	x.Collation = b.combine(x.Collation, y.Collation)
	return x, collatedAs(x, y)
}

// Folded returns texts in which letters that their collation takes for equal are the same, for LIKE.
func (b *Builder) Folded(x, y Expr) (Expr, Expr) {
	if x.Collation.origin == ofConflict || !b.collationOf(x.Type).IsBlind() {
		return x, y
	}
	both := x.Type
	both.Letters = x.Letters.With(y.Letters)
	table := slices.DeleteFunc(b.order(both).Folding(both.Letters), func(p collation.Pair) bool {
		return strings.ContainsAny(p.From+p.To, "!%_")
	})
	return b.mapped(x, table), b.mapped(y, table)
}

// order returns how texts of a type sort, or nil if that is by their bytes.
func (b *Builder) order(t Type) *collation.Order {
	c := b.collationOf(t)
	const way = `add COLLATE "C" to compare it by its bytes`
	switch {
	case c.IsUnordered:
		b.Unsupported("the order of the collation "+c.ID+", which could not be learned from the source,", way)
	case c.Order == nil:
	case t.Letters == value.AnyLetters:
		b.Unsupported("the order of a text that may hold any letter, as from chr or from json,", way)
	default:
		if letter, unknown := c.Order.Unknown(t.Letters); unknown {
			b.Unsupported(fmt.Sprintf("the order of %q, which is not in the dataset,", letter), way)
		}
	}
	return c.Order
}

// textKey is collation.Order.Key, for an engine to compute.
func (b *Builder) textKey(s Expr) Expr {
	order := b.order(s.Type)
	if order == nil {
		return s
	}
	levels := order.Levels(s.Letters)
	if s.Constant != nil && !s.IsNull() {
		return b.Text(order.Key(levels, s.Constant.Text))
	}
	if order.Pads {
		s = b.withoutPadding(s)
	}
	var pieces []Expr
	for _, level := range levels {
		weighed := s
		if level.Skips {
			weighed = b.withoutSkipped(s, order)
		}
		pieces = append(pieces, b.mapped(weighed, level.Table), b.Text(collation.Separator))
	}
	if !order.IsBlind || levels == nil {
		pieces = append(pieces, s)
	}
	return b.ConcatAll(pieces...)
}

// withoutSkipped takes out the characters that collation.Order.Skips hides.
func (b *Builder) withoutSkipped(s Expr, order *collation.Order) Expr {
	runes := runesOf(s.Letters)
	letter, other := pattern.Class(runes, order.IsLetter), pattern.Class(runes, func(r rune) bool { return !order.IsLetter(r) })
	return b.ReplaceBetween(s, "()"+other+"("+other+letter+")", "")
}
