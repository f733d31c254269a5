package value

import (
	"encoding/hex"
	"errors"
	"fmt"
	"math"
	"strconv"
	"strings"
	"unicode/utf8"

	"github.com/google/uuid"
)

// Parse turns text, as a person or an engine writes it, into the canonical value of type t.
// It never rounds: what does not fit is an error.
func Parse(t Type, text string) (Value, error) {
	if v, ok := parseQuickly(&t, text); ok {
		return v, nil
	}
	v, err := parse(t, text)
	if err != nil {
		return Value{}, fmt.Errorf("%s is not a valid %s: %w", Quote(text), t, err)
	}
	return v, nil
}

// parseQuickly reads the forms in which engines write the commonest cells. It is false for any other text, valid or not.
func parseQuickly(t *Type, text string) (Value, bool) {
	const bigintDigits = 18
	switch t.Kind {
	case Integer:
		return String(text), IsSmallInteger(text)
	case Bigint:
		return String(text), text == "0" || text != "" && len(text) <= bigintDigits && text[0] != '0' && allDigits(text)
	case Text:
		return String(text), utf8.ValidString(text)
	case Numeric:
		return String(text), hasDeclaredScale(t, text)
	case Boolean:
		return Bool(text == "t"), text == "t" || text == "f"
	case Date, Timestamp, Timestamptz:
		return fromEngine(t.Kind, text)
	default:
		return Value{}, false
	}
}

// IsSmallInteger reports whether text is a canonical integer of at most nine digits, with no sign.
// It is the fast path for the commonest cell.
func IsSmallInteger(text string) bool {
	if len(text) == 1 {
		return text[0]-'0' <= 9
	}
	return len(text) > 0 && len(text) <= 9 && text[0] != '0' && allDigits(text)
}

// Clip cuts text to so many bytes, and marks the cut.
func Clip(text string, bytes int) string {
	if len(text) <= bytes {
		return text
	}
	return strings.ToValidUTF8(text[:bytes], "") + "…"
}

// Quote shows text in a message, cut to a readable length.
func Quote(text string) string {
	const most = 60
	if len(text) > most {
		return strconv.Quote(strings.ToValidUTF8(text[:most], "")) + "…"
	}
	return strconv.Quote(text)
}

var errNotNumber = errors.New("not a number")

func parse(t Type, text string) (Value, error) {
	switch t.Kind {
	case Boolean:
		return parseBoolean(text)
	case Smallint, Integer, Bigint:
		return parseInteger(t.Kind, text)
	case Numeric:
		return parseNumeric(t, text)
	case Float:
		return parseFloat(text)
	case Date, Timestamp, Timestamptz:
		return parseTimeValue(t.Kind, text)
	case TimeOfDay:
		return parseTimeOfDay(text)
	case UUID:
		id, err := uuid.Parse(text)
		return String(id.String()), err
	case Bytea:
		b, err := parseBytes(text)
		return Binary(b), err
	default:
		if !utf8.ValidString(text) {
			return Value{}, errors.New("not UTF-8")
		}
		return String(text), nil
	}
}

// Bool returns the canonical value of a boolean.
func Bool(b bool) Value { return String(strconv.FormatBool(b)) }

func parseBoolean(text string) (Value, error) {
	switch strings.ToLower(text) {
	case "true", "t", "yes", "y", "on", "1":
		return Bool(true), nil
	case "false", "f", "no", "n", "off", "0":
		return Bool(false), nil
	}
	return Value{}, errors.New("write true or false")
}

func parseInteger(k Kind, text string) (Value, error) {
	n, err := strconv.ParseInt(text, 10, k.Bits())
	if err == nil && (text[0] > '0' || text == "0") {
		return String(text), nil
	}
	if err != nil {
		// An engine may return an integer as a decimal, so 7.00 is the integer 7.
		whole, err := parseNumeric(Decimal(MaxPrecision, 0), text)
		if err != nil {
			return Value{}, errors.New("not a whole number")
		}
		if n, err = strconv.ParseInt(whole.Text, 10, k.Bits()); err != nil {
			return Value{}, errors.New("out of range")
		}
	}
	return Int(n), nil
}

