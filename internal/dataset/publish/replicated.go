package publish

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/spotcheck-dev/spotcheck/internal/dataset/diff"
	"github.com/spotcheck-dev/spotcheck/internal/dataset/links"
	"github.com/spotcheck-dev/spotcheck/internal/dataset/manifest"
	"github.com/spotcheck-dev/spotcheck/internal/dataset/replication"
	"github.com/spotcheck-dev/spotcheck/internal/dataset/source"
	"github.com/spotcheck-dev/spotcheck/internal/dataset/source/database"
	"github.com/spotcheck-dev/spotcheck/internal/provider"
	"github.com/spotcheck-dev/spotcheck/internal/sql/value"
	"github.com/spotcheck-dev/spotcheck/internal/storage/store"
	"github.com/spotcheck-dev/spotcheck/internal/task"
)

// replicated is the part of a group that follows a database's log.
type replicated struct {
	publications []string
	// log is nil while there is no stream. unlogged then says why.
	log      *replication.Log
	unlogged error
	// slot and connect stay once they are known, so that the slot can be dropped even if its provider has been deleted.
	slot    string
	connect replication.Connect
	// retained is how much of the log the database keeps for the slot. The Follower's lock guards it.
	retained int64
	replays  map[string]*replay
	// stored is when the log's position was last written to the store.
	stored time.Time
}

// replay is what it takes to apply the log to one table.
type replay struct {
	layout  *database.Layout
	options source.Options
	index   diff.Index
}

func (g *group) closeLog() {
	if g.log != nil {
		g.log.Close()
		g.log = nil
	}
}

// idlePosition is a position that the log has reached with no change to the tables, and so with no snapshot to record it.
type idlePosition struct {
	// Of names the state of the tables.
	Of       string            `json:"of"`
	Position manifest.Position `json:"position"`
}

func (f *Follower) idleKey(g *group) string {
	return manifest.RecordKey(f.spec.Dataset, "position."+g.provider)
}

func (g *group) stateIn(head *manifest.Version) (state string) {
	for _, t := range g.tables {
		if now := head.Table(t.Name); now != nil {
			state += fmt.Sprint(now.Remote.Name, "@", now.ChangedIn, " ")
		}
	}
	return state
}

func (f *Follower) storedPosition(ctx context.Context, v *activeVersion, g *group) (manifest.Position, error) {
	if v == nil {
		return manifest.Position{}, nil
	}
	head, err := v.history.Newest(ctx)
	if err != nil {
		return manifest.Position{}, err
	}
	recorded := v.history.Positions()[g.provider]
	idle, err := store.Read[idlePosition](ctx, f.config.Store, f.idleKey(g))
	switch {
	case errors.Is(err, store.ErrNotFound):
		return recorded, nil
	case idle.Of == g.stateIn(head) && idle.Position.LSN >= recorded.LSN:
		return idle.Position, err
	default:
		return recorded, err
	}
}

// openLog opens the stream, unless it is open. If that fails, the tables are compared.
func (f *Follower) openLog(ctx context.Context, v *activeVersion, g *group, link *links.Link) {
	const tries, pause = 4, 500 * time.Millisecond
	if g.log != nil {
		return
	}
	from, err := f.storedPosition(ctx, v, g)
	if replication.IsSlotLost(g.unlogged) {
		from = manifest.Position{}
	}
	if g.connect = link.Replicate; err == nil && link.Engine != provider.PostgreSQL {
		err = errors.New("only PostgreSQL has publications")
	}
	if err == nil {
		g.slot, err = replication.SlotOf(ctx, f.config.Store, f.spec.Dataset, g.provider)
	}
	for n := 0; g.slot != "" && (n == 0 && err == nil || n < tries && replication.IsSlotBusy(err) && task.Sleep(ctx, pause) == nil); n++ {
		g.log, err = replication.Open(ctx, g.connect, g.slot, g.publications, from)
	}
	g.unlogged, g.replays = err, map[string]*replay{}
}

func (g *group) define(ctx context.Context, p provider.Provider) error {
	tables := map[string]database.Published{}
	for _, t := range g.tables {
		if t.Database.Publication != "" {
			tables[t.Name] = t.Database.Published
		}
	}
	return g.log.Define(ctx, p, tables)
}

// lookUp finds out what a transaction sees, and which tables the log can bring there.
func (g *group) lookUp(ctx context.Context, transaction provider.Provider) (replication.Moment, error) {
	moment, err := g.log.MomentOf(ctx, transaction)
	if err == nil {
		err = g.define(ctx, transaction)
	}
	return moment, err
}

func (g *group) describe(ctx context.Context, t *table, p provider.Provider, o source.Options) (err error) {
	if g.replays[t.Name] == nil {
		g.replays[t.Name] = &replay{}
	}
	r := g.replays[t.Name]
	r.layout, err = t.Database.Layout(ctx, p, o)
	r.options, r.options.Include, r.options.Exclude = o, nil, nil // the layout has seen to those
	return err
}

// joinLog completes a reading whose other tables were compared at a moment.
func (f *Follower) joinLog(ctx context.Context, v *activeVersion, r *reading, link *links.Link, moment replication.Moment) (err error) {
	var compared []string
	g, anyRead := r.group, false
	for _, t := range r.tables {
		switch anyRead = anyRead || t.err == nil && !t.isReplicated; {
		case t.Database.Publication == "":
		case t.err != nil:
			g.log.Distrust(t.Name)
		case !t.isReplicated:
			if t.obstacle = f.obstacleTo(v, g, t); t.obstacle == "" {
				compared = append(compared, t.Name)
			}
		}
	}
	if !anyRead {
		return f.readLog(ctx, v, r, link)
	}
	if r.step, err = g.log.AdvanceTo(ctx, moment, compared); err != nil {
		return err
	}
	return f.applyStep(ctx, v, r)
}

