package duckdb

import (
	"cmp"
	"context"
	"database/sql"
	"database/sql/driver"
	"errors"
	"regexp"
	"slices"
	"strings"

	"github.com/duckdb/duckdb-go/v2"

	"github.com/spotcheck-dev/spotcheck/internal/sql/jsonval"
	"github.com/spotcheck-dev/spotcheck/internal/sql/value"
)

// DuckDB's own JSON and lists differ from PostgreSQL's in their text, their numbers and their NULLs, so these functions stand in.
// None of them fails: each is NULL for what it cannot read.

const functionPrefix = "spotcheck_"

// CallsGo reports whether a statement may call one of these functions.
func CallsGo(sql string) bool { return goCall.MatchString(sql) }

var goCall = regexp.MustCompile(functionPrefix + `\w+\(`)

// function takes and gives cells as text, whatever their SQL types.
type function struct {
	takes []duckdb.Type
	gives duckdb.Type
	// takesNull says that its second argument may be NULL.
	takesNull bool
	compute   func(x, y value.Value) value.Value
}

const (
	text    = duckdb.TYPE_VARCHAR
	bigint  = duckdb.TYPE_BIGINT
	boolean = duckdb.TYPE_BOOLEAN
	// list is a list of text. A function computes it as the text of an array.
	list = duckdb.TYPE_LIST
)

func unary(takes, gives duckdb.Type, compute func(x string) value.Value) function {
	return function{takes: []duckdb.Type{takes}, gives: gives, compute: func(x, _ value.Value) value.Value { return compute(x.Text) }}
}

func binary(second, gives duckdb.Type, compute func(x string, y value.Value) value.Value) function {
	return function{takes: []duckdb.Type{text, second}, gives: gives, compute: func(x, y value.Value) value.Value {
		return compute(x.Text, y)
	}}
}

func ofArray(second, gives duckdb.Type, compute func(elements value.Row, y value.Value) value.Value) function {
	return binary(second, gives, func(x string, y value.Value) value.Value { return compute(elementsOf(x), y) })
}

func (f function) takingNull() function {
	f.takesNull = true
	return f
}

func elementsOf(array string) value.Row {
	elements, _ := value.SplitArray(array) // the compiler gives it only arrays
	return elements
}

func onlyIf(text string, found bool) value.Value {
	if !found {
		return value.Value{}
	}
	return value.String(text)
}

func isNull(v value.Value) bool { return !v.Valid }

func among(elements value.Row) func(value.Value) bool {
	return func(v value.Value) bool { return v.Valid && slices.Contains(elements, v) }
}

var functions = map[string]function{
	"elements": unary(text, list, value.String),
	"array_element": ofArray(bigint, text, func(elements value.Row, n value.Value) value.Value {
		if n.Int64() < 1 || n.Int64() > int64(len(elements)) {
			return value.Value{}
		}
		return elements[n.Int64()-1]
	}),
	"array_has": ofArray(text, boolean, func(elements value.Row, x value.Value) value.Value {
		found := among(elements)(x)
		return onlyIf(value.Bool(found).Text, found || len(elements) == 0 || x.Valid && !slices.ContainsFunc(elements, isNull))
	}).takingNull(),
	"array_position": ofArray(text, bigint, func(elements value.Row, x value.Value) value.Value {
		at := slices.Index(elements, x)
		return onlyIf(value.Int(int64(at+1)).Text, at >= 0)
	}).takingNull(),
	"array_remove": ofArray(text, text, func(elements value.Row, x value.Value) value.Value {
		return value.String(value.JoinArray(slices.DeleteFunc(elements, func(v value.Value) bool { return v == x })))
	}).takingNull(),
	"array_contains": ofArray(text, boolean, func(elements value.Row, part value.Value) value.Value {
		return value.Bool(len(slices.DeleteFunc(elementsOf(part.Text), among(elements))) == 0)
	}),
	"array_overlaps": ofArray(text, boolean, func(elements value.Row, other value.Value) value.Value {
		return value.Bool(slices.ContainsFunc(elementsOf(other.Text), among(elements)))
	}),
	"array_join": ofArray(text, text, func(elements value.Row, separator value.Value) value.Value {
		var texts []string
		for _, v := range slices.DeleteFunc(elements, isNull) {
			texts = append(texts, v.Text)
		}
		return value.String(strings.Join(texts, separator.Text))
	}),
	"array_in_json": unary(text, text, func(x string) value.Value {
		var written []string
		for _, v := range elementsOf(x) {
			written = append(written, cmp.Or(onlyIf(jsonval.Quote(v.Text), v.Valid).Text, "null"))
		}
		return value.String("[" + strings.Join(written, ",") + "]")
	}),
	"array_split": binary(text, text, split).takingNull(),

	"json_field":   binary(text, text, func(x string, key value.Value) value.Value { return onlyIf(jsonval.Field(x, key.Text)) }),
	"json_element": binary(bigint, text, func(x string, n value.Value) value.Value { return onlyIf(jsonval.Element(x, int(n.Int64()))) }),
	"json_step":    binary(text, text, func(x string, step value.Value) value.Value { return onlyIf(jsonval.Step(x, step.Text)) }),
	"json_unquote": unary(text, text, func(x string) value.Value {
		return onlyIf(jsonval.Unquote(strings.TrimSpace(x)), jsonval.KindOf(x) != jsonval.Null)
	}),
	"json_quote":    unary(text, text, func(x string) value.Value { return value.String(jsonval.Quote(x)) }),
	"json_kind":     unary(text, text, func(x string) value.Value { return value.String(string(jsonval.KindOf(x))) }),
	"json_contains": binary(text, boolean, func(x string, y value.Value) value.Value { return value.Bool(jsonval.Contains(x, y.Text)) }),
	"json_has":      binary(text, boolean, func(x string, key value.Value) value.Value { return value.Bool(jsonval.Has(x, key.Text)) }),
	"json_elements": ofMembers(func(m jsonval.Member) string { return m.Value }),
	"json_keys":     ofMembers(func(m jsonval.Member) string { return m.Key }),
	"json":          reading(value.JSON),
	"jsonb":         reading(value.JSONB),

	"float8_text": unary(duckdb.TYPE_DOUBLE, text, value.String),
	"float4_text": unary(duckdb.TYPE_DOUBLE, text, func(x string) value.Value { return value.Single(value.String(x).Float64()) }),
}

