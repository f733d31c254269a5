package source

import (
	"context"
	"fmt"
	"slices"

	"github.com/spotcheck-dev/spotcheck/internal/sql/value"
)

// Learned is what a pass over a source observed of its columns. With it, later rows can be read on their own, and get the same
// types and values as in a pass over the whole source. It is a stored format.
type Learned struct {
	FirstFile string          `json:"firstFile"`
	Columns   []learnedColumn `json:"columns"`
	// KeepsMeaning is false in formats before 6, whose versions go on as they began until they are reloaded.
	KeepsMeaning bool `json:"keepsMeaning,omitempty"`
}

// learnedColumn is the stored form of a column that has been observed, before its type is inferred.
type learnedColumn struct {
	Name              string     `json:"name"`
	Spelt             []string   `json:"spelt"`
	Type              value.Type `json:"type,omitzero"`
	Native            value.Type `json:"native,omitzero"`
	HasValues         bool       `json:"hasValues,omitempty"`
	Declared          bool       `json:"declared,omitempty"`
	Unnamed           bool       `json:"unnamed,omitempty"`
	CommaIsDecimal    bool       `json:"commaIsDecimal,omitempty"`
	Separator         string     `json:"separator,omitempty"`
	Spellings         []spelling `json:"spellings,omitempty"`
	Whole             int        `json:"whole,omitempty"`
	Places            int        `json:"places,omitempty"`
	SignificantPlaces int        `json:"significantPlaces,omitempty"`
	Past32            bool       `json:"past32,omitempty"`
	Past64            bool       `json:"past64,omitempty"`
	DayFirst          bool       `json:"dayFirst,omitempty"`
	MonthFirst        bool       `json:"monthFirst,omitempty"`
	Clocked           bool       `json:"clocked,omitempty"`
	TooPrecise        bool       `json:"tooPrecise,omitempty"`
	NotTimeOfDay      bool       `json:"notTimeOfDay,omitempty"`
	FewestPlaces      int        `json:"fewestPlaces,omitempty"`
	Endless           bool       `json:"endless,omitempty"`
	Nested            bool       `json:"nested,omitempty"`
	Separators        separators `json:"separators,omitzero"`
}

func (r *reader) learned() Learned {
	learned := Learned{FirstFile: r.firstFile, KeepsMeaning: true}
	for _, c := range r.columns {
		l := learnedColumn{
			Name: c.Name, Spelt: slices.Clone(c.spelt), Type: c.Type, Native: c.native,
			HasValues: c.hasValues, Declared: c.declared, Unnamed: c.unnamed,
			CommaIsDecimal: c.commaIsDecimal, Separator: c.separator, Whole: c.whole, Places: c.places, SignificantPlaces: c.significantPlaces,
			Past32: c.past32, Past64: c.past64, DayFirst: c.dayFirst, MonthFirst: c.monthFirst, Clocked: c.hasClock,
			TooPrecise: c.tooPrecise != nil, NotTimeOfDay: c.notTimeOfDay != nil,
			FewestPlaces: c.fewestPlaces, Endless: c.isEndless, Nested: c.isNested, Separators: c.separators,
		}
		for s, first := range c.first {
			if first != nil {
				l.Spellings = append(l.Spellings, spelling(s))
			}
		}
		learned.Columns = append(learned.Columns, l)
	}
	return learned
}

