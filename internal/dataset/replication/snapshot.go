package replication

import (
	"slices"
	"strconv"
	"strings"
)

// snapshot says which transactions a reading of the tables showed. Ids have 32 bits, as in the log, and so are compared in a circle.
type snapshot struct {
	// next is the first id that had not been given out, and running are the earlier ones that had not ended.
	next    uint32
	running []uint32
}

// parseSnapshot reads PostgreSQL's text for one, such as 10:20:10,14.
func parseSnapshot(text string) (s snapshot) {
	for i, field := range strings.FieldsFunc(text, func(r rune) bool { return r == ':' || r == ',' }) {
		long, _ := strconv.ParseUint(field, 10, 64) // PostgreSQL wrote it
		if id := uint32(long); i == 1 {             //nolint:gosec // the rest is its epoch
			s.next = id
		} else if i > 1 {
			s.running = append(s.running, id)
		}
	}
	return s
}

// shows reports whether a transaction that has committed had done so.
func (s snapshot) shows(xid uint32) bool {
	return xid-s.next >= 1<<31 && !slices.Contains(s.running, xid)
}
