package signer

import (
	"context"
	"fmt"
	"regexp"
	"slices"
	"strings"
	"sync/atomic"

	"github.com/spotcheck-dev/spotcheck/internal/provider"
	"github.com/spotcheck-dev/spotcheck/internal/provider/attest"
	"github.com/spotcheck-dev/spotcheck/internal/sql/tree"
	"github.com/spotcheck-dev/spotcheck/internal/sql/value"
)

// table is what the signer knows of one name in the database.
type table struct {
	key string
	// busy is held while the table is written to, or its holdings are worked out. It guards digests and signedThrough.
	busy chan struct{}
	// digests is nil if the table must be read before anything is signed for it. isRestored is set once the saved ones have been looked for.
	digests    *digests
	isRestored bool
	// signedThrough is the latest snapshot that has a view.
	signedThrough int64

	// generation grows before any write that could make a view untrue.
	generation atomic.Int64
	// blanked is the latest snapshot whose dead rows may have been erased.
	blanked atomic.Int64
	// last is nil until the table has been changed in place.
	last atomic.Pointer[lastChange]
}

// lastChange is what a database that has had every change has, and when it was last seen to.
type lastChange struct {
	highest, death int64
	seen           atomic.Int64
}

// digests describe a table whose ids are exactly 1 to Highest.
type digests struct {
	outline
	// tree may lack the last blocks.
	tree attest.Tree
	// died has the dead rows' snapshots by their ids, and deaths digests those.
	died   map[int64]int64
	deaths attest.Deaths
}

// outline is the small part of digests.
type outline struct {
	Name        string         `json:"name"`
	Columns     []value.Column `json:"columns"`
	MarksDeaths bool           `json:"marksDeaths"`
	Highest     int64          `json:"highest"`
	// Grows is set if the table is known to have been made for texts of any length.
	Grows bool `json:"grows"`
	// Rows that were dead at Erased are digested as NULLs. Blanked is as in table.
	Erased  int64 `json:"erased"`
	Blanked int64 `json:"blanked"`
	// Changed is set once the table has been changed in place. LastDeath is the id that died last, if any has since.
	Changed   bool  `json:"changed"`
	LastDeath int64 `json:"lastDeath"`
}

var (
	idColumn   = value.Column{Name: tree.IDColumn, Type: value.Of(value.Bigint)}
	macColumn  = value.Column{Name: tree.MACColumn, Type: value.Of(value.Bytea)}
	diedColumn = value.Column{Name: tree.DiedColumn, Type: value.Of(value.Bigint)}
)

// stored returns all the columns that the database has.
func (o outline) stored() []value.Column {
	columns := append(slices.Clone(o.Columns), idColumn, macColumn)
	if o.MarksDeaths {
		return append(columns, diedColumn)
	}
	return columns
}

func (o outline) isOf(other outline) bool {
	return o.Name == other.Name && slices.Equal(attest.Schema(o.stored()), attest.Schema(other.stored()))
}

// outlineOf refuses a table that does not end in Spotcheck's columns.
func outlineOf(t provider.Table) (outline, error) {
	for _, marksDeaths := range []bool{false, true} {
		o := outline{Name: t.Name, MarksDeaths: marksDeaths, Grows: t.Grows}
		o.Columns = t.Columns[:max(0, len(t.Columns)-len(o.stored()))]
		if slices.Equal(attest.Schema(o.stored()), attest.Schema(t.Columns)) {
			return o, nil
		}
	}
	return outline{}, fmt.Errorf("a table's last columns must be %s, %s and perhaps %s", tree.IDColumn, tree.MACColumn, tree.DiedColumn)
}

// Only the names that Spotcheck makes are taken. Another could be cut short by the engine, be hidden by a system table, or be one that
// an adapter stages rows in. A write to one table could then change what is signed for another.
var (
	signedName = regexp.MustCompile(`^[A-Za-z_][A-Za-z0-9_]{0,51}_[0-9a-f]{10}$`)
	asideName  = regexp.MustCompile(`^[a-z0-9_]{1,40}_aside_[0-9a-f]{12}$`)
)

// lock waits until nothing else is at work on a table.
func (s *Signer) lock(ctx context.Context, name string) (*table, error) {
	if !signedName.MatchString(name) {
		return nil, fmt.Errorf("%s is not a name that Spotcheck gives a table", value.Quote(name))
	}
	key := strings.ToLower(name)
	s.mu.Lock()
	if s.tables[key] == nil {
		s.tables[key] = &table{key: key, busy: make(chan struct{}, 1)}
	}
	t := s.tables[key]
	s.mu.Unlock()
	select {
	case t.busy <- struct{}{}:
	case <-ctx.Done():
		return nil, context.Cause(ctx)
	}
	if !t.isRestored {
		t.isRestored = true
		if d := s.restore(key); d != nil {
			t.adopt(d)
		}
	}
	return t, nil
}

func (t *table) unlock() { <-t.busy }

// adopt takes digests that describe the table as it is now.
func (t *table) adopt(d *digests) {
	t.digests = d
	t.blanked.Store(d.Blanked)
	if d.Changed {
		t.last.Store(&lastChange{highest: d.Highest, death: d.LastDeath})
	}
}

// forget ends every view of a table, and drops its digests.
func (s *Signer) forget(t *table) error {
	t.generation.Add(1)
	t.digests, t.signedThrough = nil, 0
	t.last.Store(nil)
	return s.unsave(t.key)
}

// addDeaths takes deaths that are all later than those that d has.
func (d *digests) addDeaths(deaths []provider.Death) {
	if d.died == nil {
		d.died = map[int64]int64{}
	}
	for _, death := range deaths {
		d.died[death.ID] = death.Snapshot
	}
	d.deaths.Add(deaths)
}
