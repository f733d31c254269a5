// Package pgtypes maps Spotcheck's types and values to PostgreSQL's protocol: OIDs, the text format and the binary format.
//
// It may import only sql/value.
package pgtypes

import (
	"cmp"
	"encoding/binary"
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"
	"time"

	"github.com/jackc/pgx/v5/pgtype"

	"github.com/spotcheck-dev/spotcheck/internal/sql/value"
)

// Type describes a PostgreSQL type.
type Type struct {
	OID, ArrayOID uint32
	// Name is as in pg_type, and SQLName as format_type gives it.
	Name, SQLName string
	// Size is -1 for a type whose values vary in length.
	Size     int16
	Category string
	// Kind is empty for a type that no column can have. The kind of a parameter of such a type is inferred from its use.
	Kind value.Kind
}

// All lists the types that the catalogue knows. If several have the same kind, that kind is sent as the first.
var All = []Type{
	{pgtype.BoolOID, pgtype.BoolArrayOID, "bool", "boolean", 1, "B", value.Boolean},
	{pgtype.Int2OID, pgtype.Int2ArrayOID, "int2", "smallint", 2, "N", value.Smallint},
	{pgtype.Int4OID, pgtype.Int4ArrayOID, "int4", "integer", 4, "N", value.Integer},
	{pgtype.Int8OID, pgtype.Int8ArrayOID, "int8", "bigint", 8, "N", value.Bigint},
	{pgtype.NumericOID, pgtype.NumericArrayOID, "numeric", "numeric", -1, "N", value.Numeric},
	{pgtype.Float8OID, pgtype.Float8ArrayOID, "float8", "double precision", 8, "N", value.Float},
	{pgtype.TextOID, pgtype.TextArrayOID, "text", "text", -1, "S", value.Text},
	{pgtype.DateOID, pgtype.DateArrayOID, "date", "date", 4, "D", value.Date},
	{pgtype.TimeOID, pgtype.TimeArrayOID, "time", "time without time zone", 8, "D", value.TimeOfDay},
	{pgtype.TimestampOID, pgtype.TimestampArrayOID, "timestamp", "timestamp without time zone", 8, "D", value.Timestamp},
	{pgtype.TimestamptzOID, pgtype.TimestamptzArrayOID, "timestamptz", "timestamp with time zone", 8, "D", value.Timestamptz},
	{pgtype.IntervalOID, pgtype.IntervalArrayOID, "interval", "interval", 16, "T", value.Interval},
	{pgtype.UUIDOID, pgtype.UUIDArrayOID, "uuid", "uuid", 16, "U", value.UUID},
	{pgtype.ByteaOID, pgtype.ByteaArrayOID, "bytea", "bytea", -1, "U", value.Bytea},
	{pgtype.Float4OID, pgtype.Float4ArrayOID, "float4", "real", 4, "N", value.Float},
	{pgtype.VarcharOID, pgtype.VarcharArrayOID, "varchar", "character varying", -1, "S", ""},
	{pgtype.BPCharOID, pgtype.BPCharArrayOID, "bpchar", "character", -1, "S", ""},
	{pgtype.NameOID, pgtype.NameArrayOID, "name", "name", 64, "S", ""},
	{pgtype.QCharOID, pgtype.QCharArrayOID, "char", `"char"`, 1, "Z", ""},
	{pgtype.OIDOID, pgtype.OIDArrayOID, "oid", "oid", 4, "N", ""},
	{pgtype.JSONOID, pgtype.JSONArrayOID, "json", "json", -1, "U", ""},
	{pgtype.JSONBOID, pgtype.JSONBArrayOID, "jsonb", "jsonb", -1, "U", ""},
	{pgtype.InetOID, pgtype.InetArrayOID, "inet", "inet", -1, "I", ""},
	{pgtype.CIDROID, pgtype.CIDRArrayOID, "cidr", "cidr", -1, "I", ""},
	{pgtype.Int4rangeOID, pgtype.Int4rangeArrayOID, "int4range", "int4range", -1, "R", ""},
	{pgtype.Int8rangeOID, pgtype.Int8rangeArrayOID, "int8range", "int8range", -1, "R", ""},
	{pgtype.NumrangeOID, pgtype.NumrangeArrayOID, "numrange", "numrange", -1, "R", ""},
	{pgtype.DaterangeOID, pgtype.DaterangeArrayOID, "daterange", "daterange", -1, "R", ""},
	{pgtype.TsrangeOID, pgtype.TsrangeArrayOID, "tsrange", "tsrange", -1, "R", ""},
	{pgtype.TstzrangeOID, pgtype.TstzrangeArrayOID, "tstzrange", "tstzrange", -1, "R", ""},
}

