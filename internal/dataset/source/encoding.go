package source

import (
	"bufio"
	"bytes"
	"cmp"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"
)

// ReadText reads a whole text file, in any supported encoding, and returns it as UTF-8 with LF line endings.
func ReadText(name string) (text string, err error) {
	f := &file{folder: fileSystem{os.DirFS(filepath.Dir(name))}, path: filepath.Base(name)}
	err = f.read(func(in *bufio.Reader, _ io.Reader) error {
		decoded, err := f.decode(in, "", visitor{note: func(string) {}})
		if err != nil {
			return err
		}
		all, err := io.ReadAll(decoded)
		text = strings.NewReplacer("\r\n", "\n", "\r", "\n").Replace(strings.TrimSuffix(string(all), "\x1a"))
		return err
	})
	return text, err
}

// decode returns the file as UTF-8 with no byte order mark.
func (f *file) decode(in *bufio.Reader, stated Encoding, to visitor) (*bufio.Reader, error) {
	head := peek(in)
	utf16 := func(order unicode.Endianness) *bufio.Reader {
		return bufio.NewReaderSize(unicode.UTF16(order, unicode.UseBOM).NewDecoder().Reader(in), headBytes)
	}
	switch {
	case bytes.HasPrefix(head, []byte("\xff\xfe\x00\x00")), bytes.HasPrefix(head, []byte("\x00\x00\xfe\xff")):
		return nil, &Error{Problem: "it is in UTF-32: save it as UTF-8"}
	case bytes.HasPrefix(head, []byte("\xff\xfe")), len(head) > 3 && head[1] == 0 && head[3] == 0:
		return utf16(unicode.LittleEndian), nil
	case bytes.HasPrefix(head, []byte("\xfe\xff")), len(head) > 3 && head[0] == 0 && head[2] == 0:
		return utf16(unicode.BigEndian), nil
	case bytes.HasPrefix(head, []byte("\xef\xbb\xbf")):
		_, err := in.Discard(3)
		return in, err
	}
	f.encoding = cmp.Or(stated, f.encoding)
	if f.encoding == "" {
		if err := f.read(f.findEncoding); err != nil {
			return nil, err
		}
		if f.encoding == Windows1252 {
			to.note("it is not UTF-8, so it was read as Windows-1252")
		}
	}
	if f.encoding == Windows1252 {
		return bufio.NewReaderSize(charmap.Windows1252.NewDecoder().Reader(in), headBytes), nil
	}
	return in, nil
}

func (f *file) findEncoding(in *bufio.Reader, _ io.Reader) error {
	invalid, multibyte := 0, 0
	for lines := newLines(in); ; {
		line, err := lines.next()
		switch {
		case errors.Is(err, io.EOF):
			f.encoding = UTF8
			if invalid > 0 {
				f.encoding = Windows1252
			}
			return nil
		case err != nil:
			return err
		case isASCII(line):
		case !utf8.Valid(line) && !looksWestern(line):
			return &Error{Line: lines.number, Problem: "it is neither UTF-8 nor, by its look, Windows-1252: save the file as UTF-8, or set encoding"}
		case !utf8.Valid(line):
			invalid = cmp.Or(invalid, lines.number)
		default:
			multibyte = cmp.Or(multibyte, lines.number)
		}
		if invalid > 0 && multibyte > 0 {
			return &Error{Line: invalid, Problem: fmt.Sprintf("it is not UTF-8, though line %d is: correct it, or set encoding", multibyte)}
		}
	}
}

func isASCII(line []byte) bool {
	var all uint64
	for ; len(line) >= 8; line = line[8:] {
		all |= binary.LittleEndian.Uint64(line)
	}
	for _, b := range line {
		all |= uint64(b)
	}
	return all&0x8080808080808080 == 0
}

// looksWestern reports whether a line could be Windows-1252. It is false if the line is partly UTF-8,
// or has a long run of non-ASCII bytes, as words in other code pages do.
func looksWestern(line []byte) bool {
	const longestRun = 3
	run := 0
	for _, b := range line {
		run++
		if b < utf8.RuneSelf {
			run = 0
		} else if run > longestRun {
			return false
		}
	}
	return utf8.RuneCount(line) == len(line)
}
