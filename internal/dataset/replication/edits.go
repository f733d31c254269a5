package replication

import (
	"cmp"
	"slices"

	"github.com/jackc/pglogrepl"

	"github.com/spotcheck-dev/spotcheck/internal/dataset/diff"
	"github.com/spotcheck-dev/spotcheck/internal/dataset/source"
	"github.com/spotcheck-dev/spotcheck/internal/dataset/source/database"
	"github.com/spotcheck-dev/spotcheck/internal/sql/value"
)

// Convert makes the rows of a table from those of an input.
type Convert func(source.Input) ([]value.Row, error)

// Edits returns what the step does to a table. It fails with diff.ErrOutOfStep if the log does not say all of that.
func (s Step) Edits(table string, layout *database.Layout, convert Convert) (edits []diff.Edit, err error) {
	var rows []value.Row
	oid := s.log.defined[table].OID
	for _, t := range s.transactions {
		if s.log.hasHad(table, t) {
			continue
		}
		if slices.Contains(t.voided, oid) {
			return nil, diff.ErrOutOfStep
		}
		for _, c := range t.changes {
			if c.relation.RelationID != oid {
				continue
			}
			edit, err := c.edit(layout.Taken)
			if err != nil {
				return nil, err
			}
			edits = append(edits, edit)
			rows = append(rows, slices.DeleteFunc([]value.Row{edit.Old, edit.New}, func(row value.Row) bool { return row == nil })...)
		}
	}
	if len(edits) == 0 {
		return nil, nil
	}
	converted, err := convert(layout.Input(rows))
	if err != nil || len(converted) != len(rows) { // a comparison will say what is wrong, or find the column's new type
		return nil, diff.ErrOutOfStep
	}
	for i, row := range converted {
		copy(rows[i], row)
	}
	return edits, nil
}

// edit picks some columns of a change, by their names.
func (c change) edit(columns []string) (e diff.Edit, err error) {
	places := make([]int, len(columns))
	for i, name := range columns {
		places[i] = slices.IndexFunc(c.relation.Columns, func(column *pglogrepl.RelationMessageColumn) bool { return column.Name == name })
	}
	if slices.Contains(places, -1) {
		return e, diff.ErrOutOfStep
	}
	if !c.isInsert {
		e.Old, _ = cellsOf(cmp.Or(c.old, c.now), places)
	}
	e.New, e.Unchanged = cellsOf(c.now, places)
	if e.Old != nil { // it has the long values that are part of the row's identity
		e.Unchanged = slices.DeleteFunc(e.Unchanged, func(at int) bool {
			e.New[at] = e.Old[at]
			return e.Old[at].Valid
		})
	}
	return e, nil
}

func cellsOf(tuple *pglogrepl.TupleData, places []int) (row value.Row, unchanged []int) {
	if tuple == nil {
		return nil, nil
	}
	row = make(value.Row, len(places))
	for i, at := range places {
		switch cell := tuple.Columns[at]; cell.DataType {
		case pglogrepl.TupleDataTypeText:
			row[i] = value.String(string(cell.Data))
		case pglogrepl.TupleDataTypeToast:
			unchanged = append(unchanged, i)
		}
	}
	return row, unchanged
}
