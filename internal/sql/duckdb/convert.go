package duckdb

import (
	"database/sql/driver"
	"fmt"
	"math/big"
	"strings"
	"time"

	"github.com/duckdb/duckdb-go/v2"
	"github.com/google/uuid"
	"github.com/shopspring/decimal"

	"github.com/spotcheck-dev/spotcheck/internal/sql/value"
)

// declare returns a type's name for CREATE TABLE. A timestamptz is stored as a timestamp in UTC, so that no zone can apply to it.
func declare(t value.Type) string {
	if t.Kind == value.Timestamptz {
		return string(value.Timestamp)
	}
	return t.String()
}

func typeOf(name string) value.Type {
	switch name {
	case "HUGEINT", "UBIGINT":
		return value.Decimal(value.MaxPrecision, 0)
	case "TINYINT", "UTINYINT", "USMALLINT", "UINTEGER":
		return value.Of(value.Bigint)
	case "BLOB":
		return value.Of(value.Bytea)
	}
	if t, err := value.ParseType(name); err == nil {
		return t
	}
	return value.Of(value.Opaque)
}

func toDuckDB(t value.Type, v value.Value) driver.Value {
	switch {
	case !v.Valid:
		return nil
	case t.Kind.IsInteger():
		return v.Int64()
	case t.Kind.IsTime():
		return v.Time()
	}
	switch t.Kind {
	case value.Boolean:
		return v == value.Bool(true)
	case value.Numeric:
		unscaled, _ := new(big.Int).SetString(strings.Replace(v.Text, ".", "", 1), 10)
		return duckdb.Decimal{Width: uint8(t.Precision), Scale: uint8(t.Scale), Value: unscaled} //nolint:gosec // at most 38
	case value.Float:
		return v.Float64()
	case value.TimeOfDay:
		clock, _ := time.Parse(value.TimeOfDayLayout, v.Text) // it is canonical
		return clock.AddDate(1970, 0, 0)
	case value.UUID:
		return duckdb.UUID(uuid.MustParse(v.Text))
	case value.Bytea:
		return v.Bytes()
	default:
		return []byte(v.Text) // a string would end at its first NUL
	}
}

func fromDuckDB(kind value.Kind, cell driver.Value) value.Value {
	switch v := cell.(type) {
	case nil:
		return value.Value{}
	case string:
		return value.String(v)
	case int64:
		return value.Int(v)
	case int32:
		return value.Int(int64(v))
	case float64:
		return value.Double(v)
	case duckdb.Decimal:
		return value.String(decimal.NewFromBigInt(v.Value, -int32(v.Scale)).StringFixed(int32(v.Scale)))
	case time.Time:
		if kind == value.TimeOfDay {
			return value.String(v.Format(value.TimeOfDayLayout))
		}
		return value.String(v.UTC().Format(time.RFC3339Nano))
	case []byte:
		if kind == value.UUID {
			return value.String(uuid.UUID(v).String())
		}
		return value.Binary(v)
	case []any:
		return value.String(arrayText(v))
	default:
		return value.String(fmt.Sprint(v))
	}
}

// arrayText writes a list as PostgreSQL writes an array.
func arrayText(list []any) string {
	elements := make(value.Row, len(list))
	for i, element := range list {
		elements[i] = fromDuckDB(value.Opaque, element)
	}
	return value.JoinArray(elements)
}
