package manifest

import (
	"cmp"
	"crypto/hmac"
	"encoding/binary"
	"hash"
	"strconv"

	"github.com/spotcheck-dev/spotcheck/internal/sql/plan"

	"github.com/spotcheck-dev/spotcheck/internal/sql/value"
	"github.com/spotcheck-dev/spotcheck/internal/storage/record"
)

// TableContext returns what a table's MACs are bound to: the dataset, the version, the table's name and its schema.
func TableContext(ref record.DatasetRef, table string, columns []value.Column) []string {
	parts := []string{ref.Namespace, ref.Name, ref.Version, table}
	for _, c := range columns {
		parts = append(parts, c.Name, c.Type.String())
	}
	return parts
}

// Signer makes and checks the MACs of one table's rows. It is not safe for concurrent use.
type Signer struct {
	mac          hash.Hash
	encoded, tag []byte
}

// NewSigner returns the signer of one of a version's tables.
func NewSigner(key Key, ref record.DatasetRef, name string, table plan.Table) *Signer {
	ref.Version = cmp.Or(table.SealedIn, ref.Version)
	return &Signer{mac: key.MAC("row", TableContext(ref, name, table.Columns)...)}
}

// Signer returns the signer of one of the version's tables.
func (v *Version) Signer(t *Table) *Signer { return NewSigner(v.key, v.DatasetRef, t.Name, t.Table) }

// Sign returns the MAC of a row, which has its values and then its id.
func (s *Signer) Sign(row value.Row) value.Value {
	s.encoded = row.Append(s.encoded[:0])
	s.mac.Reset()
	s.mac.Write(s.encoded)
	s.tag = s.mac.Sum(s.tag[:0])
	return value.Binary(s.tag)
}

// Authentic reports whether a row of values, id and MAC is one that was published.
func (s *Signer) Authentic(signed value.Row) bool {
	last := len(signed) - 1
	return hmac.Equal([]byte(s.Sign(signed[:last]).Text), []byte(signed[last].Text))
}

const digestBytes = 16

// BlockDigest returns the keyed digest of one column of one block, given the SHA-256 hash of its cells.
// There are two steps because the version's name is made from the plain hashes, and the keyed digests depend on that name.
func (v *Version) BlockDigest(t *Table, column, block int, plain []byte) []byte {
	mac := v.key.MAC("block", v.Namespace, v.Name, cmp.Or(t.SealedIn, v.Version), t.Name, strconv.Itoa(column))
	mac.Write(binary.AppendVarint(nil, int64(block)))
	mac.Write(plain)
	return mac.Sum(nil)[:digestBytes]
}

// Digest returns the keyed digest that one column of one block was published with.
func (t *Table) Digest(column, block int) []byte {
	return t.Digests[column][block*digestBytes:][:digestBytes]
}