// split is string_to_array. With no delimiter, each character is an element.
func split(x string, delimiter value.Value) value.Value {
	var elements value.Row
	if x != "" && delimiter == value.String("") {
		elements = value.Row{value.String(x)}
	} else if x != "" {
		for field := range strings.SplitSeq(x, delimiter.Text) {
			elements = append(elements, value.String(field))
		}
	}
	return value.String(value.JoinArray(elements))
}

func ofMembers(part func(jsonval.Member) string) function {
	return unary(text, text, func(x string) value.Value {
		var elements value.Row
		for _, m := range jsonval.Members(x) {
			elements = append(elements, value.String(part(m)))
		}
		return value.String(value.JoinArray(elements))
	})
}

func reading(class value.Class) function {
	return unary(text, text, func(x string) value.Value {
		v, _ := value.Hold(value.OfClass(class), x) // NULL if it is not valid
		return v
	})
}

func typeInfo(t duckdb.Type) duckdb.TypeInfo {
	// These fail only for a type that needs more details.
	if t == list {
		info, _ := duckdb.NewListInfo(typeInfo(text))
		return info
	}
	info, _ := duckdb.NewTypeInfo(t)
	return info
}

// Config implements duckdb.ScalarFunc.
func (f function) Config() duckdb.ScalarFuncConfig {
	config := duckdb.ScalarFuncConfig{ResultTypeInfo: typeInfo(f.gives), SpecialNullHandling: true}
	for _, t := range f.takes {
		config.InputTypeInfos = append(config.InputTypeInfos, typeInfo(t))
	}
	return config
}

// Executor implements duckdb.ScalarFunc.
func (f function) Executor() duckdb.ScalarFuncExecutor {
	return duckdb.ScalarFuncExecutor{RowExecutor: func(args []driver.Value) (any, error) {
		x, y := fromDuckDB(value.Text, args[0]), fromDuckDB(value.Text, args[len(args)-1])
		var result value.Value
		if x.Valid && (y.Valid || f.takesNull) {
			result = f.compute(x, y)
		}
		return f.toDuckDB(result), nil
	}}
}

func (f function) toDuckDB(v value.Value) driver.Value {
	switch {
	case !v.Valid:
		return nil
	case f.gives == bigint:
		return v.Int64()
	case f.gives == boolean:
		return v == value.Bool(true)
	case f.gives == list:
		elements := []any{}
		for _, element := range elementsOf(v.Text) {
			elements = append(elements, toDuckDB(value.Of(value.Text), element))
		}
		return elements
	default:
		return []byte(v.Text)
	}
}

// borrowed hides a connector's Close from database/sql, which the driver needs in order to define a function.
type borrowed struct{ driver.Connector }

func (e *Engine) defineFunctions(ctx context.Context) error {
	db := sql.OpenDB(borrowed{e.connector})
	conn, err := db.Conn(ctx)
	if err != nil {
		return errors.Join(err, db.Close())
	}
	for name, f := range functions {
		err = errors.Join(err, duckdb.RegisterScalarUDF(conn, functionPrefix+name, f))
	}
	return errors.Join(err, conn.Close(), db.Close())
}
