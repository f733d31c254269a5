package results

import (
	"bufio"
	"encoding/json"
	"io"
	"strconv"
	"strings"

	"github.com/apache/arrow-go/v18/parquet"
	"github.com/apache/arrow-go/v18/parquet/compress"
	"github.com/apache/arrow-go/v18/parquet/pqarrow"

	"github.com/spotcheck-dev/spotcheck/internal/sql/arrowio"
	"github.com/spotcheck-dev/spotcheck/internal/sql/finish"
	"github.com/spotcheck-dev/spotcheck/internal/sql/value"
	"github.com/spotcheck-dev/spotcheck/internal/storage/record"
)

type encoding struct {
	contentType string
	write       func(*bufio.Writer, []value.Column, value.Stream) error
}

var encodings = map[string]encoding{
	"csv":     {"text/csv; charset=utf-8", writeCSV},
	"jsonl":   {"application/jsonl", writeJSONLines},
	"parquet": {"application/vnd.apache.parquet", writeParquet},
}

// writeCSV writes NULL as nothing and empty text as "", as PostgreSQL does.
func writeCSV(w *bufio.Writer, columns []value.Column, rows value.Stream) error {
	var line []byte
	write := func(row value.Row) error {
		line = line[:0]
		for _, v := range row {
			if v.Valid && (v.Text == "" || strings.ContainsAny(v.Text, ",\"\r\n") || strings.TrimSpace(v.Text) != v.Text) {
				v.Text = `"` + strings.ReplaceAll(v.Text, `"`, `""`) + `"`
			}
			line = append(append(line, v.Text...), ',')
		}
		line[len(line)-1] = '\n'
		_, err := w.Write(line)
		return err
	}
	header := make(value.Row, len(columns))
	for i, c := range columns {
		header[i] = value.String(c.Name)
	}
	if err := write(header); err != nil {
		return err
	}
	return rows(write)
}

// distinctNames numbers repeated names, for formats in which a name is a key.
func distinctNames(columns []value.Column) []value.Column {
	distinct, taken := make([]value.Column, len(columns)), map[string]bool{}
	for i, c := range columns {
		for n, stem := 2, c.Name; taken[c.Name]; n++ {
			c.Name = stem + "_" + strconv.Itoa(n)
		}
		distinct[i], taken[c.Name] = c, true
	}
	return distinct
}

// writeJSONLines writes numbers with all their digits, and NaN and the infinities as strings.
func writeJSONLines(w *bufio.Writer, columns []value.Column, rows value.Stream) (err error) {
	keys := make([][]byte, len(columns))
	for i, c := range distinctNames(columns) {
		if keys[i], err = json.Marshal(c.Name); err != nil {
			return err
		}
	}
	var line []byte
	return rows(func(row value.Row) (err error) {
		line = append(line[:0], '{')
		for i, v := range row {
			cell := []byte(v.Text)
			if kind := columns[i].Type.Kind; kind != value.Boolean && !kind.IsNumber() || !json.Valid(cell) {
				if cell, err = v.MarshalJSON(); err != nil {
					return err
				}
			}
			line = append(append(append(append(line, keys[i]...), ':'), cell...), ',')
		}
		_, err = w.Write(append(line[:len(line)-1], '}', '\n'))
		return err
	})
}

// inFixedTypes fits an answer to a format in which a decimal has one scale, and a time no infinity.
func inFixedTypes(r record.Result, shown value.Stream) ([]value.Column, value.Stream) {
	columns, scales := r.Shown(), map[int]int32{}
	for _, o := range r.Finish {
		if returned := r.Columns[o.Column].Type; o.Form == finish.Endless {
			columns[o.Column].Type = value.Of(value.Text)
		} else if o.Form == finish.Numeric && returned.Precision > 0 {
			columns[o.Column].Type, scales[o.Column] = returned, int32(returned.Scale) //nolint:gosec // at most value.MaxScale
		}
	}
	return columns, func(sink value.Sink) error {
		return shown(func(row value.Row) error {
			for at, scale := range scales {
				if row[at].Valid {
					row[at].Text = row[at].Decimal().StringFixed(scale)
				}
			}
			return sink(row)
		})
	}
}

func writeParquet(w *bufio.Writer, columns []value.Column, rows value.Stream) error {
	columns = distinctNames(columns)
	file, err := pqarrow.NewFileWriter(arrowio.Schema(columns), struct{ io.Writer }{w},
		parquet.NewWriterProperties(parquet.WithCompression(compress.Codecs.Snappy)), pqarrow.DefaultWriterProps())
	if err != nil {
		return err
	}
	out := arrowio.NewWriter(file, columns)
	if err := rows(out.Write); err != nil {
		return err
	}
	return out.Close()
}
