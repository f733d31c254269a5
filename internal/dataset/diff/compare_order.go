package diff

import (
	"bufio"
	"bytes"
	"crypto/sha256"
	"encoding"
	"encoding/binary"
	"hash"
	"io"
	"slices"

	"github.com/spotcheck-dev/spotcheck/internal/dataset/manifest"
	"github.com/spotcheck-dev/spotcheck/internal/dataset/seal"
)

// byOrder compares a table that has no key, and so can only grow: each part must still begin with the rows that it had.
// It returns the numbers of the new rows.
func (c *comparison) byOrder(read *reading) (manifest.IDSet, error) {
	const remedy = "and only a table with a key can follow that in place"
	before := c.origin.Parts
	for _, name := range read.gone {
		if before[name].Rows > 0 {
			return nil, rewrite(c.table, "%s was removed, %s", name, remedy)
		}
	}
	altered, err := digestParts(read.spool, c.change.Parts, before)
	if err != nil {
		return nil, err
	}
	if altered != "" {
		return nil, rewrite(c.table, "rows of %s were changed or removed, %s", altered, remedy)
	}
	isNew := manifest.NewIDSet(read.Count())
	for i, p := range c.change.Parts {
		for added := range p.Rows - before[p.Name].Rows {
			isNew.Add(read.Ends[i] - added)
		}
	}
	return isNew, nil
}

// digestParts sets the Digest of each part. The spool has the parts' rows in order, but only the new rows of a part that Grew.
// If a part does not begin with the rows that it had before, digestParts stops and returns that part's name.
func digestParts(rows seal.Spool, parts []manifest.Part, before map[string]manifest.Part) (altered string, err error) {
	in := bufio.NewReaderSize(rows.Reader(), 256<<10)
	for i := range parts {
		p, digest := &parts[i], rowsDigest{sha256.New()}
		old, existed := before[p.Name]
		switch {
		case p.Rows < old.Rows:
			return p.Name, nil
		case p.Grew:
			err = digest.resume(old.Digest)
		case existed:
			err = digest.add(in, old.Rows)
			if err == nil && !digest.equals(old.Digest) {
				return p.Name, nil
			}
		}
		if err == nil {
			err = digest.add(in, p.Rows-old.Rows)
		}
		if err != nil {
			return "", err
		}
		p.Digest = digest.state()
	}
	return "", nil
}

// rowsDigest is a hash of rows whose state can be stored and resumed.
type rowsDigest struct{ hash.Hash }

// add hashes the next rows of a spool. All rows have the same number of cells, so they need no separator.
func (d rowsDigest) add(in *bufio.Reader, rows int64) error {
	var encoded []byte
	for range rows {
		size, err := binary.ReadUvarint(in)
		if err != nil {
			return err
		}
		encoded = slices.Grow(encoded[:0], int(size))[:size] //nolint:gosec // at most MaxRowBytes
		if _, err := io.ReadFull(in, encoded); err != nil {
			return err
		}
		d.Write(encoded)
	}
	return nil
}

func (d rowsDigest) state() []byte {
	state, _ := d.Hash.(encoding.BinaryMarshaler).MarshalBinary() // it never fails
	return state
}

func (d rowsDigest) resume(state []byte) error {
	return d.Hash.(encoding.BinaryUnmarshaler).UnmarshalBinary(state)
}

func (d rowsDigest) equals(state []byte) bool {
	other := rowsDigest{sha256.New()}
	return other.resume(state) == nil && bytes.Equal(d.Sum(nil), other.Sum(nil))
}
