package value

import "encoding/binary"

// Columns holds rows by column: each is the encodings of its cells, end to end.
type Columns [][]byte

// Add appends as many of a row's cells as there are columns.
func (c Columns) Add(row Row) {
	for i := range c {
		c[i] = row[i].Append(c[i])
	}
}

// AddWritten is Add for rows in the form that WriteTo writes. It neither decodes nor checks them.
func (c Columns) AddWritten(rows []byte) {
	// Taking a few rows at a time keeps them in the cache while each column takes its cells.
	var tile [64]int
	for at := 0; at < len(rows); {
		next := tile[:0]
		for at < len(rows) && len(next) < len(tile) {
			size, width := binary.Uvarint(rows[at:])
			next, at = append(next, at+width), at+width+int(size) //nolint:gosec // at most MaxRowBytes
		}
		for i := range c {
			c[i] = takeCells(c[i], rows, next)
		}
	}
}

// takeCells appends the cell at each position, and moves the position past it.
func takeCells(cells, rows []byte, next []int) []byte {
	for i, at := range next {
		if rows[at] == oneByte {
			cells, next[i] = append(cells, oneByte, rows[at+1]), at+2
			continue
		}
		size, width := binary.Uvarint(rows[at:])
		next[i] += width + max(int(size)-1, 0) //nolint:gosec // at most MaxRowBytes
		cells = append(cells, rows[at:next[i]]...)
	}
	return cells
}

// Reset empties the columns, and keeps their memory.
func (c Columns) Reset() {
	for i := range c {
		c[i] = c[i][:0]
	}
}

// Rows streams the first n rows. Each has room for one more cell.
func (c Columns) Rows(n int) Stream {
	return func(sink Sink) (err error) {
		rest, row := make([]string, len(c)), make(Row, len(c), len(c)+1)
		for i, cells := range c {
			rest[i] = string(cells)
		}
		for range n {
			for i := range rest {
				if row[i], rest[i], err = Cut(rest[i]); err != nil {
					return err
				}
			}
			if err := sink(row); err != nil {
				return err
			}
		}
		return nil
	}
}