func (f *Follower) obstacleTo(v *activeVersion, g *group, r *tableReading) string {
	var t *manifest.Table
	if r.fresh != nil {
		t = &r.fresh.Table
	} else {
		f.locked(func() { t = v.head.Table(r.Name) })
	}
	if r.fresh == nil && !t.MarksDeadRows {
		return "an earlier release published it so that it can only grow"
	}
	return g.replays[r.Name].layout.Obstacle(g.log.Definition(r.Name), t.Key)
}

// awaitChanges returns once the log has news, or the tables should be looked up again.
func (g *group) awaitChanges(ctx context.Context) {
	const idleInterval = 2 * time.Second
	if err := g.log.Await(ctx, max(0, min(idleInterval, time.Until(g.due)))); err != nil {
		g.loseLog(err)
	}
}

// loseLog closes the stream after a failure. The next reading opens it again, at the position that the store has.
func (g *group) loseLog(err error) {
	g.closeLog()
	g.unlogged, g.due = err, time.Time{}
}

// readLog reads only the log. It fails with diff.ErrOutOfStep if a table must be compared.
func (f *Follower) readLog(ctx context.Context, v *activeVersion, r *reading, link *links.Link) error {
	g := r.group
	if !slices.ContainsFunc(r.tables, func(t *tableReading) bool { return t.isReplicated }) {
		r.step = g.log.Advance()
		return nil
	}
	// The catalog is asked last, so that it shows whatever was done to the tables before those transactions.
	if err := g.log.CatchUp(ctx, link); err != nil {
		return err
	}
	if err := g.define(ctx, link); err != nil {
		return err
	}
	for _, t := range r.tables {
		if t.isReplicated {
			t.at = g.log.AsOf().UTC()
		}
	}
	r.step = g.log.Advance()
	return f.applyStep(ctx, v, r)
}

func (f *Follower) applyStep(ctx context.Context, v *activeVersion, r *reading) (failures error) {
	for _, t := range r.tables {
		if !t.isReplicated {
			continue
		}
		err := f.applyEdits(ctx, v, r, t)
		if needed, ok := errors.AsType[*diff.Rewrite](err); ok {
			f.locked(func() { t.rewrite, err = needed.Reason, diff.ErrOutOfStep })
		}
		if errors.Is(err, diff.ErrOutOfStep) {
			f.config.Log.Info("Comparing a table with its source, since the log is not enough", "table", t.Name, "why", err.Error())
			r.group.log.Distrust(t.Name)
		}
		failures = errors.Join(failures, err)
	}
	return failures
}

func (f *Follower) applyEdits(ctx context.Context, v *activeVersion, r *reading, t *tableReading) error {
	if !r.group.log.Follows(t.Name) {
		return diff.ErrOutOfStep
	}
	a, replay := f.newAttempt(v, &activity{}), r.group.replays[t.Name]
	edits, err := r.step.Edits(t.Name, replay.layout, func(rows source.Input) ([]value.Row, error) {
		table, err := a.head.Live.Origins[a.head.Position(t.Name)].Learned.Reread(ctx, replay.options, rows)
		if err != nil {
			return nil, err
		}
		return value.Collect(table.Rows)
	})
	if err == nil && len(edits) > 0 {
		t.difference, err = replay.index.Apply(ctx, v.history, t.Name, edits, func(t *manifest.Table, ids []int64) (map[int64]value.Row, error) {
			return a.rowsByID(ctx, t, ids)
		})
	}
	return err
}

// position returns where the log is once a reading is recorded, with or without its fresh tables.
func (r *reading) position(withFresh bool) manifest.Position {
	if r.group.log == nil {
		return manifest.Position{}
	}
	var tables []string
	for _, t := range r.tables {
		if t.err == nil && t.Database.Publication != "" && t.obstacle == "" && (withFresh || t.fresh == nil) {
			tables = append(tables, t.Name)
		}
	}
	return r.step.Position(tables)
}

// advanceLog moves the log past a reading that has been committed. The database may forget only what the store knows to be past.
func (f *Follower) advanceLog(ctx context.Context, r *reading, isStored bool) error {
	const idleInterval = 10 * time.Second
	g, to := r.group, r.position(true)
	g.log.MoveTo(to)
	wasCompared := slices.ContainsFunc(r.tables, func(t *tableReading) bool { return !t.isReplicated && to.Tables[t.Name] != "" })
	if v := f.version(); !isStored && v != nil && (wasCompared || time.Since(g.stored) > idleInterval) {
		idle := idlePosition{Position: to}
		f.locked(func() { idle.Of = g.stateIn(v.head) })
		if err := f.config.Store.Put(ctx, f.idleKey(g), store.JSON(idle)); err != nil {
			return err
		}
		isStored = true
	}
	if isStored {
		g.log.Confirm()
		g.stored = time.Now()
	}
	return nil
}

// measureSlot notes how much of its log the database keeps. Whatever fails here is also met in reading the tables.
func (f *Follower) measureSlot(ctx context.Context, g *group) {
	if link, err := f.link(ctx, g.provider); err == nil && g.slot != "" {
		if retained, err := replication.RetainedBytes(ctx, link, g.slot); err == nil {
			f.locked(func() { g.retained = retained })
		}
	}
}

// DropSlots removes the replication slots of a follower that has been closed, since its dataset is gone.
func (f *Follower) DropSlots(ctx context.Context) (failures error) {
	for _, g := range f.groups {
		if g.slot != "" {
			failures = errors.Join(failures, replication.Drop(ctx, f.config.Store, f.spec.Dataset, g.provider, g.connect))
		}
	}
	return failures
}
