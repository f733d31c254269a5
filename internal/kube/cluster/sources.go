package cluster

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/spotcheck-dev/spotcheck/api/reasons"
	"github.com/spotcheck-dev/spotcheck/api/v1alpha1"
	"github.com/spotcheck-dev/spotcheck/internal/dataset/source"
	"github.com/spotcheck-dev/spotcheck/internal/dataset/source/database"
	"github.com/spotcheck-dev/spotcheck/internal/sql/tree"
	"github.com/spotcheck-dev/spotcheck/internal/sql/value"
)

// OptionsOf says how a table's source is to be read.
func OptionsOf(t v1alpha1.Table) (source.Options, error) {
	s := t.Source
	o := source.Options{
		Format: source.Format(s.Format), Encoding: source.Encoding(s.Encoding), Delimiter: s.Delimiter, DecimalSeparator: s.DecimalSeparator,
		DateOrder: source.DateOrder(s.DateOrder), BlankLines: source.BlankLines(s.BlankLines), NullValues: s.NullValues,
		Quoting: source.Quoting(s.Quoting), Totals: source.Totals(s.Totals), Sheet: s.Sheet,
		Include: t.Include, Exclude: t.Exclude, Rename: t.Rename,
	}
	if err := o.Encoding.Check(); err != nil {
		return o, &reasons.Error{Reason: reasons.InvalidSpec, Message: fmt.Sprintf("table %s: %v", t.Name, err)}
	}
	if s.HeaderLine != nil {
		o.HeaderLine = new(int(*s.HeaderLine))
	}
	for _, old := range slices.Sorted(maps.Keys(t.Rename)) {
		if name := t.Rename[old]; name == "" || name != strings.TrimSpace(name) {
			return o, &reasons.Error{
				Reason: reasons.InvalidSpec, Message: fmt.Sprintf("table %s: the new name of %s is empty, or has spaces around it", t.Name, old),
			}
		}
	}
	for _, c := range t.Columns {
		declared, err := value.ParseType(c.Type)
		if err != nil {
			return o, &reasons.Error{Reason: reasons.InvalidSpec, Message: fmt.Sprintf("table %s, column %s: %v", t.Name, c.Name, err)}
		}
		o.Declared = append(o.Declared, value.Column{Name: c.Name, Type: declared})
	}
	return o, nil
}

// DatabaseTableOf names the table that a source reads.
func DatabaseTableOf(s v1alpha1.DatabaseSource) database.Table {
	return database.Table{Name: tree.TableName{Schema: s.Schema, Name: s.Table}, VisibleRowsOnly: s.VisibleRowsOnly}
}
