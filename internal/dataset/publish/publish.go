// Package publish brings a dataset to what its spec asks for: a version that is sealed, sampled, and placed at each provider.
// Every step leaves a record in the store, so work that was cut short, or has been done already, costs little to repeat.
//
// A Follower does that work. When a source changes, it records a new snapshot if the dataset is updated in place and the
// change allows that. Any other change is a rewrite, which makes a new version.
//
//   - sources.go finds changes, and version.go opens or makes a version.
//   - copies.go keeps each provider up to date, and place.go loads one, with rows from rows.go.
//   - sample.go draws the sample.
//   - status.go decides what is served.
//
// It may import api/reasons, protocol, provider, task and the packages under dataset, sql and storage.
package publish

import (
	"context"
	"math/rand/v2"
	"time"

	"github.com/go-logr/logr"

	"github.com/spotcheck-dev/spotcheck/internal/dataset/links"
	"github.com/spotcheck-dev/spotcheck/internal/dataset/manifest"
	"github.com/spotcheck-dev/spotcheck/internal/dataset/seal"
	"github.com/spotcheck-dev/spotcheck/internal/dataset/source"
	"github.com/spotcheck-dev/spotcheck/internal/sql/collation"
	"github.com/spotcheck-dev/spotcheck/internal/storage/record"
	"github.com/spotcheck-dev/spotcheck/internal/storage/statelog"
	"github.com/spotcheck-dev/spotcheck/internal/storage/store"
)

// Spec is a dataset as it should be.
type Spec struct {
	// Dataset needs no version.
	Dataset record.DatasetRef
	// Identity is what the record of the current version will say, except for its Version and Stamp.
	Identity manifest.Current
	Key      manifest.Key
	// InPlace is set if changes are made in the providers' existing tables where possible.
	InPlace   bool
	Tables    []Table
	Providers []string
	Sampling  Sampling
	// Served is the last snapshot that is known to have been served. A new version's snapshots are numbered after it.
	Served int64
}

// Table says where one table comes from.
type Table struct {
	Name string
	// Find returns the inputs and a stamp that changes whenever they do, or source.ErrMissing. done releases the inputs.
	// The stamp is empty if only reading the source can show a change.
	Find    func(context.Context) (inputs []source.Input, stamp string, done func(), err error)
	Options source.Options
	Keys    seal.Keys
	// PrimaryKey, if set, asks the source for its own key.
	PrimaryKey func(context.Context) ([]string, error)
	// Collations, if set, asks the source for its collations.
	Collations func(context.Context, seal.Lesson, func(note string)) ([]*collation.Collation, error)
	// PollInterval is how often Follower.Run checks the source.
	PollInterval time.Duration
}

func (t Table) teacher(ctx context.Context) seal.Teacher {
	if t.Collations == nil {
		return nil
	}
	return func(l seal.Lesson, note func(string)) ([]*collation.Collation, error) {
		return t.Collations(ctx, l, note)
	}
}

// Config is what a Follower works with.
type Config struct {
	Store     store.Store
	Logs      *statelog.Logs
	Directory links.Directory
	// Log may be left zero.
	Log logr.Logger
	// Retention is how long the rows of a change are kept once every provider has them.
	Retention time.Duration
	// Progress, if set, is called with a sentence about each step of the work.
	Progress func(message string)
	// Rand makes the generator of a sample's draws. Only a test may set it.
	Rand func() *rand.Rand
}
