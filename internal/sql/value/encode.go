package value

import (
	"bufio"
	"encoding/binary"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"slices"
)

// MaxRowBytes bounds one encoded row.
const MaxRowBytes = 16 << 20

// ErrRowTooLarge is a row past MaxRowBytes.
var ErrRowTooLarge = fmt.Errorf("a row is over the limit of %d bytes", MaxRowBytes)

// Append adds v's encoding to buf: 0 for NULL, else the length plus one as a uvarint, then the text.
// No encoding is a prefix of another, so a sequence of them is injective too.
func (v Value) Append(buf []byte) []byte {
	if !v.Valid {
		return append(buf, 0)
	}
	if len(v.Text) == 1 { // the commonest case, without a call to copy
		return append(buf, oneByte, v.Text[0])
	}
	return append(binary.AppendUvarint(buf, uint64(len(v.Text))+1), v.Text...)
}

// Append adds the encoding of each cell to buf.
func (r Row) Append(buf []byte) []byte {
	for _, v := range r {
		buf = v.Append(buf)
	}
	return buf
}

// oneByte is the first byte of the encoding of a cell whose text is one byte long.
const oneByte = 2

// Key is a row as a map key.
func (r Row) Key() string { return string(r.Append(nil)) }

var errCorrupt = errors.New("corrupt row encoding")

// Cut decodes the first cell in encoded, which shares its memory, and returns what follows it.
func Cut(encoded string) (v Value, rest string, err error) {
	if encoded == "" {
		return Value{}, "", errCorrupt
	}
	size, width := uint64(encoded[0]), 1
	if size >= 0x80 {
		size, width = binary.Uvarint([]byte(encoded[:min(len(encoded), binary.MaxVarintLen64)]))
	}
	switch {
	case width <= 0 || size > uint64(len(encoded)-width)+1: //nolint:gosec // width is at most the length
		return Value{}, "", errCorrupt
	case size == 0:
		return Value{}, encoded[width:], nil
	default:
		return String(encoded[width:][:size-1]), encoded[width:][size-1:], nil
	}
}

// Decode appends the cells in encoded to row. They share encoded's memory.
func Decode(row Row, encoded string) (Row, error) {
	for encoded != "" {
		if len(encoded) > 1 && encoded[0] == oneByte {
			row, encoded = append(row, String(encoded[1:2])), encoded[2:]
			continue
		}
		v, rest, err := Cut(encoded)
		if err != nil {
			return nil, err
		}
		row, encoded = append(row, v), rest
	}
	return row, nil
}

// WriteTo returns a sink that writes each row to w as its size and its encoding.
func WriteTo(w io.Writer) Sink {
	// The row is encoded after room for its size, which then goes just before it.
	const room = binary.MaxVarintLen32
	frame := make([]byte, room)
	return func(row Row) error {
		if frame = row.Append(frame[:room]); len(frame)-room > MaxRowBytes {
			return ErrRowTooLarge
		}
		var size [room]byte
		width := binary.PutUvarint(size[:], uint64(len(frame)-room)) //nolint:gosec // it is not negative
		copy(frame[room-width:], size[:width])
		_, err := w.Write(frame[room-width:])
		return err
	}
}

// ReadFrom streams the rows that WriteTo wrote.
func ReadFrom(r io.Reader) Stream { return ReadSome(r, func() bool { return true }) }

// ReadSome is ReadFrom, but calls wanted before each row, and skips the row without decoding it if that returns false.
func ReadSome(r io.Reader, wanted func() bool) Stream {
	return func(sink Sink) error {
		var row Row
		return ReadEncoded(r, func(encoded []byte) (err error) {
			if !wanted() {
				return nil
			}
			if row, err = Decode(row[:0], string(encoded)); err != nil {
				return err
			}
			return sink(row)
		})
	}
}

type byteReader interface {
	io.Reader
	io.ByteReader
}

// ReadEncoded calls visit with the encoding of each row that WriteTo wrote. The slice is valid only until visit returns.
func ReadEncoded(r io.Reader, visit func(encoded []byte) error) error {
	in, isBuffered := r.(byteReader)
	if !isBuffered {
		in = bufio.NewReaderSize(r, 32<<10)
	}
	var encoded []byte
	for {
		size, err := binary.ReadUvarint(in)
		switch {
		case errors.Is(err, io.EOF):
			return nil
		case err != nil:
			return err
		case size > MaxRowBytes:
			return errCorrupt
		}
		encoded = slices.Grow(encoded[:0], int(size))[:size]
		if _, err := io.ReadFull(in, encoded); err != nil {
			return errors.Join(errCorrupt, err)
		}
		if err := visit(encoded); err != nil {
			return err
		}
	}
}

// MarshalJSON writes a string, or null.
func (v Value) MarshalJSON() ([]byte, error) {
	if !v.Valid {
		return []byte("null"), nil
	}
	return json.Marshal(v.Text)
}

// UnmarshalJSON reads a string, or null.
func (v *Value) UnmarshalJSON(data []byte) error {
	*v = Value{Valid: string(data) != "null"}
	return json.Unmarshal(data, &v.Text)
}
