package history

import (
	"maps"
	"slices"
	"strings"

	"github.com/spotcheck-dev/spotcheck/internal/dataset/manifest"
	"github.com/spotcheck-dev/spotcheck/internal/dataset/source"
)

// Origin says where in the source a table's rows are, as of the newest snapshot.
type Origin struct {
	Learned source.Learned
	// Parts is keyed by name.
	Parts map[string]source.Part
	// Locations may overlap, since rows move between files. The later one is right.
	Locations []manifest.Location
	// RowMarks names the records that hold a digest of each row, in the order of ids.
	RowMarks []string
}

// OriginChange is how a change alters a table's Origin.
type OriginChange struct {
	// Parts were added or changed, and Gone names those that were removed.
	Parts     []source.Part       `json:"parts,omitempty"`
	Gone      []string            `json:"gone,omitempty"`
	Locations []manifest.Location `json:"claims,omitempty"`
	RowMarks  []string            `json:"rowMarks,omitempty"`
}

// Locate records that a part now holds the row with an id.
func (c *OriginChange) Locate(part string, id int64) {
	if last := len(c.Locations) - 1; last >= 0 && c.Locations[last].Part == part && c.Locations[last].Last == id-1 {
		c.Locations[last].Last = id
		return
	}
	c.Locations = append(c.Locations, manifest.Location{Part: part, First: id, Last: id})
}

// Origin returns the origin of the table at a position in the manifest.
func (h *History) Origin(table int) Origin {
	h.mu.Lock()
	defer h.mu.Unlock()
	o := h.origins[table]
	o.Parts = maps.Clone(o.Parts)
	return o
}

// HandOver returns the origin with which a table of the newest snapshot begins in a version that keeps it. It lacks the rows' marks.
func (h *History) HandOver(head *manifest.Version, table int) manifest.Origin {
	now, t := h.Origin(table), &head.Tables[table]
	return manifest.Origin{
		Spec: head.Live.Origins[table].Spec, Learned: now.Learned, Locations: now.Locations,
		Parts:  slices.SortedFunc(maps.Values(now.Parts), func(a, b source.Part) int { return strings.Compare(a.Name, b.Name) }),
		Deaths: t.Deaths(), EndsInDeath: t.LastRemoved > 0, DeadSince: h.DeadSince(head, table),
	}
}

func newOrigin(first manifest.Origin) Origin {
	o, rows := Origin{Learned: first.Learned, Parts: map[string]source.Part{}, RowMarks: slices.Clip(first.RowMarks)}, int64(0)
	for _, p := range first.Parts {
		o.Parts[p.Name], o.Locations = p, append(o.Locations, manifest.Location{Part: p.Name, First: rows + 1, Last: rows + p.Rows})
		rows += p.Rows
	}
	if first.Locations != nil {
		o.Locations = slices.Clip(first.Locations)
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
