package seal

import (
	"fmt"
	"slices"

	"github.com/spotcheck-dev/spotcheck/internal/dataset/source"
)

// Numbering numbers the rows of several parts of a source consecutively, from 1.
type Numbering struct {
	Parts []source.Part
	// Ends has the number of each part's last row.
	Ends []int64
}

// NumberingOf numbers the rows of the parts in the order given.
func NumberingOf(parts []source.Part) Numbering {
	n, rows := Numbering{Parts: parts}, int64(0)
	for _, p := range parts {
		rows += p.Rows
		n.Ends = append(n.Ends, rows)
	}
	return n
}

// Count returns the number of rows in all the parts.
func (n Numbering) Count() int64 {
	if len(n.Ends) == 0 {
		return 0
	}
	return n.Ends[len(n.Ends)-1]
}

// PartOf returns the name of the part that holds a row.
func (n Numbering) PartOf(row int64) string {
	at, _ := slices.BinarySearch(n.Ends, row)
	return n.Parts[at].Name
}

// Describe names a row for an error message, as in "row 2 of a.csv".
func (n Numbering) Describe(row int64) string {
	at, _ := slices.BinarySearch(n.Ends, row)
	return fmt.Sprintf("row %d of %s", row-n.Ends[at]+n.Parts[at].Rows, n.Parts[at].Name)
}
