package evidence

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io"

	"github.com/spotcheck-dev/spotcheck/internal/dataset/manifest"
	"github.com/spotcheck-dev/spotcheck/internal/dataset/signed"
	"github.com/spotcheck-dev/spotcheck/internal/provider"
	"github.com/spotcheck-dev/spotcheck/internal/provider/attest"
	"github.com/spotcheck-dev/spotcheck/internal/sql/plan"
	"github.com/spotcheck-dev/spotcheck/internal/sql/tree"
	"github.com/spotcheck-dev/spotcheck/internal/sql/value"
)

// This file reads a bundle's columns, one block at a time.

var errOutOfOrder = errors.New("the bundle's columns are out of order, or cannot be read")

// eachLineOf visits the lines of the table at a position. It decodes no other.
func (a *arbiter) eachLineOf(table int, visit func(columnsLine) error) error {
	prefix := fmt.Appendf(nil, `{"table":%d,`, table)
	return eachLine(io.NewSectionReader(a.columns, 0, a.columns.Size()), func(text []byte) error {
		if !bytes.HasPrefix(text, prefix) {
			return nil
		}
		var l columnsLine
		if json.Unmarshal(text, &l) != nil {
			return errOutOfOrder
		}
		return visit(l)
	})
}

// deadRows takes one bit for each of a table's rows.
type deadRows struct {
	ids     manifest.IDSet
	highest int64
}

func (d deadRows) has(id int64) bool {
	return d.ids != nil && id >= 1 && id <= d.highest && d.ids.Has(id)
}

// deathsOf returns a table's dead rows, if they are those that a holding covers.
func (a *arbiter) deathsOf(table int, held signed.Holding) (deadRows, error) {
	const mostRows = 1 << 33
	use := a.plan.Tables[table]
	dead, digest := deadRows{highest: use.Rows}, attest.Hash{}
	if use.Rows < 0 || use.Rows > mostRows {
		return dead, fmt.Errorf("a table has over %d rows", mostRows)
	}
	errAtRows := errors.New("the rows follow")
	err := a.eachLineOf(table, func(l columnsLine) error {
		if l.Dead == nil {
			return errAtRows
		} else if dead.ids == nil {
			dead.ids = manifest.NewIDSet(use.Rows)
		}
		for _, d := range l.Dead {
			if digest = attest.WithDeath(digest, provider.Death{Snapshot: d[0], ID: d[1]}); d[1] >= 1 && d[1] <= use.Rows {
				dead.ids.Add(d[1])
			}
		}
		return nil
	})
	if err != nil && !errors.Is(err, errAtRows) {
		return dead, err
	} else if digest != held.Deaths {
		return dead, fmt.Errorf("the dead rows of table %s are not those that the provider signed for", use.Name.Name)
	}
	return dead, nil
}

// eachBlock visits a table's blocks, with the first id of each.
func (a *arbiter) eachBlock(table int, visit func(first, last int64, cells value.Columns) error) error {
	first := int64(1)
	return a.eachLineOf(table, func(l columnsLine) error {
		if l.Block == nil {
			return nil
		} else if l.Block.Last < first-1 || l.Block.Last >= first+manifest.BlockRows {
			return errOutOfOrder
		}
		cells, err := l.Block.decode(len(a.plan.Tables[table].Columns))
		if err == nil {
			err = visit(first, l.Block.Last, cells)
		}
		first = l.Block.Last + 1
		return err
	})
}

// checkColumns checks that a table's columns have the signed root, and are as the query's translation assumes.
func (a *arbiter) checkColumns(table int) error {
	use, held := a.plan.Tables[table], a.Grounds.Tables[table]
	if _, err := a.deathsOf(table, held.Holding); err != nil {
		return err
	}
	var (
		found  attest.Tree
		unlike error
	)
	err := a.eachBlock(table, func(_, last int64, cells value.Columns) error {
		found.Append(attest.BlockOf(last, cells))
		for i := 0; unlike == nil && i < len(cells); i++ {
			unlike = checkAssumptions(use, use.Columns[i], cells[i])
		}
		return nil
	})
	if err != nil {
		return err
	}
	isSigned := len(found.Blocks()) == held.Blocks && held.Blocks > 0 && found.EndOf(held.Blocks) == use.Rows
	for i := 0; isSigned && i < len(use.Columns); i++ {
		isSigned = attest.ColumnLeaf(held.Salts[i], found.ColumnRoot(i)) == held.Leaves[use.Columns[i]]
	}
	if !isSigned {
		return fmt.Errorf("the bundle's rows of table %s are not those that the provider signed for", use.Name.Name)
	}
	return unlike
}

// checkAssumptions checks cells against what the catalog says of their column. SQL that was translated on false ranges may overflow,
// round or cut a text differently in each engine.
func checkAssumptions(use plan.TableUse, column int, cells []byte) error {
	c := use.Table.Columns[column]
	var found value.Stats
	if err := found.AddEncoded(c.Type.Kind, cells); err != nil || !use.Stats[column].Covers(found) {
		return fmt.Errorf("column %s has values outside the range that the SQL was translated for", value.Quote(use.Label(c)))
	}
	for rest := string(cells); c.Type.Meaning != (value.Meaning{}) && rest != ""; {
		var v value.Value
		if v, rest, _ = value.Cut(rest); v.Valid && !value.IsHeld(c.Type, v) { // AddEncoded has cut them all
			return fmt.Errorf("column %s has values that are not of the type that the SQL was translated for", value.Quote(use.Label(c)))
		}
	}
	return nil
}

// rowsOf returns the columns that the query reads of a table, and their rows, as a provider has them.
func (a *arbiter) rowsOf(table int) ([]value.Column, value.Stream) {
	use := a.plan.Tables[table]
	return (&manifest.Table{Table: use.Table}).Bounded(use.Columns), func(sink value.Sink) error {
		dead, err := a.deathsOf(table, a.Grounds.Tables[table].Holding)
		if err != nil {
			return err
		}
		var whole value.Row
		alive, died := value.Int(tree.NeverDied), value.Int(use.Snapshot)
		return a.eachBlock(table, func(id, last int64, cells value.Columns) error {
			return cells.Rows(int(last - id + 1))(func(row value.Row) error {
				switch whole = append(append(whole[:0], row...), value.Int(id)); {
				case dead.has(id):
					clear(whole[:len(row)])
					whole = append(whole, died)
				case use.MarksDeadRows:
					whole = append(whole, alive)
				}
				id++
				return sink(whole)
			})
		})
	}
}
