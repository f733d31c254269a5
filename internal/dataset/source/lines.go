package source

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"io"

	"golang.org/x/text/encoding"

	"github.com/spotcheck-dev/spotcheck/internal/sql/value"
)

// lines splits text at LF, CRLF or, in a file with no LF, CR.
type lines struct {
	in      *bufio.Reader
	ending  byte
	number  int
	long    []byte
	tracker *tracker
}

func newLines(in *bufio.Reader) *lines {
	l, head := &lines{in: in, ending: '\n'}, peek(in)
	if cr, lf := bytes.IndexByte(head, '\r'), bytes.IndexByte(head, '\n'); cr >= 0 && !bytes.Contains(head, []byte("\r\n")) &&
		(lf < 0 || cr < lf) {
		l.ending = '\r'
	}
	return l
}

// next returns a line without its ending. It is valid until the next call.
func (l *lines) next() ([]byte, error) {
	l.number++
	line, err := l.in.ReadSlice(l.ending)
	for l.long = l.long[:0]; errors.Is(err, bufio.ErrBufferFull); {
		l.long = append(l.long, line...)
		if len(l.long) > value.MaxRowBytes {
			return nil, errTooLong(l.number)
		}
		if line, err = l.in.ReadSlice(l.ending); !errors.Is(err, bufio.ErrBufferFull) {
			line = append(l.long, line...)
		}
	}
	switch isInvalid := errors.Is(err, encoding.ErrInvalidUTF8); {
	case l.tracker.leavesTail() && (isInvalid || errors.Is(err, io.EOF)): // a half-written line may end within a character
		return nil, io.EOF
	case isInvalid:
		return nil, errNotUTF8(l.number)
	}
	l.tracker.add(line, err == nil)
	if errors.Is(err, io.EOF) {
		line = bytes.TrimSuffix(line, []byte{0x1a}) // DOS ends a file with Ctrl-Z
		if len(line) > 0 {
			return line, nil
		}
	}
	if err != nil {
		return nil, err
	}
	return bytes.TrimSuffix(line[:len(line)-1], []byte{'\r'}), nil
}

func errTooLong(line int) error {
	return &Error{Line: line, Problem: fmt.Sprintf("the record is over the limit of %d bytes", value.MaxRowBytes)}
}
