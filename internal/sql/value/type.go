// Package value is Spotcheck's type system: PostgreSQL's scalar types, each with one canonical
// text per value, so that answers from any engine can be compared and signed as text.
//
// It may import only sql/jsonval.
package value

import (
	"fmt"
	"regexp"
	"strconv"
	"strings"
)

// Kind is a type without its modifiers. Its text is PostgreSQL's name for it.
type Kind string

// The kinds that a column may have.
const (
	Boolean     Kind = "boolean"
	Smallint    Kind = "smallint"
	Integer     Kind = "integer"
	Bigint      Kind = "bigint"
	Numeric     Kind = "numeric"
	Float       Kind = "double precision"
	Text        Kind = "text"
	Date        Kind = "date"
	TimeOfDay   Kind = "time"
	Timestamp   Kind = "timestamp"
	Timestamptz Kind = "timestamptz"
	UUID        Kind = "uuid"
	Bytea       Kind = "bytea"
	// Interval is a span of time in a result. Its text is as PostgreSQL writes it. A table holds one as a Packed numeric.
	Interval Kind = "interval"
	// Opaque is a provider's own type, such as json. It can be passed through as text, and no more.
	Opaque Kind = "opaque"
)

const (
	// MaxPrecision is the most digits in a decimal of the reference engine.
	MaxPrecision = 38
	// MaxScale is the most decimal places that MySQL holds.
	MaxScale = 30
)

// IsInteger reports whether k is smallint, integer or bigint.
func (k Kind) IsInteger() bool { return k == Integer || k == Bigint || k == Smallint }

// IsExact reports whether k is an integer or a decimal.
func (k Kind) IsExact() bool { return k.IsInteger() || k == Numeric }

// IsNumber reports whether k takes arithmetic.
func (k Kind) IsNumber() bool { return k.IsExact() || k == Float }

// IsTime reports whether k is a date or an instant. A time of day is neither.
func (k Kind) IsTime() bool { return k == Date || k == Timestamp || k == Timestamptz }

// Bits is the width of an integer kind.
func (k Kind) Bits() int {
	switch k {
	case Smallint:
		return 16
	case Integer:
		return 32
	default:
		return 64
	}
}

// Type is a kind with its modifiers. A numeric with no precision has no fixed scale either.
type Type struct {
	Kind      Kind `json:"kind"`
	Precision int  `json:"precision,omitempty"`
	Scale     int  `json:"scale,omitempty"`
	Meaning   `json:"meaning,omitzero"`
}

// Of returns the type of a kind that has no modifiers.
func Of(k Kind) Type { return Type{Kind: k} }

// Decimal returns numeric(precision, scale).
func Decimal(precision, scale int) Type {
	return Type{Kind: Numeric, Precision: precision, Scale: scale}
}

// String names the type that engines hold the values as.
func (t Type) String() string {
	if t.Precision > 0 {
		return fmt.Sprintf("numeric(%d,%d)", t.Precision, t.Scale)
	}
	return string(t.Kind)
}

var kindsByName = map[string]Kind{
	"boolean": Boolean, "bool": Boolean,
	"smallint": Smallint, "int2": Smallint,
	"integer": Integer, "int": Integer, "int4": Integer,
	"bigint": Bigint, "int8": Bigint,
	"numeric": Numeric, "decimal": Numeric,
	"double precision": Float, "float8": Float, "float": Float, "double": Float,
	"text": Text, "varchar": Text, "character varying": Text,
	"date": Date,
	"time": TimeOfDay, "time without time zone": TimeOfDay,
	"timestamp": Timestamp, "timestamp without time zone": Timestamp,
	"timestamptz": Timestamptz, "timestamp with time zone": Timestamptz,
	"uuid": UUID, "bytea": Bytea,
}

// PackedInterval is the type of a column of intervals.
var PackedInterval = Type{Kind: Numeric, Precision: MaxPrecision, Meaning: Meaning{Class: Packed}}

// OfClass returns the type of a class that is held as text.
func OfClass(c Class) Type { return Type{Kind: Text, Meaning: Meaning{Class: c}} }

var classesByName = map[string]Type{"interval": PackedInterval, "json": OfClass(JSON), "jsonb": OfClass(JSONB)}

var typeName = regexp.MustCompile(`^([a-z0-9 ]+?) ?(?:\( ?(\d{1,8}) ?(?:, ?(\d{1,4}) ?)?\))?$`)

// ParseType reads a PostgreSQL type name. varchar(n) is text: nothing is ever cut to fit.
func ParseType(name string) (Type, error) {
	plain := strings.ToLower(strings.Join(strings.Fields(name), " "))
	if t, ok := classesByName[plain]; ok {
		return t, nil
	}
	parts := typeName.FindStringSubmatch(plain)
	if parts == nil || kindsByName[parts[1]] == "" {
		return Type{}, fmt.Errorf("type %q is not supported: use boolean, smallint, integer, bigint, "+
			"numeric(p,s), double precision, text, date, time, timestamp, timestamptz, interval, uuid, bytea, json or jsonb", name)
	}
	kind := kindsByName[parts[1]]
	if parts[2] == "" || kind == Text {
		return Of(kind), nil
	}
	if kind != Numeric {
		return Type{}, fmt.Errorf("type %q is not supported: use %s", name, kind)
	}
	precision, _ := strconv.Atoi(parts[2])
	scale, _ := strconv.Atoi(parts[3])
	if precision < 1 || precision > MaxPrecision || scale > min(precision, MaxScale) {
		return Type{}, fmt.Errorf("type %q is not supported: a numeric holds 1 to %d digits, at most %d of them after the point",
			name, MaxPrecision, MaxScale)
	}
	return Decimal(precision, scale), nil
}

// Column is a named type.
type Column struct {
	Name string `json:"name"`
	Type Type   `json:"type"`
	// Declared is a database's own name for the type, where the column comes straight from one.
	Declared string `json:"-"`
}

// UserDefined is Column.Declared for a type that is not built in, such as an enum.
const UserDefined = "a user-defined type"
