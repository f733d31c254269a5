package parquet_test

import (
	"bytes"
	"context"
	"encoding/base64"
	"encoding/binary"
	"errors"
	"fmt"
	"hash/crc32"
	"maps"
	"math"
	"slices"
	"strings"
	"testing"
	"testing/fstest"

	"github.com/apache/arrow-go/v18/arrow"
	"github.com/apache/arrow-go/v18/arrow/array"
	"github.com/apache/arrow-go/v18/arrow/ipc"
	"github.com/apache/arrow-go/v18/arrow/memory"
	"github.com/apache/arrow-go/v18/parquet/pqarrow"
	"github.com/apache/thrift/lib/go/thrift"
	"github.com/pierrec/lz4/v4"

	"github.com/spotcheck-dev/spotcheck/internal/dataset/source"
	"github.com/spotcheck-dev/spotcheck/internal/sql/value"
)

// read reads files named a, b and so on as one table. It returns "columns: rows; notes", or the error.
func read(t *testing.T, o source.Options, files ...string) string {
	fsys := fstest.MapFS{}
	for i, content := range files {
		fsys[string(rune('a'+i))] = &fstest.MapFile{Data: []byte(content)}
	}
	inputs, _, err := source.Files(fsys, "*")
	if err != nil {
		t.Fatal(err)
	}
	table, err := source.Guess(t.Context(), 1, o, inputs...)
	if err != nil {
		return err.Error()
	}
	rows, err := value.Collect(table.Rows)
	if errors.Is(err, source.ErrRetyped) {
		rows, err = value.Collect(table.Rows)
	}
	if err != nil {
		return err.Error()
	}
	return fmt.Sprintf("%s %s: %v; %s", table.Columns[0].Name, table.Columns[0].Type, rows, strings.Join(table.Notes, "; "))
}

// written returns a file of one column x, as Arrow writes it.
func written(t *testing.T, typ arrow.DataType, cells string) string {
	column, _, err := array.FromJSON(memory.DefaultAllocator, typ, strings.NewReader(cells))
	if err != nil {
		t.Fatal(err)
	}
	table := array.NewTableFromSlice(arrow.NewSchema([]arrow.Field{{Name: "x", Type: typ, Nullable: true}}, nil), [][]arrow.Array{{column}})
	var out bytes.Buffer
	if err := pqarrow.WriteTable(table, &out, 2, nil, pqarrow.NewArrowWriterProperties(pqarrow.WithStoreSchema())); err != nil {
		t.Fatal(err)
	}
	return out.String()
}

func TestEachParquetTypeKeepsItsValues(t *testing.T) {
	p := arrow.PrimitiveTypes
	point := arrow.StructOf(arrow.Field{Name: "n", Type: p.Int32, Nullable: true}, arrow.Field{
		Name: "s", Type: arrow.ListOf(arrow.BinaryTypes.String), Nullable: true,
	})
	for _, c := range []struct {
		typ         arrow.DataType
		cells, want string
	}{
		{arrow.FixedWidthTypes.Boolean, `[true, null, false]`, "boolean: [[true] [NULL] [false]]"},
		{p.Int16, `[-32768]`, "smallint: [[-32768]]"},
		{p.Uint32, `[4294967295]`, "bigint: [[4294967295]]"},
		{p.Uint64, `[18446744073709551615]`, "numeric(20,0): [[18446744073709551615]]"},
		{arrow.FixedWidthTypes.Float16, `[1.5, -65504]`, "double precision: [[1.5] [-65504]]"},
		{p.Float32, `[1234567, 0.5]`, "double precision: [[1234567] [0.5]]"},
		{&arrow.Decimal128Type{Precision: 20, Scale: 2}, `["-0.01", "12.5"]`, "numeric(20,2): [[-0.01] [12.50]]"},
		{arrow.FixedWidthTypes.Date32, `["0001-01-01", "9999-12-31"]`, "date: [[0001-01-01] [9999-12-31]]"},
		{arrow.FixedWidthTypes.Time32ms, `["23:59:59.999"]`, "time: [[23:59:59.999]]"},
		{&arrow.TimestampType{Unit: arrow.Microsecond}, `[-1]`, "timestamp: [[1969-12-31T23:59:59.999999]]"},
		{arrow.FixedWidthTypes.Timestamp_ms, `[253402300799000]`, "timestamptz: [[9999-12-31T23:59:59Z]]"},
		{arrow.FixedWidthTypes.Timestamp_ns, `[1]`, "finer than a microsecond"},
		{arrow.BinaryTypes.Binary, `["YWJj"]`, `bytea: [[\x616263]]; column "x" is bytes with no annotation`},
		{arrow.ListOf(p.Int32), `[[1, null], [], null, [3]]`, `text: [[[1,null]] [[]] [NULL] [[3]]]; column "x" is nested`},
		{arrow.ListOf(arrow.ListOf(p.Float64)), `[[[1.5], [], null, [2, 3]]]`, `[[[[1.5],[],null,[2,3]]]]`},
		{arrow.ListOf(point), `[[{"n": 1, "s": ["<a>", "b"]}, null, {"s": []}]]`, `[[[{"n":1,"s":["<a>","b"]},null,{"n":null,"s":[]}]]]`},
		{arrow.MapOf(p.Int32, arrow.BinaryTypes.String), `[[{"key": 1, "value": "a"}, {"key": 2, "value": null}], []]`,
			`[[{"1":"a","2":null}] [{}]]`},
	} {
		if got := read(t, source.Options{}, written(t, c.typ, c.cells)); !strings.Contains(got, c.want) {
			t.Errorf("%s: got %s, want %s", c.typ, got, c.want)
		}
	}
}