// Of returns the type that a kind is sent as. A kind that PostgreSQL lacks is sent as text.
func Of(kind value.Kind) Type {
	for _, t := range All {
		if t.Kind == kind && kind != "" {
			return t
		}
	}
	return Of(value.Text)
}

// OIDOf returns the OID that a type is sent as. One that All lacks, such as an enum, is sent as text.
func OIDOf(t value.Type) uint32 {
	element := t.Shown()
	if t.IsArray {
		element = t.Element()
	}
	sent := Of(element.Kind)
	if name := cmp.Or(element.Name, string(element.Class)); element.Class != value.Enum && element.Class != value.Varchar {
		if at := slices.IndexFunc(All, func(t Type) bool { return t.SQLName == name && (t.Kind == "" || t.Kind == element.Kind) }); at >= 0 {
			sent = All[at]
		}
	}
	if t.IsArray {
		return sent.ArrayOID
	}
	return sent.OID
}

// ByOID returns the type with an OID, or the zero Type if it is not in All.
func ByOID(oid uint32) Type {
	for _, t := range All {
		if t.OID == oid {
			return t
		}
	}
	return Type{}
}

// Column describes a column of a result.
type Column struct {
	Name string
	OID  uint32
	// Modifier is a numeric's precision and scale, the length of a char(n), or -1.
	Modifier int32
	// Kind says how its canonical values are written.
	Kind value.Kind
	// HoldsInstants is as for a value.Meaning.
	HoldsInstants bool
}

// ColumnOf describes a column to a client.
func ColumnOf(c value.Column) Column {
	const header = 4
	t := c.Type.Shown()
	column := Column{Name: c.Name, OID: OIDOf(t), Modifier: -1, Kind: t.Kind, HoldsInstants: t.HoldsInstants()}
	if size := t.Precision<<16 | t.Scale | t.Length; size > 0 {
		column.Modifier = int32(size) + header //nolint:gosec // a precision is under 100, and a length under 2^24
	}
	return column
}

// IsWrittenAsHeld reports whether a canonical value of the column is its text format too.
func (c Column) IsWrittenAsHeld() bool {
	return c.Kind != value.Boolean && c.Kind != value.Timestamp && c.Kind != value.Timestamptz && !c.HoldsInstants
}

// AppendText writes a canonical value in the text format. zone is nil for UTC.
func (c Column) AppendText(buffer []byte, canonical string, zone *time.Location) []byte {
	switch {
	case zone != nil && c.Kind == value.Timestamptz && value.Infinity(canonical) == 0:
		return value.AppendInZone(buffer, value.String(canonical).Time(), zone)
	case zone != nil && c.HoldsInstants:
		return append(buffer, value.MoveToZone(canonical, zone)...)
	default:
		return value.AppendOutput(buffer, c.Kind, canonical)
	}
}

// Codec converts between the text and the binary format. It is not for concurrent use.
type Codec struct{ types *pgtype.Map }

func (c *Codec) convert(buffer []byte, oid uint32, from, to int16, data []byte) (_ []byte, err error) {
	if c.types == nil {
		c.types = pgtype.NewMap()
	}
	t, known := c.types.TypeForOID(oid)
	if !known {
		return nil, fmt.Errorf("type %d has no binary format here: send it as text", oid)
	}
	decoded, err := t.Codec.DecodeValue(c.types, oid, from, data)
	if err != nil {
		return nil, err
	}
	return c.types.Encode(oid, to, decoded, buffer)
}

