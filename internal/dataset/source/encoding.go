package source

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"io"
	"os"
	"strings"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/ianaindex"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/transform"
)

// Encoding is the IANA name of a character set. The zero value is UTF-8. A byte order mark overrides it.
type Encoding string

// Check fails unless the encoding is known.
func (e Encoding) Check() error {
	_, err := e.decoder()
	return err
}

func (e Encoding) decoder() (transform.Transformer, error) {
	if e == "" || strings.EqualFold(string(e), "UTF-8") {
		return transform.Nop, nil // UTF-8's own decoder would replace bad bytes silently
	}
	known, err := ianaindex.IANA.Encoding(string(e))
	if err != nil || known == nil {
		return nil, fmt.Errorf("%q is no known encoding: give a standard name, such as Windows-1252, ISO-8859-2 or Shift_JIS", e)
	}
	return known.NewDecoder(), nil
}

// decode returns text as UTF-8, with no byte order mark. Reading it fails at a byte that is not.
func (e Encoding) decode(in io.Reader) (*bufio.Reader, error) {
	decoder, err := e.decoder()
	if err != nil {
		return nil, &Error{Problem: err.Error()}
	}
	text := bufio.NewReaderSize(transform.NewReader(in, transform.Chain(unicode.BOMOverride(decoder), encoding.UTF8Validator)), headBytes)
	if head, err := text.Peek(headBytes); errors.Is(err, encoding.ErrInvalidUTF8) {
		return nil, errNotUTF8(1 + max(bytes.Count(head, []byte("\n")), bytes.Count(head, []byte("\r"))))
	}
	return text, nil
}

func errNotUTF8(line int) error {
	return &Error{Line: line, Problem: "it is not UTF-8: save the file as that, or set encoding to the standard name of its character set, " +
		"such as Windows-1252"}
}

// ReadText reads a whole text file, and returns it as UTF-8 with LF line endings.
func ReadText(name string) (string, error) {
	content, err := os.ReadFile(name)
	if err != nil {
		return "", err
	}
	text, _, err := transform.String(transform.Chain(unicode.BOMOverride(transform.Nop), encoding.UTF8Validator), string(content))
	if err != nil {
		return "", fmt.Errorf("%s is not UTF-8: save it as that", name)
	}
	return strings.NewReplacer("\r\n", "\n", "\r", "\n").Replace(strings.TrimSuffix(text, "\x1a")), nil
}