func TestPartsNeedAgreeOnlyWhereTheyHaveValues(t *testing.T) {
	p := arrow.PrimitiveTypes
	ints, days := written(t, p.Int32, `[1]`), written(t, arrow.FixedWidthTypes.Date32, `["2024-01-01"]`)
	for want, parts := range map[string][2]string{
		"x integer: [[NULL] [1]]":         {written(t, arrow.Null, `[null]`), ints},
		"x integer: [[1] [NULL]]":         {ints, written(t, arrow.Null, `[null]`)},
		"x date: [[NULL] [2024-01-01]]":   {written(t, p.Float64, `[null]`), days},
		"x date: [[2024-01-01]]":          {days, written(t, p.Float64, `[]`)},
		"x bigint: [[1] [4000000000]]":    {ints, written(t, p.Int64, `[4000000000]`)},
		`b, column "x": its type differs`: {days, ints},
	} {
		if got := read(t, source.Options{}, parts[:]...); !strings.Contains(got, want) {
			t.Errorf("got %s, want %s", got, want)
		}
	}
}

// fields is a Thrift struct, by the field numbers of parquet.thrift. It lets a test write files that Arrow will not.
type fields map[int16]any

// claimedLength is a list that says it has so many entries, and has none.
type claimedLength int

func writeThrift(p thrift.TProtocol, v any) {
	ctx := context.Background()
	kindOf := func(v any) thrift.TType {
		switch v.(type) {
		case int:
			return thrift.I32
		case int64:
			return thrift.I64
		case string:
			return thrift.STRING
		case fields:
			return thrift.STRUCT
		}
		return thrift.LIST
	}
	switch v := v.(type) {
	case int:
		_ = p.WriteI32(ctx, int32(v))
	case int64:
		_ = p.WriteI64(ctx, v)
	case string:
		_ = p.WriteString(ctx, v)
	case claimedLength:
		_ = p.WriteListBegin(ctx, thrift.STRUCT, int(v))
	case []any:
		_ = p.WriteListBegin(ctx, kindOf(v[0]), len(v))
		for _, item := range v {
			writeThrift(p, item)
		}
	case fields:
		_ = p.WriteStructBegin(ctx, "")
		for _, id := range slices.Sorted(maps.Keys(v)) {
			_ = p.WriteFieldBegin(ctx, "", kindOf(v[id]), id)
			writeThrift(p, v[id])
		}
		_ = p.WriteFieldStop(ctx)
		_ = p.WriteStructEnd(ctx)
	}
}

func (f fields) encoded() string {
	out := thrift.NewTMemoryBuffer()
	writeThrift(thrift.NewTCompactProtocolConf(out, nil), f)
	return out.String()
}

// page is a plain data page with a checksum. changes replace fields of its header.
func page(values int, body string, changes fields) string {
	header := fields{1: 0, 2: len(body), 3: len(body), 4: int(int32(crc32.ChecksumIEEE([]byte(body)))), 5: fields{1: values, 2: 0, 3: 3, 4: 3}}
	maps.Copy(header, changes)
	return header.encoded() + body
}

// handmade is a file of one required column x. element adds to its schema element, and changes replace fields of the footer.
func handmade(element fields, codec, rows int, pages string, changes fields) string {
	element[3], element[4] = 0, "x"
	size := int64(len(pages))
	chunk := fields{1: element[1], 2: []any{0}, 3: []any{"x"}, 4: codec, 5: int64(rows), 6: size, 7: size, 9: int64(4)}
	footer := fields{
		1: 1, 2: []any{fields{4: "schema", 5: 1}, element}, 3: int64(rows),
		4: []any{fields{1: []any{fields{2: int64(4), 3: chunk}}, 2: size, 3: int64(rows)}},
	}
	maps.Copy(footer, changes)
	return "PAR1" + pages + footer.encoded() + little(uint32(len(footer.encoded()))) + "PAR1"
}

func little(numbers ...any) string {
	var out []byte
	for _, n := range numbers {
		out, _ = binary.Append(out, binary.LittleEndian, n)
	}
	return string(out)
}

