package parquet

import (
	"bytes"
	"encoding/json"
	"fmt"
	"strings"
	"unicode/utf8"

	"github.com/apache/arrow-go/v18/parquet"
	"github.com/apache/arrow-go/v18/parquet/schema"

	"github.com/spotcheck-dev/spotcheck/internal/sql/value"
)

// node is a field of the schema, with the leaves below it.
type node struct {
	schema.Node
	// definition is an entry's least definition level if this field is present. repetition is its level when this field repeats.
	definition, repetition int16
	children               []*node
	leaves                 []*leaf
}

func (n *node) repeats() bool { return n.RepetitionType() == parquet.Repetitions.Repeated }

func (n *node) isNested() bool { return n.children != nil || n.repeats() }

// cell reads a top-level field of the next row.
func (n *node) cell() (value.Value, error) {
	if !n.isNested() {
		return n.leaves[0].take()
	}
	var out bytes.Buffer
	if err := n.write(&out); err != nil || out.String() == "null" {
		return value.Value{}, err
	}
	return value.String(out.String()), nil
}

// write writes the field as JSON. Its parent is present.
func (n *node) write(out *bytes.Buffer) error {
	if n.repeats() {
		return n.writeEach(out, "[]", n.writePresent)
	}
	present, err := n.isPresent()
	if err != nil || !present {
		out.WriteString("null")
		return err
	}
	return n.writePresent(out)
}

// isPresent reports whether the field is present in the next entry. If it is not, each leaf's placeholder entry is skipped.
func (n *node) isPresent() (bool, error) {
	definition, _, err := n.leaves[0].peek()
	if err != nil || definition >= n.definition {
		return true, err
	}
	for _, l := range n.leaves {
		if _, err := l.take(); err != nil {
			return false, err
		}
	}
	return false, nil
}

// writeEach writes every repeat of the field, between a pair of brackets.
func (n *node) writeEach(out *bytes.Buffer, brackets string, writeOne func(*bytes.Buffer) error) error {
	out.WriteByte(brackets[0])
	more, err := n.isPresent()
	for more && err == nil {
		if err := writeOne(out); err != nil {
			return err
		}
		if out.Len() > value.MaxRowBytes {
			return &Error{Problem: fmt.Sprintf("a value is over the limit of %d bytes: exclude the column", value.MaxRowBytes)}
		}
		more, err = n.repeatsAgain()
		if more {
			out.WriteByte(',')
		}
	}
	out.WriteByte(brackets[1])
	return err
}

func (n *node) repeatsAgain() (bool, error) {
	if n.leaves[0].left == 0 {
		return false, nil
	}
	_, repetition, err := n.leaves[0].peek()
	return repetition >= n.repetition, err
}

func (n *node) writePresent(out *bytes.Buffer) error {
	if n.children == nil {
		return n.leaves[0].writeJSON(out)
	}
	if inner := n.children[0]; len(n.children) == 1 && inner.repeats() {
		switch converted := n.ConvertedType(); {
		case converted == schema.ConvertedTypes.List && inner.isListWrapper(n):
			return inner.writeEach(out, "[]", inner.children[0].write)
		case (converted == schema.ConvertedTypes.Map || converted == schema.ConvertedTypes.MapKeyValue) && len(inner.children) == 2:
			return inner.writeEach(out, "{}", inner.writePair)
		case converted == schema.ConvertedTypes.List, converted == schema.ConvertedTypes.Map:
			return inner.write(out)
		}
	}
	separator := byte('{')
	for _, child := range n.children {
		out.WriteByte(separator)
		writeString(out, child.Name())
		out.WriteByte(':')
		if err := child.write(out); err != nil {
			return err
		}
		separator = ','
	}
	return out.WriteByte('}')
}

// isListWrapper reports whether n wraps a list's elements in the standard three-level form, by Parquet's compatibility rules.
func (n *node) isListWrapper(list *node) bool {
	return len(n.children) == 1 && !n.children[0].repeats() && n.Name() != "array" && n.Name() != list.Name()+"_tuple"
}

// writePair writes one entry of a map. A key that is not text is quoted.
func (n *node) writePair(out *bytes.Buffer) error {
	var key bytes.Buffer
	if err := n.children[0].write(&key); err != nil {
		return err
	}
	if strings.HasPrefix(key.String(), `"`) {
		out.Write(key.Bytes())
	} else {
		writeString(out, key.String())
	}
	out.WriteByte(':')
	return n.children[1].write(out)
}

func (l *leaf) writeJSON(out *bytes.Buffer) error {
	v, err := l.take()
	_, isNumber := value.SplitNumber(v.Text)
	switch {
	case err != nil:
		return err
	case !v.Valid:
		out.WriteString("null")
	case !utf8.ValidString(v.Text):
		return damaged("a text in it is not UTF-8")
	case l.kind == value.Boolean, l.kind.IsNumber() && isNumber:
		out.WriteString(v.Text)
	default:
		writeString(out, v.Text)
	}
	return nil
}

func writeString(out *bytes.Buffer, text string) {
	encoder := json.NewEncoder(out)
	encoder.SetEscapeHTML(false)
	_ = encoder.Encode(text)    // a string always encodes
	out.Truncate(out.Len() - 1) // the encoder ends with a line break
}
