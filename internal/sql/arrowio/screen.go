package arrowio

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"io"

	flatbuffers "github.com/google/flatbuffers/go"
)

// Limits on an untrusted stream.
const (
	MaxBatchBytes    = 64 << 20
	maxMetadataBytes = 512 << 10
	maxFields        = 4000
)

// screened is a reader that passes on each message of an IPC stream only after it has checked the message's metadata.
// Arrow's reader allocates whatever sizes the metadata claims, and a process cannot recover from running out of memory.
type screened struct {
	from    io.Reader
	current io.Reader
	// ended is set at the end marker. broken is a failure of the transport.
	ended  bool
	broken error
}

func (s *screened) Read(p []byte) (int, error) {
	for {
		if s.current != nil {
			if n, err := s.current.Read(p); n > 0 || !errors.Is(err, io.EOF) {
				return n, s.note(err)
			}
		}
		if s.ended {
			return 0, io.EOF
		}
		if err := s.next(); err != nil {
			return 0, err
		}
	}
}

func (s *screened) note(err error) error {
	if errors.Is(err, io.EOF) {
		return nil
	}
	if err != nil {
		s.broken = err
	}
	return err
}

func (s *screened) take(n int64) ([]byte, error) {
	taken, err := io.ReadAll(io.LimitReader(s.from, n))
	if s.note(err) == nil && int64(len(taken)) < n {
		err = errors.New("it has no end marker")
	}
	return taken, err
}

func (s *screened) next() error {
	prefix, err := s.take(8)
	if err != nil {
		return err
	}
	size := int64(binary.LittleEndian.Uint32(prefix[4:]))
	if !bytes.HasPrefix(prefix, []byte{0xff, 0xff, 0xff, 0xff}) || size > maxMetadataBytes {
		return errors.New("it does not start as a message of a reasonable size")
	}
	s.current, s.ended = bytes.NewReader(prefix), size == 0
	if s.ended {
		return nil
	}
	metadata, err := s.take(size)
	if err != nil {
		return err
	}
	body, err := checkMessage(metadata)
	s.current = io.MultiReader(s.current, bytes.NewReader(metadata), io.LimitReader(s.from, body))
	return err
}

// table is a flatbuffer table. Reading past its buffer panics, which the caller of Read recovers from.
type table struct{ flatbuffers.Table }

func slot(field int) flatbuffers.VOffsetT { return flatbuffers.VOffsetT(4 + 2*field) } //nolint:gosec // a small constant

func (t table) offset(field int) flatbuffers.UOffsetT {
	return flatbuffers.UOffsetT(t.Offset(slot(field)))
}

func (t table) at(position flatbuffers.UOffsetT) table {
	return table{flatbuffers.Table{Bytes: t.Bytes, Pos: t.Indirect(position)}}
}

// length is that of a vector or a string, or 0 if the field is absent.
func (t table) length(field int) int {
	if t.offset(field) == 0 {
		return 0
	}
	return t.VectorLen(t.offset(field))
}

func (t table) element(field, i int) table {
	return t.at(t.Vector(t.offset(field)) + flatbuffers.UOffsetT(4*i)) //nolint:gosec // bounded by maxFields
}

// Field numbers and union tags, from Arrow's Message.fbs and Schema.fbs.
const (
	messageKind, messageHeader, messageBodyLength, messageMetadata         = 1, 2, 3, 4
	schemaFields, schemaMetadata                                           = 1, 2
	fieldName, fieldKind, fieldType, fieldDictionary, fieldChildren        = 0, 2, 3, 4, 5
	fieldMetadata, timestampZone, batchCompression, batchVariadicCounts    = 6, 1, 3, 4
	schemaMessage, batchMessage, timestampType, unionType, firstViewedType = 1, 3, 10, 14, 22
)

// checkMessage returns the length of the message's body.
func checkMessage(metadata []byte) (body int64, err error) {
	message := table{flatbuffers.Table{Bytes: metadata}}.at(0)
	body = message.GetInt64Slot(slot(messageBodyLength), 0)
	if body < 0 || body > MaxBatchBytes {
		return 0, fmt.Errorf("a batch is over the limit of %d bytes", MaxBatchBytes)
	}
	// Many entries may point at one long string, so strings are counted each time.
	header, text := message.at(message.Pos+message.offset(messageHeader)), textOf(message, messageMetadata)
	switch message.GetByteSlot(slot(messageKind), 0) {
	case batchMessage:
		if header.offset(batchCompression) != 0 || header.length(batchVariadicCounts) != 0 {
			return 0, errors.New("compressed batches and views are not supported")
		}
	case schemaMessage:
		text += textOf(header, schemaMetadata)
		if header.length(schemaFields) > maxFields {
			return 0, errors.New("it has too many columns")
		}
		for i := range header.length(schemaFields) {
			field := header.element(schemaFields, i)
			kind := field.GetByteSlot(slot(fieldKind), 0)
			if field.length(fieldChildren) != 0 || field.offset(fieldDictionary) != 0 || kind == unionType || kind >= firstViewedType {
				return 0, errors.New("nested, dictionary and view types are not supported")
			}
			text += field.length(fieldName) + textOf(field, fieldMetadata)
			if kind == timestampType {
				text += field.at(field.Pos + field.offset(fieldType)).length(timestampZone)
			}
		}
	default:
		return 0, errors.New("only a schema and record batches are supported")
	}
	if text > maxMetadataBytes {
		return 0, errors.New("its names and metadata are too long")
	}
	return body, nil
}

// textOf returns the total length of a vector of keys and values.
func textOf(t table, field int) (text int) {
	const mostEntries = 64
	if t.length(field) > mostEntries {
		return maxMetadataBytes + 1
	}
	for i := range t.length(field) {
		text += t.element(field, i).length(0) + t.element(field, i).length(1)
	}
	return text
}
