package arrowio

import (
	"bytes"

	"github.com/apache/arrow-go/v18/arrow"
	"github.com/apache/arrow-go/v18/arrow/extensions"
	"github.com/apache/arrow-go/v18/arrow/ipc"

	"github.com/spotcheck-dev/spotcheck/internal/sql/value"
)

// Schema gives each column the Arrow type that holds it exactly.
func Schema(columns []value.Column) *arrow.Schema {
	fields := make([]arrow.Field, len(columns))
	for i, c := range columns {
		fields[i] = arrow.Field{Name: c.Name, Type: arrowType(c.Type), Nullable: true}
	}
	return arrow.NewSchema(fields, nil)
}

var arrowTypes = map[value.Kind]arrow.DataType{
	value.Boolean:     arrow.FixedWidthTypes.Boolean,
	value.Smallint:    arrow.PrimitiveTypes.Int16,
	value.Integer:     arrow.PrimitiveTypes.Int32,
	value.Bigint:      arrow.PrimitiveTypes.Int64,
	value.Float:       arrow.PrimitiveTypes.Float64,
	value.Date:        arrow.FixedWidthTypes.Date32,
	value.TimeOfDay:   arrow.FixedWidthTypes.Time64us,
	value.Timestamp:   &arrow.TimestampType{Unit: arrow.Microsecond},
	value.Timestamptz: arrow.FixedWidthTypes.Timestamp_us,
	value.UUID:        extensions.NewUUIDType(),
	value.Bytea:       arrow.BinaryTypes.Binary,
}

func arrowType(t value.Type) arrow.DataType {
	if known, ok := arrowTypes[t.Kind]; ok {
		return known
	}
	if t.Kind == value.Numeric && t.Precision > 0 && t.Precision <= value.MaxPrecision {
		return &arrow.Decimal128Type{Precision: int32(t.Precision), Scale: int32(t.Scale)} //nolint:gosec // at most 38
	}
	return arrow.BinaryTypes.String
}

// Columns is the inverse of Schema. A type that it does not know is opaque.
func Columns(schema *arrow.Schema) []value.Column {
	columns := make([]value.Column, schema.NumFields())
	for i, field := range schema.Fields() {
		columns[i] = value.Column{Name: field.Name, Type: typeOf(field.Type)}
	}
	return columns
}

func typeOf(t arrow.DataType) value.Type {
	switch t := t.(type) {
	case arrow.DecimalType:
		if t.GetScale() < 0 || t.GetScale() > value.MaxScale || t.GetPrecision() > value.MaxPrecision || t.GetPrecision() < t.GetScale() {
			return value.Of(value.Numeric)
		}
		return value.Decimal(int(t.GetPrecision()), int(t.GetScale()))
	case *arrow.TimestampType:
		if t.TimeZone == "" {
			return value.Of(value.Timestamp)
		}
		return value.Of(value.Timestamptz)
	case *arrow.DictionaryType:
		return typeOf(t.ValueType)
	}
	for kind, known := range arrowTypes {
		if arrow.TypeEqual(t, known) {
			return value.Of(kind)
		}
	}
	switch t.ID() {
	case arrow.INT8, arrow.UINT8, arrow.UINT16, arrow.UINT32:
		return value.Of(value.Bigint)
	case arrow.UINT64:
		return value.Decimal(20, 0)
	case arrow.FLOAT32:
		return value.Of(value.Float)
	case arrow.STRING, arrow.LARGE_STRING, arrow.STRING_VIEW, arrow.NULL:
		return value.Of(value.Text)
	case arrow.LARGE_BINARY, arrow.BINARY_VIEW, arrow.FIXED_SIZE_BINARY:
		return value.Of(value.Bytea)
	default:
		return value.Of(value.Opaque)
	}
}

// Nested reports whether a type holds more than one value in a cell.
func Nested(t arrow.DataType) bool {
	if extension, ok := t.(arrow.ExtensionType); ok {
		t = extension.StorageType()
	}
	_, nested := t.(arrow.NestedType)
	return nested
}

// ReadSchema decodes the untrusted schema message that an IPC stream starts with.
func ReadSchema(message []byte) (schema *arrow.Schema, err error) {
	err = guarded(func() error {
		reader, err := ipc.NewReader(&screened{from: bytes.NewReader(message)})
		if err == nil {
			schema = reader.Schema()
			reader.Release()
		}
		return err
	})
	return schema, err
}
