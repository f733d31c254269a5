package parquet

import (
	"encoding/base64"
	"encoding/binary"
	"fmt"
	"math"
	"math/big"
	"strconv"
	"time"

	"github.com/apache/arrow-go/v18/arrow"
	"github.com/apache/arrow-go/v18/arrow/float16"
	"github.com/apache/arrow-go/v18/parquet"
	"github.com/apache/arrow-go/v18/parquet/file"
	"github.com/apache/arrow-go/v18/parquet/metadata"
	"github.com/apache/arrow-go/v18/parquet/schema"
	"github.com/google/uuid"
	"github.com/shopspring/decimal"

	"github.com/spotcheck-dev/spotcheck/internal/sql/arrowio"
	"github.com/spotcheck-dev/spotcheck/internal/sql/value"
)

// describe returns the file's top-level fields, with nil for those that are excluded, and a column for each.
func describe(footer *metadata.FileMetaData, excluded []bool, note func(string)) ([]*node, []value.Column, error) {
	root, columns, durations := footer.Schema.Root(), namesOf(footer), durationsOf(footer)
	fields := make([]*node, len(columns))
	for i := range columns {
		if i < len(excluded) && excluded[i] {
			continue
		}
		name := columns[i].Name
		n, err := newNode(footer.Schema, root.Field(i), &node{}, 0)
		if err != nil {
			return nil, nil, inColumn(name, err)
		}
		conversion := conversion{Type: value.Of(value.Text), note: "is nested, so it is JSON text, and compares as text"}
		if !n.isNested() {
			conversion, _ = conversionOf(n.leaves[0].column) // newNode has checked the error
		}
		if unit, ok := durations[name]; ok {
			conversion.note = "is a duration, so it is a number of " + unit.String()
		}
		if conversion.note != "" {
			note("column " + value.Quote(name) + " " + conversion.note)
		}
		fields[i], columns[i].Type = n, conversion.Type
	}
	return fields, columns, nil
}

func namesOf(footer *metadata.FileMetaData) []value.Column {
	columns := make([]value.Column, footer.Schema.Root().NumFields())
	for i := range columns {
		columns[i].Name = footer.Schema.Root().Field(i).Name()
	}
	return columns
}

// durationsOf finds the columns that Arrow wrote as durations. To Parquet they are plain integers.
func durationsOf(footer *metadata.FileMetaData) map[string]arrow.TimeUnit {
	units := map[string]arrow.TimeUnit{}
	encoded := footer.KeyValueMetadata().FindValue("ARROW:schema")
	if encoded == nil {
		return units
	}
	message, _ := base64.StdEncoding.DecodeString(*encoded) // on an error, ReadSchema fails too
	if stored, err := arrowio.ReadSchema(message); err == nil {
		for _, field := range stored.Fields() {
			if duration, ok := field.Type.(*arrow.DurationType); ok {
				units[field.Name] = duration.Unit
			}
		}
	}
	return units
}

func unsupported(what string) error {
	return &Error{Problem: "the Parquet type " + what + " is not supported: exclude the column"}
}

func newNode(whole *schema.Schema, field schema.Node, parent *node, depth int) (*node, error) {
	const maxDepth = 100
	n := &node{Node: field, definition: parent.definition, repetition: parent.repetition}
	if field.RepetitionType() != parquet.Repetitions.Required {
		n.definition++
	}
	if n.repeats() {
		n.repetition++
	}
	group, isGroup := field.(*schema.GroupNode)
	if !isGroup {
		index := whole.ColumnIndexByNode(field)
		r, err := conversionOf(whole.Column(index))
		n.leaves = []*leaf{{index: index, column: whole.Column(index), kind: r.Kind, batchesOf: r.batchesOf}}
		return n, err
	}
	if _, isVariant := field.LogicalType().(schema.VariantLogicalType); isVariant {
		return nil, unsupported("VARIANT")
	}
	if group.NumFields() == 0 || depth == maxDepth {
		return nil, unsupported("of a group that is empty, or over 100 deep,")
	}
	for i := range group.NumFields() {
		child, err := newNode(whole, group.Field(i), n, depth+1)
		if err != nil {
			return nil, err
		}
		n.children, n.leaves = append(n.children, child), append(n.leaves, child.leaves...)
	}
	return n, nil
}

