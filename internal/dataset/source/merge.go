package source

import "github.com/spotcheck-dev/spotcheck/internal/sql/value"

// The files of one export may give a column different types, since each was typed by its own values.
// A file's type counts only once the file has a value in the column, so one that is empty or all NULL never conflicts.

// beginFile records the type that the next file gives the column.
func (c *column) beginFile(t value.Type) {
	if c.fileType = nil; c.isPlain {
		t = plain(t)
	}
	if c.declared && c.Type.Kind == value.Text && c.Type.Class == "" && !t.IsArray {
		c.Type.Collation = t.Collation
	}
	if c.declared || t == c.native && c.hasValues {
		return
	}
	c.fileType, c.fastDigits = &t, 0
	if !c.hasValues && t.Kind != "" {
		c.setNative(t)
	}
}

// mergeFileType merges the current file's type into the column's. It is called at that file's first value.
func (c *column) mergeFileType(first example) {
	fileType, known := *c.fileType, c.native
	c.fileType = nil
	switch {
	case !c.hasValues, known == fileType:
		c.setNative(fileType)
	case known.Kind.IsInteger() && fileType.Kind.IsInteger():
		c.setNative(value.Of(value.Bigint))
	case known.Kind.IsExact() && fileType.Kind.IsExact():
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

// plain returns the type that formats before 6 gave a source's column.
func plain(t value.Type) value.Type {
	if t.Class == value.Packed && !t.IsArray {
		return value.Of(value.Text)
	}
	t.Meaning = value.Meaning{}
	return t
}
