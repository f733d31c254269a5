package value

import (
	"errors"
	"strings"
)

// ErrNestedArray is an array of several dimensions, or one that does not start at 1.
var ErrNestedArray = errors.New("only an array of one dimension, which starts at 1, is supported")

var errNotArray = errors.New(`write it as '{1,2}' or '{"a b",c}'`)

const arraySpace = " \t\n\r\v\f"

// SplitArray returns the text of each element of an array, as PostgreSQL writes or reads one.
func SplitArray(written string) (elements Row, err error) {
	written = strings.Trim(written, arraySpace)
	rest, opens := strings.CutPrefix(written, "{")
	switch rest = strings.TrimLeft(rest, arraySpace); {
	case strings.HasPrefix(written, "["), opens && strings.HasPrefix(rest, "{"):
		return nil, ErrNestedArray
	case !opens:
		return nil, errNotArray
	case rest == "}":
		return nil, nil
	}
	for {
		element, after, ok := cutElement(strings.TrimLeft(rest, arraySpace))
		switch elements = append(elements, element); {
		case ok && after == "}":
			return elements, nil
		case !ok || !strings.HasPrefix(after, ","):
			return nil, errNotArray
		}
		rest = after[1:]
	}
}

func cutElement(text string) (element Value, rest string, ok bool) {
	text, isQuoted := strings.CutPrefix(text, `"`)
	var read []byte
	kept := 0 // so much of it is escaped, or comes before something that is
	for at := 0; at < len(text); at++ {
		switch c := text[at]; {
		case c == '\\' && at+1 < len(text):
			at++
			read = append(read, text[at])
			kept = len(read)
		case isQuoted && c == '"':
			return String(string(read)), strings.TrimLeft(text[at+1:], arraySpace), true
		case !isQuoted && (c == ',' || c == '}'):
			bare := string(read[:kept]) + strings.TrimRight(string(read[kept:]), arraySpace)
			if kept == 0 && strings.EqualFold(bare, "null") {
				return Value{}, text[at:], true
			}
			return String(bare), text[at:], bare != ""
		case !isQuoted && (c == '"' || c == '{'):
			return Value{}, "", false
		default:
			read = append(read, c)
		}
	}
	return Value{}, "", false
}

var arrayEscapes = strings.NewReplacer(`\`, `\\`, `"`, `\"`)

// JoinArray writes an array as PostgreSQL does.
func JoinArray(elements Row) string {
	written := make([]string, len(elements))
	for i, v := range elements {
		written[i] = v.String()
		if v.Valid && (v.Text == "" || strings.EqualFold(v.Text, "null") || strings.ContainsAny(v.Text, `{},"\`+arraySpace)) {
			written[i] = `"` + arrayEscapes.Replace(v.Text) + `"`
		}
	}
	return "{" + strings.Join(written, ",") + "}"
}

// AppendOutput writes a canonical value as PostgreSQL would.
func AppendOutput(buffer []byte, kind Kind, canonical string) []byte {
	switch {
	case kind == Boolean:
		return append(buffer, canonical[0])
	case (kind == Timestamp || kind == Timestamptz) && !strings.HasSuffix(canonical, "infinity"):
		day, clock, _ := strings.Cut(canonical, "T")
		buffer = append(append(append(buffer, day...), ' '), strings.TrimSuffix(clock, "Z")...)
		if kind == Timestamptz {
			buffer = append(buffer, "+00"...)
		}
		return buffer
	default:
		return append(buffer, canonical...)
	}
}
