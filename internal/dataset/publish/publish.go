// Package publish brings a dataset to what its spec asks: sealed, sampled, and placed at each provider.
// Every step leaves a record, so a run that is cut short, or has nothing to do, costs little to repeat.
//
// It may import provider, storage/store, and the packages under dataset and sql.
package publish

import (
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"time"

	"github.com/go-logr/logr"

	"github.com/spotcheck-dev/spotcheck/api/reasons"
	"github.com/spotcheck-dev/spotcheck/internal/dataset"
	"github.com/spotcheck-dev/spotcheck/internal/dataset/links"
	"github.com/spotcheck-dev/spotcheck/internal/dataset/source"
	"github.com/spotcheck-dev/spotcheck/internal/storage/store"
)

// Spec is a dataset as it should be.
type Spec struct {
	// Dataset needs no version.
	Dataset dataset.Ref
	// Identity is what the record of the current version will say, but for the version and the stamp.
	Identity  dataset.Current
	Key       dataset.Key
	Tables    []Table
	Providers []string
	Sampling  Sampling
	// Served is the last snapshot that is known to have been served. Those of a new version come after it.
	Served int64
}

// Table is where one table comes from.
type Table struct {
	Name string
	// Find returns the inputs and a stamp that changes with them, or source.ErrMissing. done lets go of them.
	Find    func(context.Context) (inputs []source.Input, stamp string, done func(), err error)
	Options source.Options
	Keys    dataset.Keys
	// PrimaryKey, if set, asks the source for its own key.
	PrimaryKey func(context.Context) ([]string, error)
	// PollInterval is how often a Follower looks at the source.
	PollInterval time.Duration
}

// State is how far a dataset has got.
type State struct {
	// Version is the one that the spec and sources amount to. It is nil if they could not be read.
	Version *dataset.Version
	Sample  dataset.Sample
	// Placed is whether every provider has returned it intact, even if a copy has gone out of service since.
	Placed bool
	// Reloaded says, for each copy that this run put back in service, what had been wrong with it.
	Reloaded map[string]string
	// Copies has one for each provider. Newest is the last snapshot that was made, served or not.
	Copies []Copy
	Newest int64
}

// Copy is what one provider has returned of the version.
type Copy struct {
	Provider string
	Holds    bool
	Snapshot dataset.Snapshot
	// BehindSince is when the first snapshot that it lacks was made.
	BehindSince time.Time
}

// Progress is what a run is doing. Version is empty until it is known.
type Progress struct{ Version, Message string }

// Publisher runs the steps.
type Publisher struct {
	Store     store.Store
	Directory links.Directory
	// Log may be left zero.
	Log logr.Logger
	// Started is when this process began.
	Started time.Time
	// Rand makes the generator of a sample's draws. Only a test may set it.
	Rand func() *rand.Rand
}

func (p Publisher) rand() *rand.Rand {
	if p.Rand == nil {
		return dataset.SecretRand()
	}
	return p.Rand()
}

// run is one call of Sync.
type run struct {
	Publisher
	Spec
	State
	report func(Progress)
	// sealed holds the rows, if the sources have been read in this run.
	sealed *dataset.Sealed
	// found has each table's inputs, unless a source is gone or cannot be listed. Then missing says why.
	found   [][]source.Input
	stamp   string
	missing error
	// sampled waits until the version has a sample.
	sampled func() error
	// history is nil unless the version is followed in place. lacksRows is then set if no copy of its rows could be found.
	history   *dataset.History
	lacksRows bool
}

// Sync does whatever is left to do. The state is meaningful with an error too.
func (p Publisher) Sync(ctx context.Context, spec Spec, report func(Progress)) (State, error) {
	p.Log = p.Log.WithValues("namespace", spec.Dataset.Namespace, "dataset", spec.Dataset.Name)
	r := &run{Publisher: p, Spec: spec, State: State{Reloaded: map[string]string{}}, report: report}
	defer func() {
		if r.sealed != nil {
			r.sealed.Close()
		}
	}()
	defer r.findSources(ctx)()
	err := r.settleVersion(ctx)
	if err == nil {
		r.Sample, err = r.Version.Sample(ctx)
	}
	if err == nil {
		err = r.startFirstSample(ctx)
	}
	if err != nil {
		return r.State, err
	}
	everywhere, err := r.placeAll(ctx)
	if err := r.sampled(); err != nil {
		return r.State, err
	}
	r.Placed = everywhere
	if r.Sampling.due(r.Sample) {
		err = errors.Join(err, r.resample(ctx, r.Sampling.From))
	}
	if !isGone(r.missing) { // the version goes on serving, but may be out of date
		err = errors.Join(err, r.missing)
	}
	return r.State, err
}

