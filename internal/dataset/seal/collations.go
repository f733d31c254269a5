package seal

import (
	"errors"
	"slices"

	"github.com/spotcheck-dev/spotcheck/internal/dataset/manifest"
	"github.com/spotcheck-dev/spotcheck/internal/sql/collation"
	"github.com/spotcheck-dev/spotcheck/internal/sql/value"
)

// Lesson is what a source is asked to learn its collations for.
type Lesson struct {
	// Known are the collations that another table has already given.
	Known []*collation.Collation
	// Letters are all that the dataset holds, since a query may compare any two of its columns. Values are some of its texts.
	Letters value.Letters
	Values  []string
}

// Teacher returns the collations of one table's source that are not yet known. note tells the user of one that cannot be learned.
type Teacher func(l Lesson, note func(string)) ([]*collation.Collation, error)

// Learn asks each teacher that is not nil in turn. note is given the teacher's position.
func Learn(teachers []Teacher, l Lesson, note func(table int, note string)) ([]*collation.Collation, error) {
	for i, teach := range teachers {
		if teach == nil {
			continue
		}
		learned, err := teach(l, func(text string) { note(i, text) })
		if err != nil {
			return nil, err
		}
		l.Known = append(l.Known, learned...)
	}
	return l.Known, nil
}

var errEnoughValues = errors.New("there are enough values")

// SomeTexts returns a few of the values of each column that has a collation, from a table's first rows.
func SomeTexts(t *manifest.Table, rows value.Stream) (values []string, err error) {
	const mostRows, mostOfColumn = 2000, 100
	seen, read := make([][]string, len(t.Columns)), 0
	err = rows(func(row value.Row) error {
		for i, c := range t.Columns {
			if c.Type.Collation != "" && !c.Type.IsArray && len(seen[i]) < mostOfColumn && !slices.Contains(seen[i], row[i].Text) {
				seen[i] = append(seen[i], row[i].Text)
			}
		}
		if read++; read == mostRows {
			return errEnoughValues
		}
		return nil
	})
	if errors.Is(err, errEnoughValues) {
		err = nil
	}
	return slices.Concat(seen...), err
}

func (s *Sealed) learnCollations(sources []Source) (err error) {
	lesson, teachers := Lesson{Letters: s.Letters()}, make([]Teacher, len(sources))
	for i, from := range sources {
		if teachers[i] = from.Teacher; from.Teacher == nil {
			continue
		}
		values, err := SomeTexts(&s.Tables[i], s.Rows(&s.Tables[i]))
		if lesson.Values = append(lesson.Values, values...); err != nil {
			return err
		}
	}
	s.Collations, err = Learn(teachers, lesson, func(table int, note string) { s.Tables[table].Notes = append(s.Tables[table].Notes, note) })
	return err
}
