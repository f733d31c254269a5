package trino

import (
	"bytes"
	"encoding/json"
	"fmt"
	"strings"

	"github.com/spotcheck-dev/spotcheck/internal/provider"
	"github.com/spotcheck-dev/spotcheck/internal/sql/dialect"
	"github.com/spotcheck-dev/spotcheck/internal/sql/value"
)

// sendInline puts the rows into the statements themselves. Each batch is one JSON string, which Trino plans far faster than VALUES.
func sendInline(columns []value.Column, rows value.Stream, use func(query string, isLast bool) error) error {
	outputs := make([]string, len(columns))
	for i, c := range columns {
		outputs[i] = fromText(c, fmt.Sprintf("cells[%d]", i+1))
	}
	head := "SELECT " + strings.Join(outputs, ", ") + " FROM UNNEST(CAST(json_parse('["
	const tail = "]') AS ARRAY(ARRAY(VARCHAR)))) AS batch(cells)"
	// The statement around the query names each column at most three more times.
	room := maxStatementLength - 4*len(head) - 1000

	var batch []byte
	var n int64
	cells := make(value.Row, len(columns))
	err := rows(func(row value.Row) error {
		n++
		for i, v := range row {
			cells[i] = asText(columns[i].Type.Kind, v)
		}
		encoded, err := json.Marshal(cells)
		if err != nil {
			return err
		}
		encoded = bytes.ReplaceAll(encoded, []byte("'"), []byte("''"))
		if len(encoded) > room {
			return &provider.UnholdableError{
				Engine: provider.Trino, Row: n, Problem: fmt.Sprintf("a row that takes %d bytes in a statement: give the provider a staging place",
					len(encoded)),
			}
		}
		if len(batch)+len(encoded) > room {
			err, batch = use(head+string(batch[1:])+tail, false), batch[:0]
		}
		batch = append(append(batch, ','), encoded...)
		return err
	})
	if err != nil {
		return err
	}
	return use(head+strings.TrimPrefix(string(batch), ",")+tail, true)
}

// asText formats a value as fromText expects it.
func asText(kind value.Kind, v value.Value) value.Value {
	switch {
	case !v.Valid:
	case kind == value.Bytea:
		v.Text = v.Text[len(`\x`):]
	case kind == value.Timestamp, kind == value.Timestamptz:
		v.Text = strings.Replace(strings.TrimSuffix(v.Text, "Z"), "T", " ", 1)
	}
	return v
}

// fromText returns a select-list item that converts text to the column's type.
func fromText(c value.Column, text string) string {
	if c.Type.Kind == value.Bytea {
		return "from_hex(" + text + ") AS " + dialect.Trino.Quote(c.Name)
	}
	return typed(c, text)
}

func typed(c value.Column, cell string) string {
	return "CAST(" + cell + " AS " + declare(c.Type) + ") AS " + dialect.Trino.Quote(c.Name)
}
