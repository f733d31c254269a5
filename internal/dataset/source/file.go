package source

import (
	"bufio"
	"bytes"
	"cmp"
	"compress/flate"
	"compress/gzip"
	"context"
	"crypto/sha256"
	"encoding/hex"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"path"
	"strings"
)

// ErrMissing is a source that is not there, yet or any more.
var ErrMissing = errors.New("no such file")

// Files finds the files that a path or a glob names. The stamp changes whenever one of them does.
func Files(fsys fs.FS, pattern string) (inputs []Input, stamp string, err error) {
	pattern = path.Clean(pattern)
	if !fs.ValidPath(pattern) {
		return nil, "", &Error{File: pattern, Problem: "a path must be relative, and stay inside the namespace's folder"}
	}
	names := []string{pattern}
	if _, err := fs.Stat(fsys, pattern); errors.Is(err, fs.ErrNotExist) {
		if names, err = fs.Glob(fsys, pattern); err != nil {
			return nil, "", &Error{File: pattern, Problem: err.Error()}
		}
	}
	digest := sha256.New()
	for _, name := range names {
		if strings.HasPrefix(path.Base(name), ".") && !strings.HasPrefix(path.Base(pattern), ".") {
			continue // as a shell does
		}
		info, err := fs.Stat(fsys, name)
		if failure := (*fs.PathError)(nil); errors.As(err, &failure) {
			return nil, "", &Error{File: name, Problem: failure.Err.Error()}
		} else if err != nil {
			return nil, "", err
		}
		if info.Mode().Type()&^fs.ModeIrregular != 0 { // a bucket calls its objects irregular
			return nil, "", &Error{File: name, Problem: "it is not a file: for the files in a folder, write a glob such as folder/*.csv"}
		}
		fmt.Fprintln(digest, name, info.Size(), info.ModTime().UnixNano())
		inputs = append(inputs, &file{fsys: fsys, path: name})
	}
	if len(inputs) == 0 {
		return nil, "", fmt.Errorf("%s: %w", pattern, ErrMissing)
	}
	return inputs, hex.EncodeToString(digest.Sum(nil)), nil
}

type file struct {
	fsys fs.FS
	path string
	// encoding is kept once found, since finding it takes a whole pass.
	encoding Encoding
}

func (f *file) name() string { return f.path }

// headBytes is how much of a file its format, delimiter and header are judged by.
const headBytes = 256 << 10

// read passes use the file's bytes, decompressed if need be, and the file itself if they are the same.
func (f *file) read(use func(*bufio.Reader, fs.File) error) error {
	opened, err := f.fsys.Open(f.path)
	if err != nil {
		return err
	}
	defer opened.Close()
	in := bufio.NewReaderSize(opened, headBytes)
	if !bytes.HasPrefix(peek(in), []byte("\x1f\x8b")) {
		return use(in, opened)
	}
	unzipped, err := gzip.NewReader(in)
	if err == nil {
		err = use(bufio.NewReaderSize(unzipped, headBytes), nil)
	}
	if errors.Is(err, io.ErrUnexpectedEOF) || errors.Is(err, gzip.ErrChecksum) || errors.Is(err, gzip.ErrHeader) ||
		errors.As(err, new(flate.CorruptInputError)) {
		return &Error{Problem: "the gzip data is damaged or cut short: " + err.Error()}
	}
	return err
}

// peek returns the head of a stream. A failure to read recurs at the next read.
func peek(in *bufio.Reader) []byte {
	head, _ := in.Peek(headBytes)
	return head
}

var formatsByExtension = map[string]Format{
	".tsv": TSV, ".tab": TSV, ".jsonl": JSONLines, ".ndjson": JSONLines, ".json": JSONLines, ".parquet": Parquet,
}

func (f *file) scan(ctx context.Context, o Options, to visitor) error {
	return f.read(func(in *bufio.Reader, direct fs.File) error {
		head := peek(in)
		format := cmp.Or(o.Format, formatsByExtension[path.Ext(strings.TrimSuffix(strings.ToLower(f.path), ".gz"))])
		switch {
		case format == Parquet || format == "" && bytes.HasPrefix(head, []byte("PAR1\x15")):
			return scanParquet(ctx, in, direct, to)
		case bytes.HasPrefix(head, []byte("PK\x03\x04")), bytes.HasPrefix(head, []byte("\xd0\xcf\x11\xe0")):
			return &Error{Problem: "it is a workbook or a zip archive: save it as CSV"}
		}
		text, err := f.decode(in, o.Encoding, to)
		if err != nil {
			return err
		}
		if format == JSONLines || format == "" && bytes.HasPrefix(bytes.TrimSpace(peek(text)), []byte(`{"`)) {
			return scanJSONLines(newLines(text), to)
		}
		return scanCSV(text, format, o, to)
	})
}