// AppendBinary writes a canonical value in the binary format of a column's type. buffer must not be nil.
func (c *Codec) AppendBinary(buffer []byte, column Column, canonical string) ([]byte, error) {
	switch column.OID {
	case pgtype.TextOID, pgtype.BPCharOID, pgtype.JSONOID:
		return value.AppendOutput(buffer, column.Kind, canonical), nil
	case pgtype.JSONBOID:
		return append(append(buffer, jsonbVersion), canonical...), nil
	case pgtype.Int2OID, pgtype.Int4OID, pgtype.Int8OID:
		size := int(ByOID(column.OID).Size)
		n, err := strconv.ParseInt(canonical, 10, 8*size)
		if err != nil {
			return nil, fmt.Errorf("%s is out of range for %s", canonical, ByOID(column.OID).SQLName)
		}
		var all [8]byte
		binary.BigEndian.PutUint64(all[:], uint64(n)) //nolint:gosec // its two's complement is what is sent
		return append(buffer, all[8-size:]...), nil
	case pgtype.Float8OID:
		return binary.BigEndian.AppendUint64(buffer, math.Float64bits(value.String(canonical).Float64())), nil
	default:
		return c.convert(buffer, column.OID, pgtype.TextFormatCode, pgtype.BinaryFormatCode, value.AppendOutput(nil, column.Kind, canonical))
	}
}

// TextOfBinary reads a parameter that came in the binary format.
func (c *Codec) TextOfBinary(oid uint32, data []byte) (string, error) {
	if category := ByOID(oid).Category; category == "S" || oid == pgtype.JSONOID {
		return string(data), nil
	} else if oid == pgtype.JSONBOID && len(data) > 0 && data[0] == jsonbVersion {
		return string(data[1:]), nil
	}
	if err := checkBinaryParameter(oid, data); err != nil {
		return "", err
	}
	if oid == pgtype.NumericOID && hasTooManyDigits(data) || oid == pgtype.NumericArrayOID && anyHasTooManyDigits(data) {
		return "", fmt.Errorf("a number has over %d digits before or after its point", maxDigits)
	}
	text, err := c.convert([]byte{}, oid, pgtype.BinaryFormatCode, pgtype.TextFormatCode, data)
	return string(text), err
}

// checkBinaryParameter refuses the types that no query can use, and an array that claims more elements than it has bytes for.
func checkBinaryParameter(oid uint32, data []byte) error {
	for _, t := range All {
		switch {
		case t.Category == "R":
		case t.OID == oid && t.Category != "U", t.OID == oid && t.Kind != "":
			return nil
		case t.ArrayOID == oid && (t.Kind != "" || t.Category != "U"):
			const header, oneDimension = 12, 20
			if len(data) == header && binary.BigEndian.Uint32(data) == 0 ||
				len(data) >= oneDimension && binary.BigEndian.Uint32(data) == 1 && int(binary.BigEndian.Uint32(data[header:])) <= len(data)/4 {
				return nil
			}
			return errors.New("it is not an array of one dimension")
		}
	}
	return fmt.Errorf("type %d has no binary format here: send it as text", oid)
}

const maxDigits = 400

// jsonbVersion comes before the text of a jsonb in the binary format.
const jsonbVersion = 1

// hasTooManyDigits checks a binary numeric's header, in which a few bytes can stand for 131,072 digits.
func hasTooManyDigits(number []byte) bool {
	const header, digitsPerWeight = 8, 4
	if len(number) < header {
		return false
	}
	weight, scale := binary.BigEndian.Uint16(number[2:]), binary.BigEndian.Uint16(number[6:])
	return min(weight, -weight) > maxDigits/digitsPerWeight || scale > maxDigits // the weight is signed
}

// anyHasTooManyDigits checks each element of a one-dimensional array. An element follows its length, which is -1 for NULL.
func anyHasTooManyDigits(array []byte) bool {
	const header, lengthBytes = 20, 4
	for at := header; at+lengthBytes <= len(array); {
		length := binary.BigEndian.Uint32(array[at:])
		if at += lengthBytes; length != math.MaxUint32 {
			if hasTooManyDigits(array[at:]) {
				return true
			}
			at += int(length)
		}
	}
	return false
}
