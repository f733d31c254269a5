package history

import (
	"maps"
	"slices"

	"github.com/spotcheck-dev/spotcheck/internal/dataset/manifest"
	"github.com/spotcheck-dev/spotcheck/internal/dataset/source"
)

// Origin says where in the source a table's rows are, as of the newest snapshot.
type Origin struct {
	Learned source.Learned
	// Parts is keyed by name.
	Parts map[string]manifest.Part
	// Locations may overlap, since rows move between files. The later one is right.
	Locations []Location
	// RowMarks names the records that hold a digest of each row, in the order of ids.
	RowMarks []string
}

// Location says which part holds a range of ids.
type Location struct {
	Part  string `json:"part"`
	First int64  `json:"first"`
	Last  int64  `json:"last"`
}

// OriginChange is how a change alters a table's Origin.
type OriginChange struct {
	// Parts were added or changed, and Gone names those that were removed.
	Parts     []manifest.Part `json:"parts,omitempty"`
	Gone      []string        `json:"gone,omitempty"`
	Locations []Location      `json:"claims,omitempty"`
	RowMarks  []string        `json:"rowMarks,omitempty"`
}

// Locate records that a part now holds the row with an id.
func (c *OriginChange) Locate(part string, id int64) {
	if last := len(c.Locations) - 1; last >= 0 && c.Locations[last].Part == part && c.Locations[last].Last == id-1 {
		c.Locations[last].Last = id
		return
	}
	c.Locations = append(c.Locations, Location{part, id, id})
}

// Origin returns the origin of the table at a position in the manifest.
func (h *History) Origin(table int) Origin {
	h.mu.Lock()
	defer h.mu.Unlock()
	o := h.origins[table]
	o.Parts = maps.Clone(o.Parts)
	return o
}

func newOrigin(first manifest.Origin) Origin {
	o, rows := Origin{Learned: first.Learned, Parts: map[string]manifest.Part{}, RowMarks: slices.Clip(first.RowMarks)}, int64(0)
	for _, p := range first.Parts {
		o.Parts[p.Name], o.Locations = p, append(o.Locations, Location{p.Name, rows + 1, rows + p.Rows})
		rows += p.Rows
	}
	return o
}

func (o *Origin) apply(c OriginChange) {
	for _, p := range c.Parts {
		o.Parts[p.Name] = p
	}
	for _, name := range c.Gone {
		delete(o.Parts, name)
	}
	o.Locations, o.RowMarks = append(o.Locations, c.Locations...), append(o.RowMarks, c.RowMarks...)
}

// LocationsByID returns, for each id up to highest, the index of its location in o.Locations.
func (o *Origin) LocationsByID(highest int64) []int32 {
	byID := make([]int32, highest+1)
	for at, l := range o.Locations {
		for id := l.First; id <= l.Last; id++ {
			byID[id] = int32(at)
		}
	}
	return byID
}
