package source

import (
	"bytes"
	"crypto/sha256"
	"errors"
	"hash"
	"io"

	"golang.org/x/text/encoding"
)

// Part describes one input as it was when it was read.
type Part struct {
	Name string `json:"name"`
	// Stamp changes whenever a file does. A table in a database has none.
	Stamp string `json:"stamp,omitempty"`
	// File is a file's number on its disk.
	File string `json:"file,omitempty"`
	Rows int64  `json:"rows"`
	// Text is set if Options.Followed is, and the input is a text file that ends with a whole record.
	Text Text `json:"text,omitzero"`
	// Grew is set if the file still began with the Text given to After. Rows then counts only the rows after that text.
	Grew bool `json:"-"`
}

// Text is the length and the digest of a file's text. With it, rows that are appended later can be read on their own.
type Text struct {
	Length int64  `json:"length"`
	Digest []byte `json:"digest"`
}

// PartOf returns a Part with only the input's name and stamp.
func PartOf(input Input) Part {
	if f, ok := input.(*file); ok {
		return Part{Name: f.path, Stamp: f.stamp, File: f.id}
	}
	return Part{Name: input.name()}
}

// After returns an input that skips the known text, if the file still begins with it. Otherwise the input yields every row.
func After(input Input, known Text) Input {
	f, ok := input.(*file)
	if !ok {
		return input
	}
	grown := *f
	grown.known = known
	return &grown
}

var errRewritten = errors.New("the file no longer begins as it did")

// tracker hashes the text of one file as it is read. A nil tracker does nothing.
type tracker struct {
	known  Text
	hash   hash.Hash
	length int64
	// open is set if the text so far ends inside a record, or with lines that may be either NULLs or padding.
	open, grew bool
	// awaitsEnd says that a last line with no ending is left for a later reading.
	awaitsEnd bool
}

func newTracker(known Text) *tracker { return &tracker{known: known, hash: sha256.New()} }

func (t *tracker) add(text []byte, endsLine bool) {
	if t != nil && len(text) > 0 {
		t.hash.Write(text)
		t.length, t.open = t.length+int64(len(text)), !endsLine
	}
}

func (t *tracker) leavesTail() bool { return t != nil && t.awaitsEnd && t.grew }

func (t *tracker) leaveOpen() {
	if t != nil {
		t.open = true
	}
}

func (t *tracker) describe(p *Part) {
	if t == nil {
		return
	}
	p.Grew = t.grew
	if t.length > 0 && !t.open {
		p.Text = Text{t.length, t.hash.Sum(nil)}
	}
}

// skipKnown passes over the known text without parsing it. It returns errRewritten if the file has other text there.
func (l *lines) skipKnown() error {
	t := l.tracker
	if t == nil || t.known.Length == 0 {
		return nil
	}
	for t.length < t.known.Length {
		chunk, err := l.in.Peek(int(min(t.known.Length-t.length, int64(l.in.Size()))))
		if errors.Is(err, io.EOF) || errors.Is(err, encoding.ErrInvalidUTF8) {
			return errRewritten
		} else if err != nil {
			return err
		}
		t.add(chunk, true)
		l.number += bytes.Count(chunk, []byte{l.ending})
		_, _ = l.in.Discard(len(chunk)) // it is in the buffer
	}
	if !bytes.Equal(t.hash.Sum(nil), t.known.Digest) {
		return errRewritten
	}
	t.grew = true
	return nil
}
