package signer

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"

	"github.com/spotcheck-dev/spotcheck/internal/provider/attest"
	"github.com/spotcheck-dev/spotcheck/internal/provider/httpapi"
	"github.com/spotcheck-dev/spotcheck/internal/sql/tree"
)

// view is a table at a snapshot, as it was signed for.
type view struct {
	table *table
	outline
	snapshot, generation int64
	tree                 attest.Tree
}

// wholeTable is signedThrough for a table that has a view with no snapshot. Any change would show in that.
const wholeTable = math.MaxInt64

// isTrue reports whether the live rows are still those that were signed for.
func (v *view) isTrue() bool {
	return v.table.generation.Load() == v.generation && v.table.blanked.Load() <= v.snapshot
}

// Holdings signs the root of a table at a snapshot. Answers may then name that root.
func (s *Signer) Holdings(ctx context.Context, name string, r httpapi.HoldingsRequest) (reply httpapi.HoldingsReply, err error) {
	if err := validate(r); err != nil {
		return reply, err
	}
	t, err := s.lock(ctx, name)
	if err != nil {
		return reply, err
	}
	defer t.unlock()
	wanted := outline{Name: name, Columns: r.Columns, MarksDeaths: r.MarksDeaths, Erased: r.Erased, Changed: r.Snapshot > 0}
	if t.digests == nil || !t.digests.isOf(wanted) {
		if err := s.survey(ctx, t, wanted); err != nil {
			return reply, err
		}
	}
	d, rows := t.digests, r.After
	if len(r.Ends) > 0 {
		rows = r.Ends[len(r.Ends)-1]
	}
	switch {
	case rows > d.Highest && r.Snapshot > 0:
		return reply, failure(httpapi.Behind, "table %s ends at row %d", name, d.Highest)
	case rows != d.Highest && r.Snapshot == 0:
		return reply, failure(httpapi.Damaged, "table %s has %d rows", name, d.Highest)
	case max(r.Erased, d.Erased, d.Blanked) > r.Snapshot:
		return reply, fmt.Errorf("rows of snapshot %d have been erased", r.Snapshot)
	case r.Known > len(d.tree.Blocks()) || d.tree.EndOf(r.Known) != r.After:
		return reply, errStale
	}
	if err := s.digestErased(ctx, t, max(r.Erased, d.Blanked)); err != nil {
		return reply, err
	}
	if err := s.digestBlocks(ctx, t, r.Known, r.Ends); err != nil {
		return reply, err
	}
	v := &view{table: t, outline: d.outline, snapshot: r.Snapshot, generation: t.generation.Load(), tree: d.tree.Prefix(r.Known + len(r.Ends))}
	root := attest.Outline{
		Table: name, Columns: attest.Schema(d.Columns), Snapshot: r.Snapshot, Rows: rows, Blocks: len(v.tree.Blocks()),
		MarksDeaths: d.MarksDeaths, Deaths: d.deaths.At(r.Snapshot),
	}.Root(v.tree.Leaves(r.Salt))
	t.signedThrough = max(t.signedThrough, cmp.Or(r.Snapshot, wholeTable))
	if reply.Note, err = s.sign(attest.Holdings{Table: name, Snapshot: r.Snapshot, Root: root}); err == nil {
		s.views.Add(root, v)
		reply.Blocks = v.tree.Blocks()[r.Known:]
	}
	return reply, err
}

func validate(r httpapi.HoldingsRequest) error {
	isValid := r.Known >= 0 && r.After >= 0 && r.Known+len(r.Ends) > 0 && r.Erased >= 0 && r.Snapshot >= 0 && r.Snapshot < tree.NeverDied &&
		(r.Snapshot > 0 || !r.MarksDeaths) && attest.AreColumns(r.Columns, r.MarksDeaths)
	last := r.After
	for i, end := range r.Ends {
		isEmptyTable := r.Known == 0 && i == 0 && end == 0
		isValid, last = isValid && (end > last && end-last <= blockRows || isEmptyTable), end
	}
	if !isValid {
		return errors.New("the request for holdings is not in the protocol's form")
	}
	return nil
}
