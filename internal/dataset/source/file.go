package source

import (
	"bufio"
	"bytes"
	"cmp"
	"compress/flate"
	"compress/gzip"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"path"
	"slices"
	"strings"
	"time"

	"github.com/spotcheck-dev/spotcheck/internal/storage/scratch"
)

type file struct {
	folder Folder
	path   string
	stamp  string
	// known is a prefix of the file that was read before. Its rows are skipped.
	known Text
	// id tells this file from another that takes its name. isUnfinished says that its last line may be half written.
	id           string
	isUnfinished bool
	modified     time.Time
}

func (f *file) name() string { return f.path }

// headBytes is how much of a file is examined to find its format, delimiter and header.
const headBytes = 256 << 10

// read calls use with the file's decompressed bytes. The second argument is the open file, or nil if the file is compressed.
func (f *file) read(use func(*bufio.Reader, io.Reader) error) error {
	opened, err := f.folder.Open(f.path)
	if err != nil {
		return err
	}
	defer opened.Close()
	in := bufio.NewReaderSize(&stickyReader{Reader: opened}, headBytes)
	if !bytes.HasPrefix(peek(in), []byte("\x1f\x8b")) {
		return use(in, opened)
	}
	unzipped, err := gzip.NewReader(in)
	if err == nil {
		err = use(bufio.NewReaderSize(unzipped, headBytes), nil)
	}
	if errors.Is(err, ErrUnreachable) {
		return err
	}
	if errors.Is(err, io.ErrUnexpectedEOF) || errors.Is(err, gzip.ErrChecksum) || errors.Is(err, gzip.ErrHeader) ||
		errors.As(err, new(flate.CorruptInputError)) {
		return &Error{Problem: "the gzip data is damaged or cut short: " + err.Error()}
	}
	return err
}

// stickyReader repeats its first error. A bufio.Reader reports an error only once, so a failed download could look complete.
type stickyReader struct {
	io.Reader
	err error
}

func (r *stickyReader) Read(p []byte) (n int, err error) {
	if r.err == nil {
		n, r.err = r.Reader.Read(p)
	}
	return n, r.err
}

// peek returns the first headBytes of a stream. It ignores errors, since the next read reports them.
func peek(in *bufio.Reader) []byte {
	head, _ := in.Peek(headBytes)
	return head
}

var formatsByExtension = map[string]Format{
	".tsv": TSV, ".tab": TSV, ".jsonl": JSONLines, ".ndjson": JSONLines, ".json": JSONLines, ".parquet": Parquet,
	".xlsx": XLSX, ".xlsm": XLSX,
}

// otherFormats holds the magic numbers of binary formats that are not supported.
var otherFormats = []string{
	"Obj\x01", "ORC\n", "ORC\x11", "ARROW1\x00", "SQLite format 3\x00", "\x28\xb5\x2f\xfd", "\xfd7zXZ", "BZh91AY&SY",
}

func (f *file) scan(ctx context.Context, o Options, to visitor) error {
	to = to.withPartitions(f.path)
	if to.text != nil && f.known.Length > 0 {
		*to.text = *newTracker(f.known)
		to.text.awaitsEnd = f.isUnfinished
		if err := f.scanOnce(ctx, o, to); !errors.Is(err, errRewritten) {
			return err
		}
		*to.text = *newTracker(Text{})
	}
	if f.isUnfinished {
		return fmt.Errorf("%s: %w", f.path, ErrUnfinished)
	}
	return f.scanOnce(ctx, o, to)
}

func (f *file) scanOnce(ctx context.Context, o Options, to visitor) error {
	return f.read(func(in *bufio.Reader, direct io.Reader) error {
		head, err := in.Peek(headBytes)
		switch {
		case err != nil && !errors.Is(err, io.EOF):
			return err
		case len(head) == 0:
			return errEmpty
		}
		format := cmp.Or(o.Format, formatsByExtension[path.Ext(strings.TrimSuffix(strings.ToLower(f.path), ".gz"))])
		switch {
		case format == Parquet || format == "" && bytes.HasPrefix(head, []byte("PAR1\x15")):
			return withFile(in, direct, o, func(file *os.File) error { return scanParquet(ctx, file, o, to) })
		case bytes.HasPrefix(head, []byte("\xd0\xcf\x11\xe0")):
			return &Error{Problem: "it is an old .xls workbook, or one with a password: save it as .xlsx or CSV"}
		case format == XLSX || bytes.HasPrefix(head, []byte("PK\x03\x04")):
			return withFile(in, direct, o, func(file *os.File) error { return scanWorkbook(ctx, file, o, to) })
		case slices.ContainsFunc(otherFormats, func(magic string) bool { return bytes.HasPrefix(head, []byte(magic)) }):
			return &Error{Problem: "it is Avro, ORC, Arrow or SQLite, or compressed with something other than gzip: export it as Parquet or CSV"}
		}
		text, err := o.Encoding.decode(in)
		if err != nil {
			return err
		}
		if format == JSONLines || format == "" && bytes.HasPrefix(bytes.TrimSpace(peek(text)), []byte(`{"`)) {
			return scanJSONLines(newLines(text), to)
		}
		return scanCSV(text, format, o, to)
	})
}

// withFile calls use with direct if that is a file on a disk, and otherwise with a temporary copy of in.
func withFile(in, direct io.Reader, o Options, use func(*os.File) error) error {
	if file, ok := direct.(*os.File); ok {
		return use(file)
	}
	spool, err := scratch.New(o.Namespace)
	if err != nil {
		return err
	}
	defer spool.Close()
	if _, err := io.Copy(spool, in); err != nil {
		return err
	}
	return use(spool.Descriptor())
}