// conversion says how to read a stored column: its type, how its values become text, and any note for the user.
type conversion struct {
	value.Type
	batchesOf func(file.ColumnChunkReader) batches
	note      string
}

func conversionOf(c *schema.Column) (conversion, error) {
	float := func(f float64) string { return value.Double(f).Text }
	var r conversion
	switch c.PhysicalType() {
	case parquet.Types.Boolean:
		r = conversion{Type: value.Of(value.Boolean), batchesOf: decoding(strconv.FormatBool)}
	case parquet.Types.Float:
		r = conversion{Type: value.Of(value.Float), batchesOf: decoding(func(f float32) string { return float(float64(f)) })}
	case parquet.Types.Double:
		r = conversion{Type: value.Of(value.Float), batchesOf: decoding(float)}
	case parquet.Types.Int96:
		r = conversion{Type: value.Of(value.Timestamptz), batchesOf: decoding(int96Text)}
	case parquet.Types.Int32:
		t, format := integerConversion(c.LogicalType(), value.Integer)
		r = conversion{Type: t, batchesOf: decoding(func(n int32) string { return format(int64(n)) })}
	case parquet.Types.Int64:
		t, format := integerConversion(c.LogicalType(), value.Bigint)
		r = conversion{Type: t, batchesOf: decoding(format)}
	case parquet.Types.ByteArray:
		t, format, note := bytesConversion(c.LogicalType())
		r = conversion{t, decoding(func(b parquet.ByteArray) string { return format(b) }), note}
	case parquet.Types.FixedLenByteArray:
		t, format, note := bytesConversion(c.LogicalType())
		r = conversion{t, decoding(func(b parquet.FixedLenByteArray) string { return format(b) }), note}
	default:
		return r, unsupported(c.PhysicalType().String())
	}
	switch logical := c.LogicalType().(type) {
	case schema.NullLogicalType:
		r.Type, r.note = value.Type{}, ""
	case schema.DecimalLogicalType:
		const maxDigits = 1000
		if logical.Precision() > maxDigits {
			return r, unsupported(logical.String())
		}
	}
	return r, nil
}

var unitsPerSecond = map[schema.TimeUnitType]int64{schema.TimeUnitMillis: 1e3, schema.TimeUnitMicros: 1e6, schema.TimeUnitNanos: 1e9}

func sinceEpoch(n int64, unit schema.TimeUnitType) time.Time {
	per := unitsPerSecond[unit]
	return time.Unix(n/per, n%per*(1e9/per)).UTC()
}

func int96Text(t parquet.Int96) string {
	const julianEpoch, secondsPerDay = 2440588, 86400
	//nolint:gosec // both are signed in the format
	nanos, day := int64(binary.LittleEndian.Uint64(t[:8])), int64(int32(binary.LittleEndian.Uint32(t[8:])))
	return time.Unix((day-julianEpoch)*secondsPerDay, nanos).UTC().Format(time.RFC3339Nano)
}

