package parquet

import (
	"encoding/binary"
	"errors"

	"github.com/apache/arrow-go/v18/parquet/compress"
	"github.com/klauspost/compress/zstd"
	"github.com/pierrec/lz4/v4"
)

// Arrow looks up codecs in a process-wide table, so the replacements are registered there.
func registerCodecs() {
	builtIn := func(c compress.Compression) compress.Codec {
		codec, _ := compress.GetCodec(c) // the library always has these
		return codec
	}
	names := compress.Codecs
	compress.RegisterCodec(names.Lz4, legacyLZ4{builtIn(names.Lz4Raw)})
	compress.RegisterCodec(names.Snappy, sizeChecked{builtIn(names.Snappy), snappySize})
	compress.RegisterCodec(names.Zstd, sizeChecked{builtIn(names.Zstd), zstdSize})
}

// sizeChecked wraps a codec whose data declares its decoded size, which the decoder would allocate. It checks that this size
// fits the page. It also accepts empty data for an empty page, as some writers produce.
type sizeChecked struct {
	compress.Codec
	declaredSize func(src []byte) uint64
}

// DecodeWithError is an optional method that Arrow prefers to Decode.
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
	_ = header.Decode(src) // the decoder reports the same error
	return header.FrameContentSize
}

// legacyLZ4 is the codec that Parquet calls LZ4. Writers disagreed on it: most frame blocks as Hadoop does, and some write one bare block.
type legacyLZ4 struct{ compress.Codec }

func (c legacyLZ4) Decode(dst, src []byte) []byte {
	if decodeHadoopFrames(dst, src) {
		return dst
	}
	return c.Codec.Decode(dst, src)
}

// decodeHadoopFrames decodes src into dst, and reports whether src was a sequence of frames that fills dst exactly.
// A frame is its expanded size, its compressed size, and a block.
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