func TestParquetAsOtherWritersMakeItAndAsItGetsDamaged(t *testing.T) {
	const int64Type, int96Type, bytesType, fixedType = 2, 3, 6, 7
	const snappyCodec, lz4Codec, jsonAnnotation, intervalAnnotation = 1, 5, 19, 21
	seven := little(int64(7))
	block := make([]byte, 64)
	n, _ := new(lz4.Compressor).CompressBlock([]byte(seven), block)
	bare := string(block[:n])
	framed := string(binary.BigEndian.AppendUint32([]byte{0, 0, 0, 8}, uint32(n))) + bare
	integers := func(codec, rows int, pages string, changes fields) string {
		return handmade(fields{1: int64Type}, codec, rows, pages, changes)
	}
	var message bytes.Buffer
	_ = ipc.NewWriter(&message, ipc.WithSchema(arrow.NewSchema([]arrow.Field{{Name: "x", Type: arrow.FixedWidthTypes.Duration_ms}}, nil))).
		Close()
	duration := fields{5: []any{fields{1: "ARROW:schema", 2: base64.StdEncoding.EncodeToString(message.Bytes())}}}
	abc := page(1, little(uint32(3))+"abc", nil)
	whole := integers(0, 1, page(1, seven, nil), nil)

	for _, c := range []struct {
		file, want string
		declared   []value.Column
	}{
		{file: handmade(fields{1: int96Type}, 0, 1, page(1, little(int64(0), int32(5373484)), nil), nil), want: "[[9999-12-31T00:00:00Z]]"},
		{file: handmade(fields{1: bytesType, 6: jsonAnnotation}, 0, 1, abc, nil), want: `x text: [[abc]]; column "x" is JSON`},
		{file: handmade(fields{1: bytesType}, 0, 1, abc, nil), want: "x text: [[abc]]",
			declared: []value.Column{{Name: "x", Type: value.Of(value.Text)}}},
		{
			file: handmade(fields{1: fixedType, 2: 12, 6: intervalAnnotation}, 0, 1, page(1, little([]uint32{1, 2, 3500}), nil), nil),
			want: `[[P1M2DT3.5S]]; column "x" is an interval`,
		},
		{file: integers(0, 1, page(1, seven, nil), duration), want: `x bigint: [[7]]; column "x" is a duration, so it is a number of ms`},
		{file: integers(lz4Codec, 1, page(1, framed, fields{2: 8}), nil), want: "[[7]]"},
		{file: integers(lz4Codec, 1, page(1, bare, fields{2: 8}), nil), want: "[[7]]"},
		{file: integers(0, 2, page(1, seven, nil)+page(0, "", nil)+page(1, seven, nil), nil), want: "[[7] [7]]"},
		{file: integers(snappyCodec, 1, page(0, "", nil)+page(1, "\x08\x1c"+seven, fields{2: 8}), nil), want: "[[7]]"},

		{file: strings.Replace(whole, seven, little(int64(8)), 1), want: "a page fails its checksum"},
		{file: integers(snappyCodec, 1, page(1, "\xff\xff\xff\xff\x0f", fields{2: 8}), nil), want: "declares more bytes than the page has"},
		{file: whole[:len(whole)-3], want: "it has no footer"},
		{file: integers(0, 2, page(1, seven, nil), nil), want: "it is damaged"},
		{file: integers(lz4Codec, 1, page(1, bare, fields{2: math.MaxInt32}), nil), want: "declares 1 values in 2147483647 bytes"},
		{file: integers(0, 1, page(1, seven, fields{1: 2, 7: fields{1: math.MaxInt32, 2: 0}}), nil), want: "declares 2147483647 values"},
		{file: integers(0, 1, page(1, seven, nil), fields{4: claimedLength(90_000_000)}), want: "its footer is not whole"},
		{file: integers(0, 1, "", fields{2: []any{fields{4: "schema", 5: math.MaxInt32}}}), want: "declares a size that it cannot have"},
	} {
		if got := read(t, source.Options{Format: source.Parquet, Declared: c.declared}, c.file); !strings.Contains(got, c.want) {
			t.Errorf("got %s, want %s", got, c.want)
		}
	}
}

func TestALogicalTypeFromTheFutureIsReadAsItIsStored(t *testing.T) {
	// The field is named x. Its converted type, UTF8, is followed by its logical type, whose member 1 is STRING.
	const known, newer = "\x01x\x25\x00\x4c\x1c", "\x01x\x25\x00\x4c\x9c"
	file := written(t, arrow.BinaryTypes.String, `["a"]`)
	got := read(t, source.Options{}, strings.Replace(file, known, newer, 1))
	if !strings.HasPrefix(got, `x text: [[a]]; column "x" has a logical type that is newer`) {
		t.Error(got)
	}
}