// resume returns a reader in the state that l recorded.
func (l Learned) resume(o Options, inputs []Input) *reader {
	r := &reader{options: o, inputs: inputs, firstFile: l.FirstFile, resumed: true}
	earlier := &example{place: place{file: l.FirstFile}, text: "an earlier value"}
	for position, known := range l.Columns {
		c := &column{
			position: position, Column: value.Column{Name: known.Name, Type: known.Type}, native: known.Native, spelt: slices.Clone(known.Spelt),
			hasValues: known.HasValues, declared: known.Declared, unnamed: known.Unnamed, commaIsDecimal: known.CommaIsDecimal,
			nullValues: o.NullValues,
			separator:  known.Separator, order: o.DateOrder, whole: known.Whole, places: known.Places, significantPlaces: known.SignificantPlaces,
			past32: known.Past32, past64: known.Past64, dayFirst: known.DayFirst, monthFirst: known.MonthFirst, hasClock: known.Clocked,
			fewestPlaces: known.FewestPlaces, isEndless: known.Endless, isNested: known.Nested, isPlain: !l.KeepsMeaning,
		}
		for _, s := range known.Spellings {
			c.first[s] = earlier
		}
		if c.separators = known.Separators; c.separators == (separators{}) { // formats before 7 had only the spellings
			c.separators.Comma = c.first[commaNumber] != nil
		}
		if known.TooPrecise {
			c.tooPrecise = earlier
		}
		if known.NotTimeOfDay {
			c.notTimeOfDay = earlier
		}
		r.columns = append(r.columns, c)
	}
	return r
}

// SchemaChangeError reports new rows that would change their table's columns, or how a column is read.
type SchemaChangeError struct{ Problem string }

func (e *SchemaChangeError) Error() string { return e.Problem }

// Reread reads some inputs of a source that was read before. The table's Rows can be run once, and may return a *SchemaChangeError.
func (l Learned) Reread(ctx context.Context, o Options, inputs ...Input) (*Table, error) {
	before, now := l.resume(o, inputs), l.resume(o, inputs)
	table, err := before.table(ctx)
	if err != nil {
		return nil, err
	}
	table.Parts = func() []Part { return now.parts }
	table.Rows = func(sink value.Sink) error {
		known := before.columns[:before.width]
		fit, err := now.observeAndConvert(ctx, known, sink)
		if err == nil {
			err = now.inferColumns()
		}
		if err != nil {
			return err
		}
		return schemaChange(known, now.columns[:now.width], fit)
	}
	return table, nil
}

// schemaChange returns an error if the columns have changed. fit says whether every cell could be converted.
func schemaChange(known, now []*column, fit bool) error {
	for i, c := range now {
		switch {
		case i >= len(known):
			return &SchemaChangeError{"it has a new column, " + value.Quote(c.Name)}
		case c.Type != known[i].Type:
			if was, is := known[i].Type.Describe(), c.Type.Describe(); was != is {
				return &SchemaChangeError{fmt.Sprintf("column %s was %s, and new rows make it %s", value.Quote(c.Name), was, is)}
			}
			return &SchemaChangeError{"new rows change how column " + value.Quote(c.Name) + " is held"}
		case !c.readsLike(known[i]):
			return &SchemaChangeError{"new rows change how column " + value.Quote(c.Name) + " is read"}
		}
	}
	if !fit {
		return &SchemaChangeError{"a new value does not fit its column's type"}
	}
	return nil
}

// Narrowing returns a *SchemaChangeError if a table that has lost rows would now be given other types. changed are those of its inputs that
// were written anew, which usually settle that without a read of all.
func (l Learned) Narrowing(ctx context.Context, o Options, changed, all []Input) error {
	before := l.resume(o, all)
	if err := before.inferColumns(); err != nil {
		return err
	}
	compare := func(inputs []Input) error {
		now := &reader{options: o, inputs: inputs}
		if err := now.pass(ctx, now.observe); err != nil {
			return err
		}
		if err := now.inferColumns(); err != nil {
			return err
		}
		for _, known := range before.columns[:before.width] {
			at := slices.IndexFunc(now.columns[:now.width], func(c *column) bool { return c.Name == known.Name })
			switch {
			case at >= 0 && now.columns[at].Type == known.Type:
			case at >= 0 && now.columns[at].hasValues:
				return &SchemaChangeError{fmt.Sprintf("column %s was %s, and the rows that are left make it %s",
					value.Quote(known.Name), known.Type.Describe(), now.columns[at].Type.Describe())}
			case len(inputs) < len(all): // a column with no values keeps its type, but the other inputs may have some
				return &SchemaChangeError{}
			}
		}
		return nil
	}
	if len(changed) > 0 && len(changed) < len(all) && compare(changed) == nil {
		return nil
	}
	return compare(all)
}
