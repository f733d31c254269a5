package evidence

import (
	"cmp"
	"crypto/sha256"
	"encoding/json"
	"errors"
	"hash"
	"io"
	"slices"

	"github.com/klauspost/compress/zstd"

	"github.com/spotcheck-dev/spotcheck/internal/dataset/manifest"
	"github.com/spotcheck-dev/spotcheck/internal/dataset/signed"
	"github.com/spotcheck-dev/spotcheck/internal/provider"
	"github.com/spotcheck-dev/spotcheck/internal/provider/attest"
	"github.com/spotcheck-dev/spotcheck/internal/sql/value"
)

// Grounds is what lets anyone check a fine against the provider's own signatures. The signed answer is in the header's Answer.
type Grounds struct {
	// Release is the one that wrote the bundle. Another may translate the query differently.
	Release string `json:"release"`
	// Terms may be empty, since the answer's signature covers them too.
	Terms attest.Note `json:"terms,omitempty"`
	// Tables has an entry for each root that the answer names, in that order.
	Tables []SignedTable `json:"tables"`
	// Read is set if the proof is a read of the table at ReadOf, and not the answer itself.
	Read   *signed.Read `json:"read,omitempty"`
	ReadOf int          `json:"readOf,omitempty"`
	// Columns is the digest of all that follows the bundle's own digest.
	Columns string `json:"columns"`
}

// SignedTable is a table that the query reads. Name is its key in the header's Catalog.
type SignedTable struct {
	Name string `json:"name"`
	signed.Holding
	// Salts has an entry for each column that the query reads.
	Salts []attest.Hash `json:"salts"`
	// LastAdded and LastRemoved are as in a plan.Table.
	LastAdded   int64 `json:"lastAdded,omitempty"`
	LastRemoved int64 `json:"lastRemoved,omitempty"`
}

// columnsLine is a line after the bundle's digest. Each table has lines of Dead, and then lines of Block or of Read.
type columnsLine struct {
	Table int `json:"table"`
	// Dead has the snapshot and the id of some dead rows.
	Dead  [][2]int64 `json:"dead,omitempty"`
	Block *blockLine `json:"block,omitempty"`
	Read  value.Row  `json:"read,omitempty"`
}

type blockLine struct {
	Last int64 `json:"last"`
	// Cells has each column's encoded cells, compressed with zstd.
	Cells [][]byte `json:"cells"`
}

// removedLine stands in place of the columns once they have been removed.
const removedLine = `{"columnsRemoved":true}` + "\n"

const longestBlock = manifest.BlockBytes + value.MaxRowBytes

var (
	compressor, _   = zstd.NewWriter(nil, zstd.WithEncoderConcurrency(1))
	decompressor, _ = zstd.NewReader(nil, zstd.WithDecoderConcurrency(1), zstd.WithDecoderMaxMemory(longestBlock))
)

// ColumnsWriter writes the part of a bundle that holds the tables' rows.
type ColumnsWriter struct {
	out    *json.Encoder
	digest hash.Hash
}

// NewColumnsWriter writes to w.
func NewColumnsWriter(w io.Writer) *ColumnsWriter {
	digest := sha256.New()
	return &ColumnsWriter{json.NewEncoder(io.MultiWriter(w, digest)), digest}
}

// Deaths writes a table's dead rows.
func (c *ColumnsWriter) Deaths(table int, deaths []provider.Death) error {
	for some := range slices.Chunk(attest.InOrder(deaths), manifest.BlockRows) {
		l := columnsLine{Table: table}
		for _, d := range some {
			l.Dead = append(l.Dead, [2]int64{d.Snapshot, d.ID})
		}
		if err := c.out.Encode(l); err != nil {
			return err
		}
	}
	return nil
}

// Block writes a table's next block.
func (c *ColumnsWriter) Block(table int, last int64, cells value.Columns) error {
	block := &blockLine{Last: last, Cells: make([][]byte, len(cells))}
	for i, column := range cells {
		block.Cells[i] = compressor.EncodeAll(column, []byte{})
	}
	return c.out.Encode(columnsLine{Table: table, Block: block})
}

// Read writes the rows of a signed read.
func (c *ColumnsWriter) Read(table int, rows value.Stream) error {
	return rows(func(row value.Row) error { return c.out.Encode(columnsLine{Table: table, Read: row}) })
}

// Digest is for Grounds.Columns.
func (c *ColumnsWriter) Digest() string { return digestOf(c.digest) }

func (b *blockLine) decode(columns int) (value.Columns, error) {
	if len(b.Cells) != columns {
		return nil, errors.New("a block has other columns than the query reads")
	}
	cells, size := make(value.Columns, columns), 0
	for i, compressed := range b.Cells {
		var err error
		cells[i], err = decompressor.DecodeAll(compressed, nil)
		if size += len(cells[i]); err != nil || size > longestBlock {
			return nil, errors.New("a block cannot be read")
		}
	}
	return cells, nil
}

// WithoutColumns copies a bundle, but for its columns. It keeps its digest.
func WithoutColumns(w io.Writer, bundle io.Reader) error {
	isWhole, err := eachSealedLine(bundle, func(text []byte) error {
		_, err := w.Write(text)
		return err
	})
	if !isWhole {
		return cmp.Or(err, errNotWhole)
	}
	_, err = io.WriteString(w, removedLine)
	return err
}
