package source

import (
	"bytes"
	"encoding/json"
	"errors"
	"io"
	"slices"
	"unicode/utf8"

	"github.com/spotcheck-dev/spotcheck/internal/sql/value"
)

func scanJSONLines(in *lines, to visitor) error {
	var current []value.Column
	first := true
	in.tracker = to.text
	if err := in.skipKnown(); err != nil {
		return err
	}
	for {
		line, err := in.next()
		if errors.Is(err, io.EOF) {
			return nil
		} else if err != nil {
			return err
		}
		if len(bytes.TrimSpace(line)) == 0 {
			continue
		}
		fields, cells, err := parseObject(line)
		if err != nil {
			return &Error{Line: in.number, Problem: "each line must be one JSON object: " + err.Error()}
		}
		if first || !slices.Equal(fields, current) {
			current, first = fields, false
			if len(fields) > maxFields {
				return &Error{Line: in.number, Problem: "it has more keys than a table may have columns"}
			}
			if err := to.header(header{fields: fields, sparse: true}); err != nil {
				return err
			}
		}
		if err := to.record(in.number, cells); err != nil {
			return err
		}
	}
}

// parseObject parses one line, keeping the order of keys and the digits of numbers. Nested values stay JSON text.
func parseObject(line []byte) (fields []value.Column, cells []cell, err error) {
	if !utf8.Valid(line) {
		return nil, nil, errors.New("it is not UTF-8")
	}
	if bytes.TrimSpace(line)[0] == '[' {
		return nil, nil, errors.New("this is an array, so write each of its elements on a line of its own")
	}
	if err := json.Unmarshal(line, &struct{}{}); err != nil || bytes.TrimSpace(line)[0] != '{' {
		if syntax := (*json.SyntaxError)(nil); errors.As(err, &syntax) {
			return nil, nil, err
		}
		return nil, nil, errors.New("this is another kind of value")
	}
	decoder := json.NewDecoder(bytes.NewReader(line))
	if _, err := decoder.Token(); err != nil {
		return nil, nil, err
	}
	for decoder.More() {
		key, err := decoder.Token()
		if err != nil {
			return nil, nil, err
		}
		var raw json.RawMessage
		if err := decoder.Decode(&raw); err != nil {
			return nil, nil, err
		}
		c := cell{text: string(raw), origin: bare}
		switch raw[0] {
		case 'n':
			c = cell{}
		case '"':
			c.origin, err = literal, json.Unmarshal(raw, &c.text)
		case '{', '[':
			var compact bytes.Buffer
			err = json.Compact(&compact, raw)
			c = cell{compact.String(), literal}
		}
		if err != nil {
			return nil, nil, err
		}
		fields, cells = append(fields, value.Column{Name: key.(string)}), append(cells, c)
	}
	return fields, cells, nil
}
