package publish

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"reflect"
	"strings"

	"github.com/spotcheck-dev/spotcheck/internal/dataset/diff"
	"github.com/spotcheck-dev/spotcheck/internal/dataset/manifest"
	"github.com/spotcheck-dev/spotcheck/internal/dataset/replication"
	"github.com/spotcheck-dev/spotcheck/internal/dataset/seal"
	"github.com/spotcheck-dev/spotcheck/internal/dataset/source"
	"github.com/spotcheck-dev/spotcheck/internal/provider"
	"github.com/spotcheck-dev/spotcheck/internal/sql/collation"
	"github.com/spotcheck-dev/spotcheck/internal/sql/tree"
)

// readDatabase reads a database's tables in one transaction, but for those that its log can bring to the same moment.
func (f *Follower) readDatabase(ctx context.Context, v *activeVersion, r *reading) error {
	g := r.group
	link, err := f.link(ctx, g.provider)
	if err == nil {
		err = f.listSchemas(ctx, g, link)
	}
	if r.begin(g.tables); err != nil {
		return err
	}
	if len(g.publications) > 0 {
		f.openLog(ctx, v, g, link)
	}
	names := make([]tree.TableName, len(g.tables))
	for i, t := range g.tables {
		names[i] = t.Database.Name
	}
	var moment replication.Moment
	err = link.Consistently(ctx, names, func(p provider.Provider) (err error) {
		if g.log != nil {
			if moment, err = g.lookUp(ctx, p); err != nil {
				return err
			}
		}
		for _, t := range r.tables {
			t.err = f.readTable(ctx, v, g, t, p)
		}
		return nil
	})
	if err != nil || g.log == nil {
		return err
	}
	return f.joinLog(ctx, v, r, link, moment)
}

func (f *Follower) readTable(ctx context.Context, v *activeVersion, g *group, r *tableReading, p provider.Provider) (err error) {
	if r.consent, err = f.consentTo(ctx, v, r.table, p); err != nil {
		return err
	}
	o := r.consent.restrict(r.Options)
	if about, err := r.Database.About(ctx, p, g.provider, r.Options); err == nil { // the rows do not wait for their comments
		r.about = &about
	} else {
		f.config.Log.V(1).Info("A table's keys and comments cannot be read", "table", r.Name, "problem", err.Error())
	}
	var reload bool
	f.locked(func() { reload = r.reload })
	if r.reason = f.whyFresh(v, r.table); g.log != nil && r.Database.Publication != "" {
		if err := g.describe(ctx, r.table, p, o); err != nil {
			return err
		}
		if r.isReplicated = r.reason == "" && !reload && g.log.Follows(r.Name); r.isReplicated {
			return nil
		}
		g.log.Distrust(r.Name)
	}
	if r.reason == "" && f.spec.InPlace {
		err := r.compare(ctx, v, diff.Source{Table: r.Name, Inputs: []source.Input{r.Database.Input(p, g.provider)}, Options: o})
		if errors.As(err, new(*source.Error)) && len(r.Keys.Key) == 0 {
			r.reason = "the source's primary key is no longer what it was"
		} else if r.reason == "" {
			return err
		}
	}
	r.fresh, err = f.readFreshTable(ctx, r.table, p, o, &g.activity)
	return err
}

func (f *Follower) readFreshTable(ctx context.Context, t *table, p provider.Provider, o source.Options, of *activity) (*seal.Table, error) {
	from := seal.Source{Name: t.Name, Keys: t.Keys}
	if len(from.Key) == 0 {
		names, err := t.Database.PrimaryKey(ctx, p)
		if err != nil {
			return nil, err
		}
		from.PrimaryKey = o.Renamed(names)
	}
	return f.readFresh(ctx, from, o, []source.Input{t.Database.Input(p, t.Database.Provider)}, of)
}

// teacherOf returns what asks a table's source for its collations, or nil for files. Unless the table has just been read, a source that
// cannot be asked holds nothing up, and is asked again at a later change.
func (f *Follower) teacherOf(ctx context.Context, t *table, wasRead bool) seal.Teacher {
	if t.Database == nil {
		return nil
	}
	var isBroken bool
	f.locked(func() { isBroken = t.problem != nil || t.isGone })
	return func(l seal.Lesson, note func(string)) (learned []*collation.Collation, err error) {
		if isBroken && !wasRead {
			return nil, nil
		}
		link, err := f.link(ctx, t.Database.Provider)
		if err == nil {
			learned, err = t.Database.Collations(ctx, link, t.Options, l, note)
		}
		if err != nil && wasRead {
			return nil, fmt.Errorf("table %s: %w", t.Name, err)
		}
		return learned, nil
	}
}

// saveAbouts stores what the databases have said of their tables, if that is news. Follower.writing must be held.
func (f *Follower) saveAbouts(ctx context.Context, readings []*reading) (err error) {
	if f.abouts == nil || f.version() == nil { // the store may have been replaced
		if f.abouts, err = manifest.ReadAbouts(ctx, f.config.Store, f.spec.Dataset); err != nil {
			return err
		}
	}
	now := manifest.Abouts{}
	maps.Copy(now, f.abouts)
	for _, r := range readings {
		for _, t := range r.tables {
			if name := strings.ToLower(t.Name); t.err == nil && t.about != nil {
				now[name] = *t.about
			} else if t.err == nil && t.Database == nil {
				delete(now, name)
			}
		}
	}
	if reflect.DeepEqual(now, f.abouts) {
		return nil
	}
	if err = manifest.WriteAbouts(ctx, f.config.Store, f.spec.Dataset, now); err == nil {
		f.abouts = now
	}
	return err
}
