package expr

import (
	"cmp"
	"fmt"
	"math"
	"net/netip"
	"regexp"
	"slices"
	"strings"
	"time"

	"github.com/spotcheck-dev/spotcheck/internal/sql/plan"
	"github.com/spotcheck-dev/spotcheck/internal/sql/tree"
	"github.com/spotcheck-dev/spotcheck/internal/sql/value"
)

// Quoted returns a string literal that has no kind until Infer gives it one.
func Quoted(v value.Value) Expr {
	return Expr{Constant: &v, Node: tree.Constant(tree.Type{Kind: value.Text}, v)}
}

// Int is an integer literal, or a bigint one if n needs that.
func (b *Builder) Int(n int64) Expr {
	if n < math.MinInt32 || n > math.MaxInt32 {
		return b.Literal(Type{Kind: value.Bigint}, value.Int(n))
	}
	return b.Literal(Type{Kind: value.Integer}, value.Int(n))
}

// Float is a double precision literal.
func (b *Builder) Float(f float64) Expr { return b.Literal(Type{Kind: value.Float}, value.Double(f)) }

// Text is a text literal.
func (b *Builder) Text(s string) Expr { return b.Literal(Text(0), value.String(s)) }

// ParseLiteral reads the text of a literal as the given kind, or refuses it.
func (b *Builder) ParseLiteral(kind value.Kind, written string) Expr {
	t := value.Of(kind)
	if kind != value.Text && kind != value.Bytea {
		written = strings.TrimSpace(written)
	}
	if kind == value.Interval {
		return b.ParseInterval(written)
	}
	if kind.IsTime() {
		return b.timeLiteral(kind, written)
	}
	if n, ok := value.SplitNumber(written); ok && kind == value.Numeric {
		t = value.Decimal(max(1, len(n.Whole)+n.Places), n.Places)
	}
	if kind == value.Bytea && !strings.Contains(written, `\`) {
		return b.Literal(Type{Kind: kind}, value.Binary([]byte(written)))
	}
	v, err := value.Parse(t, written)
	if err != nil {
		b.RefuseAs(plan.InvalidText, "%v", err)
	}
	return b.Literal(Type{Kind: kind, Scale: t.Scale}, v)
}

// looseDate is a date with slashes, or with no separators, or with no leading zeros, and whatever follows it.
var looseDate = regexp.MustCompile(`^(?:(\d{4})[-/](\d\d?)[-/](\d\d?)|(\d{4})(\d\d)(\d\d))([ T].*)?$`)

var withOffset = regexp.MustCompile(`^(\d{4}-\d\d-\d\d)([ T]\d[\d:.]*)? ?([+-]\d\d(?::?\d\d)*)$`)

// timeLiteral reads a date or a timestamp. As in PostgreSQL, a date drops any time of day, and a timestamp drops any zone.
func (b *Builder) timeLiteral(kind value.Kind, written string) Expr {
	if named, ok := b.namedTime(kind, written); ok {
		return named
	}
	if sign := value.Infinity(written); sign != 0 {
		return asEndless(b.Int(sign*value.Forever), kind)
	}
	if m := namedZone.FindStringSubmatch(written); m != nil && (strings.Contains(m[2], "/") || isAbbreviation(m[2])) {
		return b.literalInZone(kind, m[1], b.Zone(m[2]))
	}
	written = withMonthInDigits(written)
	if m := looseDate.FindStringSubmatch(written); m != nil {
		written = fmt.Sprintf("%s-%02s-%02s%s", m[1]+m[4], m[2]+m[5], m[3]+m[6], m[7])
	}
	if m := withOffset.FindStringSubmatch(written); m != nil { // as JDBC sends every date and time
		if written = m[1] + cmp.Or(m[2], " 00:00:00"); kind == value.Timestamptz {
			written += m[3]
		}
	}
	read := kind
	writtenAs, isTime := value.TimeKind(written)
	if kind == value.Date && writtenAs != value.Date || b.IsZoned(kind) && isTime && writtenAs != value.Timestamptz {
		read = value.Timestamp
	}
	v, err := value.Parse(value.Of(read), written)
	if err != nil {
		b.RefuseAs(timeFaultCode(written), "%v", err)
	}
	return b.Cast(b.Literal(Type{Kind: read}, v), kind)
}

// timeFaultCode tells a time that does not exist from text that is no time at all.
func timeFaultCode(written string) plan.Code {
	if isoShape.MatchString(written) {
		return plan.TimeOutOfRange
	}
	return plan.InvalidTime
}

var (
	isoShape   = regexp.MustCompile(`^\d{4}-\d\d-\d\d([ T]` + clockPattern + zonePattern + `)?$`)
	namedZone  = regexp.MustCompile(`^(.*\d) +([A-Za-z][\w/+-]*)$`)
	dayFirst   = regexp.MustCompile(`(?i)^(\d\d?)[ -]([a-z]{3,9})[ -](\d{4})( .*)?$`)
	monthFirst = regexp.MustCompile(`(?i)^([a-z]{3,9}) (\d\d?),? (\d{4})( .*)?$`)
)

// withMonthInDigits writes 31 Jan 2024 and January 31, 2024 as 2024-1-31.
func withMonthInDigits(written string) string {
	m := dayFirst.FindStringSubmatch(monthFirst.ReplaceAllString(written, "$2 $1 $3$4"))
	for i, name := range MonthNames {
		if m != nil && (strings.EqualFold(m[2], name) || strings.EqualFold(m[2], name[:3])) {
			return fmt.Sprintf("%s-%d-%s%s", m[3], i+1, m[1], m[4])
		}
	}
	return written
}

// literalInZone reads a wall time that is followed by a zone's name. Only a timestamptz heeds the zone.
func (b *Builder) literalInZone(kind value.Kind, written string, zone *time.Location) Expr {
	if kind != value.Timestamptz {
		return b.timeLiteral(kind, written)
	}
	return b.AtTimeZone(zone, b.timeLiteral(value.Timestamp, written))
}

// heldText reads a literal of a type that is held as text.
func (b *Builder) heldText(t Type, written string) string {
	switch t.Kind {
	case ArrayKind:
		return b.arrayLiteral(t.Element(), written)
	case EnumKind:
		if !slices.Contains(labelsOf(t), value.String(written)) {
			b.RefuseAs(plan.InvalidText, "%s: %s", invalidLabel(t).Message, value.Quote(written))
		}
	case JSONKind, JSONBKind:
		v, err := value.Hold(t.Declared(), written)
		if err != nil {
			b.RefuseAs(plan.InvalidText, "%v", err)
		}
		return v.Text
	case value.Opaque:
		// An address of IPv4 has only one spelling that Go reads.
		if address, err := netip.ParseAddr(written); err != nil || !address.Is4() || t.Meaning.Name != "inet" {
			b.RefuseOpaque("a literal", t)
		}
	}
	return written
}

// Literal is the constant v, which must be canonical for t. Its bounds are those of v.
func (b *Builder) Literal(t Type, v value.Value) Expr {
	var stats value.Stats
	stats.Add(t.Kind, v)
	if stats.NonFinite {
		b.Unsupported(v.Text+" as a literal", "MySQL has no such float")
	}
	if t.Bounds = BoundsOf(stats); t.IsHeldAsText() && v.Valid {
		t.Letters = value.LettersOf(v.Text)
	}
	if t.Kind.IsExact() && (t.Kind == value.Numeric || t.Wide) {
		b.requireDigits(t.digits(), t.Scale)
	}
	return Expr{Type: t, Constant: &v, FixedScale: true, Node: tree.Constant(t.TreeType(), v)}
}

// ConstantInt reads an argument that must be written as a whole number.
func (b *Builder) ConstantInt(e Expr, what string) int {
	e = b.Infer(e, value.Integer)
	if e.Constant == nil || e.IsNull() || !e.Kind.IsInteger() {
		b.Refuse("%s must be a constant whole number", what)
	}
	return int(e.Constant.Int64())
}

// PositiveInt is ConstantInt for an argument that must be 1 or more.
func (b *Builder) PositiveInt(e Expr, what string) int {
	n := b.ConstantInt(e, what)
	if n < 1 {
		b.Refuse("%s must be 1 or more", what)
	}
	return n
}

// ConstantText reads an argument that must be written as a string.
func (b *Builder) ConstantText(e Expr, what string) string {
	e = b.Infer(e, value.Text)
	if e.Constant == nil || e.IsNull() || e.Kind != value.Text {
		b.Refuse("%s must be a constant string", what)
	}
	return e.Constant.Text
}

// Null returns a NULL that has no kind until Infer gives it one.
func Null() Expr { return Expr{Constant: &value.Value{}, Node: tree.Bare("NULL")} }