// integerConversion returns the type and the formatter of a column that is stored as the given kind of integer.
func integerConversion(logical schema.LogicalType, stored value.Kind) (value.Type, func(int64) string) {
	plain := func(n int64) string { return strconv.FormatInt(n, 10) }
	switch t := logical.(type) {
	case schema.DecimalLogicalType:
		return value.Decimal(int(t.Precision()), int(t.Scale())), func(n int64) string { return decimal.New(n, -t.Scale()).String() }
	case schema.DateLogicalType:
		return value.Of(value.Date), func(days int64) string { return time.Unix(days*86400, 0).UTC().Format(time.DateOnly) }
	case schema.TimeLogicalType:
		return value.Of(value.TimeOfDay), func(n int64) string {
			clock := sinceEpoch(n, t.TimeUnit())
			if n < 0 || clock.Unix() >= 86400 {
				return clock.Sub(time.Unix(0, 0)).String()
			}
			return clock.Format("15:04:05.999999999")
		}
	case schema.TimestampLogicalType:
		kind, layout := value.Timestamp, "2006-01-02T15:04:05.999999999"
		if t.IsAdjustedToUTC() {
			kind, layout = value.Timestamptz, time.RFC3339Nano
		}
		return value.Of(kind), func(n int64) string { return sinceEpoch(n, t.TimeUnit()).Format(layout) }
	case schema.IntLogicalType:
		switch {
		case !t.IsSigned() && t.BitWidth() == 64:
			return value.Decimal(20, 0), func(n int64) string { return strconv.FormatUint(uint64(n), 10) } //nolint:gosec // it is unsigned
		case !t.IsSigned():
			return value.Of(value.Bigint), func(n int64) string { return plain(int64(uint32(n))) } //nolint:gosec // it is unsigned
		case t.BitWidth() == 8:
			return value.Of(value.Bigint), plain
		case t.BitWidth() == 16:
			return value.Of(value.Smallint), plain
		}
	}
	return value.Of(stored), plain
}

func bytesConversion(logical schema.LogicalType) (t value.Type, format func([]byte) string, note string) {
	text, binaryText := func(b []byte) string { return string(b) }, func(b []byte) string { return value.Binary(b).Text }
	switch t := logical.(type) {
	case schema.StringLogicalType, schema.EnumLogicalType:
		return value.Of(value.Text), text, ""
	case schema.JSONLogicalType:
		return value.Of(value.Text), text, "is JSON, so it is text, and compares as text"
	case schema.UUIDLogicalType:
		return value.Of(value.UUID), func(b []byte) string { return uuid.UUID(b).String() }, ""
	case schema.Float16LogicalType:
		return value.Of(value.Float), func(b []byte) string { return value.Double(halfFloat(binary.LittleEndian.Uint16(b))).Text }, ""
	case schema.DecimalLogicalType:
		return value.Decimal(int(t.Precision()), int(t.Scale())), func(b []byte) string { return decimalText(b, t.Scale()) }, ""
	case schema.IntervalLogicalType:
		return value.Of(value.Text), intervalText, "is an interval, so it is ISO 8601 text, and compares as text"
	case schema.NoLogicalType:
		return value.Of(value.Bytea), binaryText, "is bytes with no annotation: if it holds text, give it the type text in columns"
	default:
		return value.Of(value.Bytea), binaryText, "is " + logical.String() + ", so it is bytea, and compares as bytes"
	}
}

// halfFloat widens an IEEE 754 binary16.
func halfFloat(bits uint16) float64 {
	const sign, exponent, fraction = 0x8000, 0x7c00, 0x03ff
	if bits&exponent != 0 {
		return float64(float16.FromBits(bits).Float32())
	}
	subnormal := math.Ldexp(float64(bits&fraction), -24)
	if bits&sign != 0 {
		return -subnormal
	}
	return subnormal
}

// decimalText formats a big-endian two's complement integer as a decimal.
func decimalText(b []byte, scale int32) string {
	n := new(big.Int).SetBytes(b)
	if len(b) > 0 && b[0] >= 0x80 {
		n.Sub(n, new(big.Int).Lsh(big.NewInt(1), uint(8*len(b))))
	}
	return decimal.NewFromBigInt(n, -scale).String()
}

func intervalText(b []byte) string {
	months, days, millis := binary.LittleEndian.Uint32(b), binary.LittleEndian.Uint32(b[4:]), binary.LittleEndian.Uint32(b[8:])
	return fmt.Sprintf("P%dM%dDT%sS", months, days, decimal.New(int64(millis), -3))
}
