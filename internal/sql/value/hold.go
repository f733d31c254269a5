package value

import (
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"
	"time"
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

// IsHeld reports whether Hold could have given v, which is a canonical value of t's kind.
func IsHeld(t Type, v Value) bool {
	switch {
	case t.IsArray:
		elements, err := SplitArray(v.Text)
		return err == nil && !slices.ContainsFunc(elements, func(e Value) bool { return e.Valid && !isElement(t.Element(), e) })
	case t.Class == Enum:
		labels, err := SplitArray(t.Labels)
		return err == nil && (slices.Contains(labels, v) || v.Text == "") // which MySQL stores in place of a wrong label
	case t.Class == Char && t.Length > 0:
		return utf8.RuneCountInString(v.Text) == t.Length
	case t.Class == Packed:
		return Unpack(v).Packed() == v
	case t.Class == Endless:
		instant, err := Instant(t.Of, time.UnixMicro(v.Int64()))
		return v == Int(Forever) || v == Int(-Forever) || err == nil && instant.Time().UnixMicro() == v.Int64()
	case t.Class == Scaled:
		places := String(v.Text[max(0, len(v.Text)-2):]).Int64()
		return t.Scale >= 2 && places <= int64(t.Scale-2)
	case t.Class == Real:
		return Double(float64(float32(v.Float64()))) == v
	default:
		held, err := Hold(t, v.Text)
		return err == nil && held == v
	}
}

// isElement reports whether PostgreSQL would write an array's element so. Engines read any other form differently.
func isElement(t Type, e Value) bool {
	switch {
	case t.Class == Enum, t.Class == JSON, t.Class == JSONB:
		return IsHeld(t, e)
	case t.Kind == Text, Infinity(e.Text) != 0, t.Kind == Numeric && e.Text == "NaN":
		return true
	}
	parsed, err := Parse(Of(t.Kind), e.Text)
	isFraction := (t.Kind == Numeric || t.Kind == Float) && strings.Trim(e.Text, "0123456789.e+-") == ""
	return err == nil && (isFraction || string(AppendOutput(nil, t.Kind, parsed.Text)) == e.Text)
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
