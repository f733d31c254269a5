package parquet

import (
	"bufio"
	"bytes"
	"context"
	"encoding/binary"
	"errors"
	"fmt"
	"hash/crc32"
	"io"
	"os"

	"github.com/apache/arrow-go/v18/parquet/compress"
	"github.com/apache/arrow-go/v18/parquet/metadata"
	"github.com/apache/thrift/lib/go/thrift"

	"github.com/spotcheck-dev/spotcheck/internal/sql/value"
)

// Arrow's decoders allocate whatever sizes a file declares. To say what is wrong with a file, and not only that its worker ran out of
// memory, the footer and every page header are checked first. Each page's checksum is verified in the same pass.

const (
	maxFooterBytes    = 32 << 20
	maxSchemaElements = 50_000
	maxPageValues     = 1 << 24
	// maxPagesBytes bounds the pages that are held at once: a dictionary and one other for each column.
	maxPagesBytes = 512 << 20
)

// maxRatio is an upper bound on each codec's compression ratio. Brotli has none.
var maxRatio = map[compress.Compression]int64{
	compress.Codecs.Uncompressed: 1, compress.Codecs.Snappy: 32, compress.Codecs.Lz4: 256, compress.Codecs.Lz4Raw: 256,
	compress.Codecs.Gzip: 1100, compress.Codecs.Zstd: 1 << 16,
}

// Field numbers, from parquet.thrift.
const (
	footerSchema                               = 2
	elementLength, elementChildren             = 2, 5
	elementName, elementLogicalType            = 4, 10
	pageExpandedSize, pageSize, pageChecksum   = 2, 3, 4
	pageOfData, pageOfDictionary, pageOfDataV2 = 5, 7, 8
	pageValues                                 = 1
)

// thriftReader walks Thrift's compact encoding.
type thriftReader struct {
	ctx context.Context
	thrift.TProtocol
}

func newThriftReader(ctx context.Context, from *bufio.Reader) thriftReader {
	return thriftReader{ctx, thrift.NewTCompactProtocolConf(&thrift.StreamTransport{Reader: from}, &thrift.TConfiguration{})}
}

// integers reads a struct, and returns its 32-bit fields by id. For any other field it calls nested,
// which reports whether it read the field. Unread fields are skipped.
func (r thriftReader) integers(nested func(id int16, kind thrift.TType) (bool, error)) (map[int16]int64, error) {
	found := map[int16]int64{}
	if _, err := r.ReadStructBegin(r.ctx); err != nil {
		return nil, err
	}
	for {
		_, kind, id, err := r.ReadFieldBegin(r.ctx)
		read := false
		switch {
		case err != nil:
		case kind == thrift.STOP:
			return found, r.ReadStructEnd(r.ctx)
		case kind == thrift.I32:
			var n int32
			n, err = r.ReadI32(r.ctx)
			found[id], read = int64(n), true
		case nested != nil:
			read, err = nested(id, kind)
		}
		if err == nil && !read {
			err = r.Skip(r.ctx, kind)
		}
		if err != nil {
			return nil, err
		}
	}
}

// footer is a file's encoded metadata.
type footer struct {
	encoded  []byte
	fileSize int64
	// newerTypes names the fields whose logical types have been hidden, since Arrow would refuse the whole file for them.
	newerTypes []string
}

// readFooter checks that every list in the footer is as long as it claims.
func readFooter(ctx context.Context, from *os.File) (*footer, error) {
	info, err := from.Stat()
	if err != nil {
		return nil, err
	}
	size := info.Size()
	var tail [8]byte
	_, err = from.ReadAt(tail[:], size-int64(len(tail)))
	length := int64(binary.LittleEndian.Uint32(tail[:]))
	switch {
	case bytes.HasSuffix(tail[:], []byte("PARE")):
		return nil, &Error{Problem: "it is encrypted Parquet, which is not supported"}
	case err != nil && !errors.Is(err, io.EOF), !bytes.HasSuffix(tail[:], []byte("PAR1")), length > size-int64(len(tail)):
		return nil, damaged("it has no footer, so it may have been cut short")
	case length > maxFooterBytes:
		return nil, &Error{Problem: fmt.Sprintf("its Parquet footer is over the limit of %d MiB: write fewer row groups", maxFooterBytes>>20)}
	}
	f := &footer{encoded: make([]byte, length), fileSize: size}
	if _, err := from.ReadAt(f.encoded, size-int64(len(tail))-length); err != nil {
		return nil, err
	}
	unread := bytes.NewReader(f.encoded)
	in := bufio.NewReader(unread)
	r := newThriftReader(ctx, in)
	_, err = r.integers(func(id int16, kind thrift.TType) (bool, error) {
		if id != footerSchema || kind != thrift.LIST {
			return false, nil
		}
		return true, f.checkSchema(r, func() int { return len(f.encoded) - unread.Len() - in.Buffered() })
	})
	if err != nil {
		return nil, damaged("its footer is not whole: %v", err)
	}
	return f, nil
}

