package source

import "github.com/spotcheck-dev/spotcheck/internal/sql/value"

// The parts of one export may give a column different types, since each was typed by its own values.
// A part has a say only once it shows a value, so one that is empty or all NULL never conflicts.

// beginPart takes note of the type that the next file gives the column.
func (c *column) beginPart(t value.Type) {
	c.offered = nil
	if c.declared || t == c.native && c.hasValues {
		return
	}
	c.offered, c.routine = &t, 0
	if !c.hasValues && t.Kind != "" {
		c.setNative(t)
	}
}

// acceptOffered merges the current part's type into the column's, at that part's first value.
func (c *column) acceptOffered(first example) {
	offered, known := *c.offered, c.native
	c.offered = nil
	switch {
	case !c.hasValues, known == offered:
		c.setNative(offered)
	case known.Kind.IsInteger() && offered.Kind.IsInteger():
		c.setNative(value.Of(value.Bigint))
	case known.Kind.IsExact() && offered.Kind.IsExact():
		c.setNative(value.Of(value.Numeric))
	case c.conflict == nil:
		c.conflict = &Error{File: first.file, Column: c.Name, Problem: "its type differs from that in the files before: give it one in columns"}
	}
	c.hasValues = true
}

func (c *column) setNative(t value.Type) {
	c.native, c.Type = t, t
	if t.Kind == value.Opaque {
		c.Type.Kind = value.Text
	}
	if t.Precision > value.MaxPrecision || t.Scale > value.MaxScale {
		c.Type = value.Of(value.Numeric) // the values may fit, though the type does not
	}
}
