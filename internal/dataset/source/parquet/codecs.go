package parquet

import (
	"encoding/binary"
	"errors"

	"github.com/apache/arrow-go/v18/parquet/compress"
	"github.com/klauspost/compress/zstd"
	"github.com/pierrec/lz4/v4"
)

// Arrow finds its codecs in one table for the whole process, so that is where they are mended.
func init() {
	builtIn := func(c compress.Compression) compress.Codec {
		codec, _ := compress.GetCodec(c) // the library always has these
		return codec
	}
	names := compress.Codecs
	compress.RegisterCodec(names.Lz4, olderLZ4{builtIn(names.Lz4Raw)})
	compress.RegisterCodec(names.Snappy, sizeChecked{builtIn(names.Snappy), snappySize})
	compress.RegisterCodec(names.Zstd, sizeChecked{builtIn(names.Zstd), zstdSize})
}

// sizeChecked is a codec whose data declares its own size, for which the decoder would allocate. That must fit the page.
// It also takes no data at all for an empty page, as some writers leave it.
type sizeChecked struct {
	compress.Codec
	declaredSize func(src []byte) uint64
}

// DecodeWithError is what Arrow calls where a codec has it.
func (c sizeChecked) DecodeWithError(dst, src []byte) ([]byte, error) {
	switch {
	case len(src) == 0:
		return dst[:0], nil
	case dst != nil && c.declaredSize(src) > uint64(len(dst)):
		return nil, errors.New("its data declares more bytes than the page has")
	default:
		return compress.Decode(c.Codec, dst, src)
	}
}

func snappySize(src []byte) uint64 {
	size, _ := binary.Uvarint(src)
	return size
}

func zstdSize(src []byte) uint64 {
	var header zstd.Header
	_ = header.Decode(src) // the decoder will find the same fault
	return header.FrameContentSize
}

// olderLZ4 is the codec that Parquet calls LZ4. Writers disagreed on it: most frame blocks as Hadoop does, and some write one bare block.
type olderLZ4 struct{ compress.Codec }

func (c olderLZ4) Decode(dst, src []byte) []byte {
	if decodeHadoopFrames(dst, src) {
		return dst
	}
	return c.Codec.Decode(dst, src)
}

// decodeHadoopFrames reports whether src is frames that fill dst. Each is its two sizes, expanded and compressed, and then a block.
func decodeHadoopFrames(dst, src []byte) bool {
	const headerBytes = 8
	for len(src) >= headerBytes {
		expanded, size := int(binary.BigEndian.Uint32(src)), int(binary.BigEndian.Uint32(src[4:]))
		src = src[headerBytes:]
		if expanded > len(dst) || size > len(src) {
			return false
		}
		if n, err := lz4.UncompressBlock(src[:size], dst[:expanded]); err != nil || n != expanded {
			return false
		}
		dst, src = dst[expanded:], src[size:]
	}
	return len(src) == 0 && len(dst) == 0
}