// checkSchema reads the list of fields. offset says how far r has got.
func (f *footer) checkSchema(r thriftReader, offset func() int) error {
	_, elements, err := r.ReadListBegin(r.ctx)
	if err != nil {
		return err
	}
	if elements > maxSchemaElements {
		return fmt.Errorf("it declares %d fields", elements)
	}
	var children int64
	for range elements {
		var name string
		element, err := r.integers(func(id int16, kind thrift.TType) (read bool, err error) {
			switch {
			case id == elementName && kind == thrift.STRING:
				name, err = r.ReadString(r.ctx)
				return true, err
			case id == elementLogicalType && kind == thrift.STRUCT:
				return true, f.hideIfNewer(r, name, offset()-1)
			}
			return false, nil
		})
		if err != nil {
			return err
		}
		children += max(0, element[elementChildren])
		if children > int64(elements) || element[elementLength] > value.MaxRowBytes {
			return errors.New("a field declares a size that it cannot have")
		}
	}
	return nil
}

// hideIfNewer reads a logical type. If Arrow does not know it, the field that holds it is given a number that readers skip.
// header is the position of that field's first byte, whose upper half adds to the number of the field before.
func (f *footer) hideIfNewer(r thriftReader, name string, header int) error {
	const reservedType, lastKnownType, eightFurther = 9, 18, 0x80
	isKnown := false
	_, err := r.integers(func(id int16, _ thrift.TType) (bool, error) {
		isKnown = id <= lastKnownType && id != reservedType
		return false, nil
	})
	if err == nil && !isKnown {
		f.encoded[header] |= eightFurther
		f.newerTypes = append(f.newerTypes, name)
	}
	return err
}

// pageChecker checks the pages of one row group.
type pageChecker struct {
	from io.ReaderAt
	size int64
	// held is the memory that the chunks so far will need.
	held int64
}

// chunk checks a column's pages, and returns how many there are.
func (s *pageChecker) chunk(ctx context.Context, c *metadata.ColumnChunkMetaData) (pages int, err error) {
	start := c.DataPageOffset()
	if at := c.DictionaryPageOffset(); c.HasDictionaryPage() && at > 0 && at < start {
		start = at
	}
	if start < 0 || start > s.size || c.TotalCompressedSize() < 0 || c.TotalCompressedSize() > s.size-start {
		return 0, damaged("its pages lie outside the file")
	}
	in := bufio.NewReader(io.NewSectionReader(s.from, start, s.size-start))
	var largest int64
	for left := c.NumValues(); left > 0; pages++ {
		p, err := readPage(ctx, in)
		if err != nil {
			return 0, err
		}
		ratio, bounded := maxRatio[c.Compression()]
		tooManyValues := p.values > maxPageValues || p.isDictionary && p.values > p.expanded+1 || !p.isDictionary && p.values > left
		if p.expanded < 0 || p.values < 0 || tooManyValues || bounded && p.expanded > p.size*ratio {
			return 0, damaged("a page of %d bytes declares %d values in %d bytes", p.size, p.values, p.expanded)
		}
		if p.isDictionary {
			const bytesPerEntry = 24
			s.held += p.expanded + p.values*bytesPerEntry
		} else {
			left, largest = left-p.values, max(largest, p.expanded)
		}
	}
	s.held += largest
	if s.held > maxPagesBytes {
		return 0, &Error{Problem: fmt.Sprintf("its pages need over %d MiB at once: write smaller ones, or exclude columns", maxPagesBytes>>20)}
	}
	return pages, nil
}

type page struct {
	size, expanded, values int64
	isDictionary           bool
}

// readPage reads a page's header, and passes over its body.
func readPage(ctx context.Context, in *bufio.Reader) (p page, err error) {
	r := newThriftReader(ctx, in)
	header, err := r.integers(func(id int16, kind thrift.TType) (bool, error) {
		if kind != thrift.STRUCT || id != pageOfData && id != pageOfDictionary && id != pageOfDataV2 {
			return false, nil
		}
		inner, err := r.integers(nil)
		p.values, p.isDictionary = inner[pageValues], id == pageOfDictionary
		return true, err
	})
	if err != nil {
		return p, damaged("a page's header is not whole: %v", err)
	}
	p.size, p.expanded = header[pageSize], header[pageExpandedSize]
	sum := crc32.NewIEEE()
	if _, err := io.CopyN(sum, in, p.size); err != nil || p.size < 0 {
		return p, damaged("a page is cut short")
	}
	if want, ok := header[pageChecksum]; ok && sum.Sum32() != uint32(want) { //nolint:gosec // Thrift has only signed integers
		return p, damaged("a page fails its checksum")
	}
	return p, nil
}
