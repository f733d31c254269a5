package attest

import (
	"cmp"
	"crypto/sha256"
	"encoding/binary"
	"encoding/json"
	"slices"
	"sort"

	"golang.org/x/mod/sumdb/tlog"

	"github.com/spotcheck-dev/spotcheck/internal/provider"
	"github.com/spotcheck-dev/spotcheck/internal/sql/value"
)

// Block is a run of consecutive ids, and the SHA-256 of each column's cells in it. An empty table has one block, which ends at 0.
type Block struct {
	Last    int64  `json:"last"`
	Digests []Hash `json:"digests"`
}

// BlockOf digests a block's cells.
func BlockOf(last int64, cells value.Columns) Block {
	b := Block{Last: last, Digests: make([]Hash, len(cells))}
	for i, column := range cells {
		b.Digests[i] = sha256.Sum256(column)
	}
	return b
}

// Tree is a Merkle tree (RFC 6962) for each column, over the digests of its blocks. It has the roots of every prefix too, and so of
// every snapshot. The zero value has no blocks.
type Tree struct {
	blocks  []Block
	columns []hashes
}

// hashes are the nodes of one tree, in the order that tlog stores them. tlog fails only if reading them does, so its errors are dropped.
type hashes []Hash

func (h hashes) ReadHashes(indexes []int64) ([]Hash, error) {
	read := make([]Hash, len(indexes))
	for i, at := range indexes {
		read[i] = h[at]
	}
	return read, nil
}

func (h hashes) plus(n int, leaf Hash) hashes {
	more, _ := tlog.StoredHashesForRecordHash(int64(n), leaf, h)
	return append(h, more...)
}

func (h hashes) root(n int) Hash {
	root, _ := tlog.TreeHash(int64(n), h)
	return root
}

func leafOf(first, last int64, digest Hash) Hash {
	return tlog.RecordHash(append(binary.AppendVarint(binary.AppendVarint(nil, first), last), digest[:]...))
}

// Blocks returns the blocks, which the caller must not change.
func (t *Tree) Blocks() []Block { return t.blocks }

// EndOf returns the last id in the first n blocks.
func (t *Tree) EndOf(n int) int64 {
	if n == 0 {
		return 0
	}
	return t.blocks[n-1].Last
}

// Append adds a block, which must have as many digests as the others.
func (t *Tree) Append(b Block) {
	n := len(t.blocks)
	if n == 0 {
		t.columns = make([]hashes, len(b.Digests))
	}
	for i, digest := range b.Digests {
		t.columns[i] = t.columns[i].plus(n, leafOf(t.EndOf(n)+1, b.Last, digest))
	}
	t.blocks = append(t.blocks, b)
}

// Prefix returns a tree of the first n blocks, which later changes to either tree leave alone.
func (t *Tree) Prefix(n int) Tree {
	prefix := Tree{blocks: slices.Clip(t.blocks[:n])}
	for _, column := range t.columns {
		prefix.columns = append(prefix.columns, slices.Clip(column[:tlog.StoredHashCount(int64(n))]))
	}
	return prefix
}

// ColumnRoot is the root over a column's blocks.
func (t *Tree) ColumnRoot(column int) Hash { return t.columns[column].root(len(t.blocks)) }

// Inclusion shows that one column of one block has a digest.
type Inclusion struct {
	Digest Hash   `json:"digest"`
	Root   Hash   `json:"root"`
	Path   []Hash `json:"path"`
}

// Prove shows that a block is in a column.
func (t *Tree) Prove(column, block int) Inclusion {
	path, _ := tlog.ProveRecord(int64(len(t.blocks)), int64(block), t.columns[column])
	return Inclusion{Digest: t.blocks[block].Digests[column], Root: t.ColumnRoot(column), Path: path}
}

