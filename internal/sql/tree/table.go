package tree

import "math"

// The two columns that publishing adds to every table.
const (
	IDColumn  = "spotcheck_id"
	MACColumn = "spotcheck_mac"
)

// HoldsColumn names the output by which a provider says that it answers from the snapshot that was asked for.
const HoldsColumn = "spotcheck_holds"

// DiedColumn is added to a table that marks removed rows. It holds the first snapshot without the row, or else NeverDied.
const (
	DiedColumn = "spotcheck_died"
	NeverDied  = math.MaxInt64
)

// TableName is a table as a query names it.
type TableName struct {
	Schema string `json:"schema,omitempty"`
	Name   string `json:"name"`
}

func (n TableName) String() string {
	if n.Schema == "" {
		return n.Name
	}
	return n.Schema + "." + n.Name
}

// Node is the name as part of a tree.
func (n TableName) Node() *Node {
	if n.Schema == "" {
		return Name(n.Name)
	}
	return Part(Qualified, Name(n.Schema), Name(n.Name))
}
