package value

import (
	"errors"
	"fmt"
	"strconv"
	"strings"
	"unicode/utf8"

	"github.com/spotcheck-dev/spotcheck/internal/sql/jsonval"
)

// Hold turns text, as a source writes it, into the value that providers hold for a column of type t.
func Hold(t Type, text string) (Value, error) {
	if t.Class == "" || t.IsArray {
		return Parse(t, text)
	}
	v, err := hold(t, text)
	if err != nil {
		return Value{}, fmt.Errorf("%s is not a valid %s: %w", Quote(text), t.Describe(), err)
	}
	return v, nil
}

func hold(t Type, text string) (Value, error) {
	switch t.Class {
	case Char:
		return parse(t, text+strings.Repeat(" ", max(0, t.Length-utf8.RuneCountInString(text))))
	case JSON:
		_, err := jsonval.Normalise(text)
		if errors.Is(err, jsonval.ErrNotJSONB) {
			err = nil
		}
		return String(text), err
	case JSONB:
		normal, err := jsonval.Normalise(text)
		return String(normal), err
	case Real:
		f, err := strconv.ParseFloat(text, 32)
		if err != nil {
			return Value{}, errNotNumber
		}
		return Double(f), nil
	case Packed:
		span, err := ParseSpan(text)
		return span.Packed(), err
	case Endless:
		if sign := Infinity(text); sign != 0 {
			return Int(sign * Forever), nil
		}
		v, err := parse(Of(t.Of), text)
		return Int(v.Time().UnixMicro()), err
	case Scaled:
		v, err := parseNumeric(Decimal(t.Precision-2, t.Scale-2), text)
		n, _ := SplitNumber(text)
		return String(fmt.Sprintf("%s%02d", v.Text, min(n.Places, t.Scale-2))), err
	default:
		return parse(t, text)
	}
}

// Infinity returns 1 for a time that is written as infinity, -1 for -infinity, and 0 for any other.
func Infinity(text string) int64 {
	switch {
	case strings.EqualFold(strings.TrimPrefix(text, "+"), "infinity"):
		return 1
	case strings.EqualFold(text, "-infinity"):
		return -1
	default:
		return 0
	}
}