// Holds reports whether the path leads from a read's block to the root of a column of n blocks.
func (p Inclusion) Holds(read Read, n int) bool {
	return tlog.CheckRecord(p.Path, int64(n), p.Root, int64(read.Block), leafOf(read.First, read.Last, p.Digest)) == nil
}

// Deaths digests a table's dead rows, for every snapshot. The zero value has none.
type Deaths struct{ steps []deathStep }

type deathStep struct {
	snapshot int64
	digest   Hash
}

// Through returns the last snapshot that has been added.
func (d *Deaths) Through() int64 {
	if len(d.steps) == 0 {
		return 0
	}
	return d.steps[len(d.steps)-1].snapshot
}

// InOrder returns deaths in the order in which they are digested.
func InOrder(deaths []provider.Death) []provider.Death {
	return slices.SortedFunc(slices.Values(deaths), func(a, b provider.Death) int {
		return cmp.Or(cmp.Compare(a.Snapshot, b.Snapshot), cmp.Compare(a.ID, b.ID))
	})
}

// WithDeath returns the digest of some deaths and one more.
func WithDeath(digest Hash, d provider.Death) Hash {
	return sha256.Sum256(binary.AppendVarint(binary.AppendVarint(digest[:], d.Snapshot), d.ID))
}

// Add takes all the deaths of some snapshots after Through.
func (d *Deaths) Add(deaths []provider.Death) {
	digest := d.At(d.Through())
	for _, death := range InOrder(deaths) {
		if digest = WithDeath(digest, death); d.Through() != death.Snapshot {
			d.steps = append(d.steps, deathStep{snapshot: death.Snapshot})
		}
		d.steps[len(d.steps)-1].digest = digest
	}
}

// At returns the digest of the rows that were dead at a snapshot.
func (d *Deaths) At(snapshot int64) Hash {
	if n := sort.Search(len(d.steps), func(i int) bool { return d.steps[i].snapshot > snapshot }); n > 0 {
		return d.steps[n-1].digest
	}
	return Hash{}
}

// Outline is what a table's root covers besides its cells.
type Outline struct {
	Table string `json:"table"`
	// Columns has each column's name, and then the type that engines hold it as.
	Columns [][2]string `json:"columns"`
	// Snapshot is 0 for a table that never changes. Rows is the highest id.
	Snapshot    int64 `json:"snapshot"`
	Rows        int64 `json:"rows"`
	Blocks      int   `json:"blocks"`
	MarksDeaths bool  `json:"marksDeaths"`
	Deaths      Hash  `json:"deaths"`
}

// Schema returns columns as an Outline has them.
func Schema(columns []value.Column) [][2]string {
	schema := make([][2]string, len(columns))
	for i, c := range columns {
		schema[i] = [2]string{c.Name, c.Type.String()}
	}
	return schema
}

// ColumnSalt derives a column's salt from its table's. Evidence has only the salts of the columns that it holds, so that nobody can
// guess at the others' cells from their leaves.
func ColumnSalt(ofTable Hash, column int) Hash {
	return sha256.Sum256(binary.AppendVarint(ofTable[:], int64(column)))
}

// ColumnLeaf is a column's leaf in its table's tree.
func ColumnLeaf(salt, root Hash) Hash { return tlog.RecordHash(append(salt[:], root[:]...)) }

// Leaves returns the leaf of each column.
func (t *Tree) Leaves(salt Hash) []Hash {
	leaves := make([]Hash, len(t.columns))
	for i := range leaves {
		leaves[i] = ColumnLeaf(ColumnSalt(salt, i), t.ColumnRoot(i))
	}
	return leaves
}

// Root is that of a tree whose leaves are the outline and then the columns.
func (o Outline) Root(columns []Hash) Hash {
	encoded, _ := json.Marshal(o) // no field can fail
	tree := hashes{}.plus(0, tlog.RecordHash(encoded))
	for i, leaf := range columns {
		tree = tree.plus(i+1, leaf)
	}
	return tree.root(len(columns) + 1)
}