func parseFloat(text string) (Value, error) {
	f, err := strconv.ParseFloat(text, 64)
	switch {
	case math.IsInf(f, 0) && err != nil:
		return Value{}, errors.New("out of range")
	case err != nil || strings.ContainsAny(text, "xX_"):
		return Value{}, errNotNumber
	case f == 0:
		if n, ok := SplitNumber(text); ok && n.Fraction != "" {
			return Value{}, errors.New("too close to zero")
		}
	}
	return Double(f), nil
}

// Number is a decimal taken apart, without leading or trailing zeros.
type Number struct {
	Negative        bool
	Whole, Fraction string
	// Places is how many decimal places were written, zeros included.
	Places int
}

// maxExponent keeps a few bytes of text from expanding into megabytes of zeros.
const maxExponent = 1000

// SplitNumber takes apart text such as -012.50 or 1.5e3.
func SplitNumber(text string) (n Number, ok bool) {
	if text != "" && (text[0] == '-' || text[0] == '+') {
		n.Negative, text = text[0] == '-', text[1:]
	}
	exponent := 0
	if at := strings.IndexAny(text, "eE"); at >= 0 {
		var err error
		if exponent, err = strconv.Atoi(text[at+1:]); err != nil || exponent > maxExponent || exponent < -maxExponent {
			return n, false
		}
		text = text[:at]
	}
	whole, fraction, _ := strings.Cut(text, ".")
	if len(whole)+len(fraction) == 0 || !allDigits(whole) || !allDigits(fraction) {
		return n, false
	}
	if exponent != 0 {
		digits, point := whole+fraction, len(whole)+exponent
		digits = strings.Repeat("0", max(0, -point)) + digits + strings.Repeat("0", max(0, point-len(digits)))
		whole, fraction = digits[:max(0, point)], digits[max(0, point):]
	}
	n.Places = len(fraction)
	n.Whole, n.Fraction = strings.TrimLeft(whole, "0"), strings.TrimRight(fraction, "0")
	n.Negative = n.Negative && len(n.Whole)+len(n.Fraction) > 0
	return n, true
}

func allDigits(text string) bool {
	for i := range len(text) {
		if text[i]-'0' > 9 {
			return false
		}
	}
	return true
}

// hasDeclaredScale is the fast path for a numeric that is canonical already, as engines write a column's.
func hasDeclaredScale(t *Type, text string) bool {
	digits := strings.TrimPrefix(text, "-")
	point := len(digits) - t.Scale - 1
	return t.Scale > 0 && point > 0 && point <= t.Precision-t.Scale && digits[point] == '.' && digits[0] != '0' &&
		allDigits(digits[:point]) && allDigits(digits[point+1:])
}

func parseNumeric(t Type, text string) (Value, error) {
	n, ok := SplitNumber(text)
	if !ok {
		return Value{}, errNotNumber
	}
	if t.Precision > 0 {
		if len(n.Fraction) > t.Scale {
			return Value{}, fmt.Errorf("it has more than %d decimal places", t.Scale)
		}
		if len(n.Whole) > t.Precision-t.Scale {
			return Value{}, errors.New("out of range")
		}
		n.Fraction += strings.Repeat("0", t.Scale-len(n.Fraction))
	}
	canonical := n.Whole
	if canonical == "" {
		canonical = "0"
	}
	if n.Negative {
		canonical = "-" + canonical
	}
	if n.Fraction != "" {
		canonical += "." + n.Fraction
	}
	return String(canonical), nil
}

// Binary returns the canonical value of a bytea.
func Binary(b []byte) Value { return String(`\x` + hex.EncodeToString(b)) }

func parseBytes(text string) ([]byte, error) {
	digits, ok := strings.CutPrefix(text, `\x`)
	b, err := hex.DecodeString(digits)
	if !ok || err != nil {
		return nil, errors.New(`write \x and then pairs of hex digits`)
	}
	return b, nil
}
