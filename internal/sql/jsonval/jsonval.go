// Package jsonval computes with JSON text as PostgreSQL does. A jsonb value is the text that PostgreSQL writes for it.
//
// It imports nothing of Spotcheck.
package jsonval

import (
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"unicode/utf8"

	"github.com/shopspring/decimal"
)

// Kind is what json_typeof gives.
type Kind string

// The kinds of value.
const (
	Object  Kind = "object"
	Array   Kind = "array"
	String  Kind = "string"
	Number  Kind = "number"
	Boolean Kind = "boolean"
	Null    Kind = "null"
)

const space = " \t\n\r"

// KindOf returns the kind of a valid value.
func KindOf(text string) Kind {
	switch (strings.TrimLeft(text, space) + "n")[0] {
	case '{':
		return Object
	case '[':
		return Array
	case '"':
		return String
	case 't', 'f':
		return Boolean
	case 'n':
		return Null
	default:
		return Number
	}
}

// Member is a field of an object, or an element of an array, whose Key is then empty. Value is its text as it was written.
type Member struct{ Key, Value string }

// Members lists what a valid object or array holds. A scalar holds nothing.
func Members(text string) (members []Member) {
	kind := KindOf(text)
	if kind != Object && kind != Array {
		return nil
	}
	in := json.NewDecoder(strings.NewReader(text))
	for _, err := in.Token(); err == nil && in.More(); {
		var (
			key string
			raw json.RawMessage
		)
		if kind == Object {
			name, _ := in.Token()
			key, _ = name.(string)
		}
		if err = in.Decode(&raw); err == nil {
			members = append(members, Member{key, string(raw)})
		}
	}
	return members
}

// Unquote returns the text of a string, and any other value as it is.
func Unquote(text string) string {
	var unquoted string
	if KindOf(text) != String || json.Unmarshal([]byte(text), &unquoted) != nil {
		return text
	}
	return unquoted
}

// Quote writes text as a string.
func Quote(text string) string {
	const escaped, letters = "\"\\\b\f\n\r\t", `"\bfnrt`
	out := []byte{'"'}
	for _, c := range []byte(text) {
		if at := strings.IndexByte(escaped, c); at >= 0 {
			out = append(out, '\\', letters[at])
		} else if c < ' ' {
			out = fmt.Appendf(out, `\u%04x`, c)
		} else {
			out = append(out, c)
		}
	}
	return string(append(out, '"'))
}

// Field returns an object's last field of a name.
func Field(text, name string) (field string, found bool) {
	for _, m := range Members(text) {
		if m.Key == name && KindOf(text) == Object {
			field, found = m.Value, true
		}
	}
	return field, found
}

// Element returns an array's element. They count from 0, or back from -1.
func Element(text string, n int) (element string, found bool) {
	members := Members(text)
	if n < 0 {
		n += len(members)
	}
	if KindOf(text) != Array || n < 0 || n >= len(members) {
		return "", false
	}
	return members[n].Value, true
}

// Step is Field or Element, whichever suits the value, as in one step of a path.
func Step(text, step string) (member string, found bool) {
	if n, err := strconv.ParseInt(strings.TrimLeft(step, space), 10, 32); err == nil && KindOf(text) == Array {
		return Element(text, int(n))
	}
	return Field(text, step)
}

// Has is the operator ?.
func Has(text, key string) bool {
	isKey := func(m Member) bool { return KindOf(m.Value) == String && Unquote(m.Value) == key }
	_, isField := Field(text, key)
	return isField || isKey(Member{Value: text}) || KindOf(text) == Array && slices.ContainsFunc(Members(text), isKey)
}

// Contains is the operator @>, on two jsonb values.
func Contains(whole, part string) bool {
	if kind := KindOf(part); KindOf(whole) == Array && kind != Array && kind != Object {
		part = "[" + part + "]"
	}
	return contains(whole, part)
}

func contains(whole, part string) bool {
	switch kind := KindOf(whole); {
	case kind != KindOf(part):
		return false
	case kind == Number:
		x, _ := decimal.NewFromString(whole)
		y, _ := decimal.NewFromString(part)
		return x.Equal(y)
	case kind != Object && kind != Array:
		return whole == part
	}
	members := Members(whole)
	return !slices.ContainsFunc(Members(part), func(wanted Member) bool {
		return !slices.ContainsFunc(members, func(m Member) bool { return m.Key == wanted.Key && contains(m.Value, wanted.Value) })
	})
}

// ErrNotJSONB is valid JSON that jsonb cannot hold.
var ErrNotJSONB = errors.New(`it has \u0000, half of a surrogate pair, or a number of over 1,000 digits`)

// escapes matches each escape in turn. Its group is set for one that jsonb refuses.
var escapes = regexp.MustCompile(`(?is)\\ud[89ab]..\\ud[c-f]..|(\\u0000|\\ud[89a-f])|\\.`)

// Normalise returns the jsonb value of some JSON.
func Normalise(text string) (string, error) {
	if !json.Valid([]byte(text)) || !utf8.ValidString(text) {
		return "", errors.New("it is not JSON")
	}
	if slices.ContainsFunc(escapes.FindAllStringSubmatch(text, -1), func(match []string) bool { return match[1] != "" }) {
		return "", ErrNotJSONB
	}
	in := json.NewDecoder(strings.NewReader(text))
	in.UseNumber()
	return nextNormalised(in)
}

// nextNormalised reads one value of valid JSON.
func nextNormalised(in *json.Decoder) (string, error) {
	const maxExponent = 1000
	token, err := in.Token()
	switch token := token.(type) {
	case string:
		return Quote(token), nil
	case bool:
		return strconv.FormatBool(token), nil
	case json.Number:
		n, err := decimal.NewFromString(token.String())
		if err != nil || max(n.Exponent(), -n.Exponent()) > maxExponent {
			return "", ErrNotJSONB
		}
		return n.StringFixed(max(0, -n.Exponent())), nil
	case json.Delim:
		return nextContainer(in, token == '{')
	default:
		return "null", err
	}
}

func nextContainer(in *json.Decoder, isObject bool) (_ string, err error) {
	var members []Member
	for err == nil && in.More() {
		var m Member
		if isObject {
			name, _ := in.Token()
			m.Key, _ = name.(string)
		}
		m.Value, err = nextNormalised(in)
		members = append(members, m)
	}
	_, _ = in.Token() // the closing bracket
	// Shorter keys come first, and of two that are the same the last is kept.
	slices.SortStableFunc(members, func(a, b Member) int { return cmp.Or(len(a.Key)-len(b.Key), strings.Compare(a.Key, b.Key)) })
	var written []string
	for i, m := range members {
		if !isObject {
			written = append(written, m.Value)
		} else if i+1 == len(members) || members[i+1].Key != m.Key {
			written = append(written, Quote(m.Key)+": "+m.Value)
		}
	}
	if isObject {
		return "{" + strings.Join(written, ", ") + "}", err
	}
	return "[" + strings.Join(written, ", ") + "]", err
}
