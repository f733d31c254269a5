package value

import "fmt"

// Receiver is called with a result's columns, as its engine describes them, and returns the sink for its rows.
// The rows hold the engine's own text, which is not yet canonical.
type Receiver func([]Column) (Sink, error)

// MalformedError is a result that is not of the shape asked for.
type MalformedError struct{ Problem string }

func (e *MalformedError) Error() string { return e.Problem }

// Expect receives a result whose types are known, and passes its rows on as canonical values.
func Expect(columns []Column, sink Sink) Receiver {
	canonical := make(Row, len(columns))
	convert := func(row Row) (err error) {
		if len(row) != len(columns) {
			return &MalformedError{fmt.Sprintf("a row has %d columns, not %d", len(row), len(columns))}
		}
		for i, cell := range row {
			t, isRead := &columns[i].Type, !cell.Valid
			if canonical[i] = cell; !isRead {
				canonical[i], isRead = parseQuickly(t, cell.Text)
			}
			if !isRead {
				if canonical[i], err = Parse(*t, cell.Text); err != nil {
					return &MalformedError{fmt.Sprintf("column %d: %v", i+1, err)}
				}
			}
		}
		return sink(canonical)
	}
	return func(described []Column) (Sink, error) {
		if len(described) != len(columns) {
			return nil, &MalformedError{fmt.Sprintf("the result has %d columns, not %d", len(described), len(columns))}
		}
		return convert, nil
	}
}

// Described receives a result in the types that its engine reports, and passes its rows on as canonical values.
func Described(receive Receiver) Receiver {
	return func(columns []Column) (Sink, error) {
		sink, err := receive(columns)
		if err != nil {
			return nil, err
		}
		return Expect(columns, sink)(columns)
	}
}

// Discard is a sink that keeps nothing.
func Discard(Row) error { return nil }
