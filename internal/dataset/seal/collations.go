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

// learn asks each teacher that is not nil in turn. note is given the teacher's position.
func learn(teachers []Teacher, l Lesson, note func(table int, note string)) ([]*collation.Collation, error) {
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

// Lack reports whether any of some collations has yet to learn one of the letters.
func Lack(collations []*collation.Collation, letters value.Letters) bool {
	return slices.ContainsFunc(collations, func(c *collation.Collation) bool {
		return c.Letters != "" && c.Letters.With(collation.Alphabet(letters)) != c.Letters
	})
}

// Relearn returns the collations of tables that are already published, as the teachers now give them. One that none gives stays.
func Relearn(old []*collation.Collation, teachers []Teacher, l Lesson) ([]*collation.Collation, error) {
	learned, err := learn(teachers, l, func(int, string) {})
	return keeping(old, learned), err
}

func keeping(old, learned []*collation.Collation) []*collation.Collation {
	for _, was := range old {
		switch at := slices.IndexFunc(learned, func(c *collation.Collation) bool { return c.ID == was.ID }); {
		case at < 0:
			learned = append(learned, was)
		case was.IsUnordered: // the rows that showed its order to be unlearnable are still there
			learned[at].Order, learned[at].IsUnordered = nil, true
		}
	}
	return learned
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

func (s *Sealed) learnCollations(d Draft) (err error) {
	var (
		old                []*collation.Collation
		lesson             = Lesson{Letters: s.Letters()}
		ofFresh, ofTheRest = make([]Teacher, len(d.Entries)), make([]Teacher, len(d.Entries))
	)
	for i, e := range d.Entries {
		if e.Fresh == nil {
			ofTheRest[i], old = e.Teacher, withThoseOf(e, d.Base.Collations, old)
		} else if ofFresh[i] = e.Teacher; e.Teacher != nil {
			values, err := SomeTexts(&s.Tables[i], e.Fresh.spool.Rows())
			if lesson.Values = append(lesson.Values, values...); err != nil {
				return err
			}
		}
	}
	lesson.Known, err = learn(ofFresh, lesson, func(table int, note string) { s.Tables[table].Notes = append(s.Tables[table].Notes, note) })
	if !Lack(old, lesson.Letters) {
		ofTheRest = nil
	}
	if err == nil {
		s.Collations, err = Relearn(old, ofTheRest, lesson)
	}
	return err
}

// withThoseOf adds to a list the collations that a kept table needs.
func withThoseOf(kept Entry, all, list []*collation.Collation) []*collation.Collation {
	for _, c := range all {
		isUsed := slices.ContainsFunc(kept.Kept.Columns, func(column value.Column) bool { return column.Type.Collation == c.ID })
		if (isUsed || c.IsDefault && kept.Teacher != nil) && !slices.Contains(list, c) {
			list = append(list, c)
		}
	}
	return list
}
