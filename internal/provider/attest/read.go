package attest

import (
	"cmp"
	"crypto/sha256"
	"errors"
	"fmt"
	"hash"

	"github.com/spotcheck-dev/spotcheck/internal/sql/value"
)

// Expected is what a read should have found, by the holdings that it names.
type Expected struct {
	// Names and Digests have an entry for each column that was read.
	Names   []string
	Digests []Hash
	// IsDead is nil for a table that marks no deaths.
	IsDead   func(id int64) bool
	Snapshot int64
}

// Contradiction is how a read differs from the holdings.
type Contradiction struct {
	IsMissing bool
	Problem   string
}

// Contradicts returns how the read's rows differ from what was expected, or nil. It fails if they are not the rows that were signed.
func (r Read) Contradicts(want Expected, rows value.Stream) (found *Contradiction, err error) {
	differs := func(isMissing bool, format string, id int64) {
		found = cmp.Or(found, &Contradiction{isMissing, fmt.Sprintf(format, id)})
	}
	width, signed, next := len(r.Columns)+1, NewRowsHash(), r.First
	if want.IsDead != nil {
		width++
	}
	columns, cell := make([]hash.Hash, len(r.Columns)), []byte(nil)
	for i := range columns {
		columns[i] = sha256.New()
	}
	err = rows(signed.Before(func(row value.Row) error {
		if len(row) != width {
			return errors.New("a row that was read has the wrong number of cells")
		}
		switch id, died := row[len(columns)].Int64(), row[width-1]; {
		case id > next && next <= r.Last:
			differs(true, "row %d is missing", next)
		case id != next || id > r.Last:
			differs(false, "row %d comes twice, or was made up", id)
		case want.IsDead != nil && want.IsDead(id) != (!died.Valid || died.Int64() <= want.Snapshot):
			differs(false, "row %d is wrongly marked as dead or alive", id)
		}
		for i, column := range columns {
			cell = row[i].Append(cell[:0])
			column.Write(cell)
		}
		next++
		return nil
	}))
	if err != nil {
		return nil, err
	} else if signed.Sum() != r.Rows {
		return nil, errors.New("the rows that were read are not those that the provider signed")
	}
	if next <= r.Last {
		differs(true, "row %d is missing", next)
	}
	for i, column := range columns {
		if found == nil && Hash(column.Sum(nil)) != want.Digests[i] {
			found = &Contradiction{Problem: fmt.Sprintf("column %s differs in rows %d to %d", value.Quote(want.Names[i]), r.First, r.Last)}
		}
	}
	return found, nil
}