// isGone tells a source that was taken away, with or without its Secret, from one that is there but cannot be read.
func isGone(err error) bool {
	unavailable, ok := errors.AsType[*reasons.Error](err)
	return errors.Is(err, source.ErrMissing) || ok && unavailable.Reason != reasons.SecretNotMarked
}

// graver returns the error that matters more: the one so far, or a table's. A source that is only gone matters least.
func graver(soFar error, t Table, err error) error {
	if soFar == nil || isGone(soFar) && !isGone(err) {
		return fmt.Errorf("table %s: %w", t.Name, err)
	}
	return soFar
}

func (r *run) say(format string, args ...any) {
	p := Progress{Message: fmt.Sprintf(format, args...)}
	if r.Version != nil {
		p.Version = r.Version.Version
	}
	r.report(p)
}

func (r *run) findSources(ctx context.Context) (done func()) {
	var closers []func()
	done = func() {
		for _, closer := range closers {
			closer()
		}
	}
	for _, t := range r.Tables {
		inputs, stamp, closer, err := t.Find(ctx)
		if err != nil {
			r.missing = graver(r.missing, t, err)
			continue
		}
		closers, r.found, r.stamp = append(closers, closer), append(r.found, inputs), r.stamp+stamp
	}
	return done
}

// settleVersion opens the current version if nothing has changed since it was sealed, and otherwise seals one.
func (r *run) settleVersion(ctx context.Context) error {
	current, err := dataset.ReadCurrent(ctx, r.Store, r.Dataset)
	if err != nil {
		return err
	}
	if current.Spec == r.Identity.Spec && current.KeyID == r.Identity.KeyID && (r.missing != nil || current.Stamp == r.stamp) {
		ref := r.Dataset
		ref.Version = current.Version
		if r.Version, err = dataset.Open(ctx, r.Store, r.Key, ref); err == nil {
			return r.claim(ctx, r.Spec, current)
		} else if !errors.Is(err, store.ErrNotFound) {
			return err
		}
	}
	if err := r.seal(ctx); err != nil {
		return err
	}
	if err := errors.Join(r.sealed.Used(ctx, r.Store), r.sealed.Save(ctx)); err != nil {
		return err
	}
	r.Version, current = r.sealed.Version, r.Identity
	current.Version, current.Stamp = r.Version.Version, r.stamp
	r.Log.Info("Read the sources and sealed a version", "version", current.Version)
	return dataset.WriteCurrent(ctx, r.Store, r.Dataset, current)
}

// claim makes the current version the object's own. If the object is new to this store, the store may be a restored one.
func (p Publisher) claim(ctx context.Context, spec Spec, current dataset.Current) error {
	if current.UID == spec.Identity.UID {
		return nil
	}
	if err := dataset.ForgetLogins(ctx, p.Store, spec.Dataset); err != nil {
		return err
	}
	current.UID = spec.Identity.UID
	return dataset.WriteCurrent(ctx, p.Store, spec.Dataset, current)
}

func (r *run) seal(ctx context.Context) error {
	sources, err := r.readSources(ctx)
	if err == nil {
		r.sealed, err = dataset.Seal(r.Store, r.Key, r.Dataset, sources, r.sayRead)
	}
	return err
}

func (r *run) sayRead(table string, rows int64) { r.say("Reading table %s: %d rows.", table, rows) }

// readSources settles each table's columns, by its first rows.
func (r *run) readSources(ctx context.Context) (sources []dataset.Source, err error) {
	const headRows = 20_000
	if r.missing != nil {
		return nil, r.missing
	}
	sources = make([]dataset.Source, len(r.Tables))
	for i, t := range r.Tables {
		r.say("Reading table %s.", t.Name)
		sources[i].Name, sources[i].Keys = t.Name, t.Keys
		sources[i].Table, err = source.Guess(ctx, headRows, t.Options, r.found[i]...)
		if err == nil && t.PrimaryKey != nil {
			sources[i].PrimaryKey, err = t.PrimaryKey(ctx)
		}
		if err != nil {
			return nil, fmt.Errorf("table %s: %w", t.Name, err)
		}
	}
	return sources, nil
}
