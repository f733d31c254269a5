// Package publish brings a dataset to what its spec asks for: a version that is sealed, sampled, and placed at each provider.
// Every step leaves a record in the store, so work that was cut short, or has been done already, costs little to repeat.
//
// A Follower does that work. When a source changes, it records a new snapshot if the dataset is updated in place and the
// change allows that. Any other change is a rewrite, which makes a new version. That keeps the tables which need none.
//
//   - groups.go decides which tables are read together. files.go, database.go and replicated.go read them.
//   - consent.go keeps home the columns and tables that appear at a source.
//   - commit.go makes a snapshot of what was read, and version.go opens or makes a version.
//   - copies.go keeps each provider up to date, and place.go loads one, with rows from rows.go.
//   - sample.go draws the sample, and erase.go removes dead rows.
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
	"github.com/spotcheck-dev/spotcheck/internal/dataset/source/database"
	"github.com/spotcheck-dev/spotcheck/internal/storage/record"
	"github.com/spotcheck-dev/spotcheck/internal/storage/statelog"
	"github.com/spotcheck-dev/spotcheck/internal/storage/store"
)

// Spec is a dataset as it should be.
type Spec struct {
	// Dataset needs no version.
	Dataset record.DatasetRef
	// Identity is what the record of the current version will say, except for its Version and Tables.
	Identity manifest.Current
	Key      manifest.Key
	// InPlace is set if changes are made in the providers' existing tables where possible.
	InPlace   bool
	Tables    []Table
	Schemas   []Schema
	Providers []string
	Sampling  Sampling
	// EraseAfter is how long a dead row may be kept. With 0 none is erased.
	EraseAfter time.Duration
	// Served is the last snapshot that is known to have been served. A new version's snapshots are numbered after it.
	Served int64
}

// Table says where one table comes from. It has either Find or Database.
type Table struct {
	Name string
	// Spec changes whenever the table must be read afresh, whatever its source holds.
	Spec string
	// Find returns some files and a stamp that changes whenever they do, or source.ErrMissing. done releases them.
	Find func(context.Context) (inputs []source.Input, stamp string, done func(), err error)
	// IsFixed says that the files cannot change.
	IsFixed  bool
	Database *DatabaseTable
	Options  source.Options
	Keys     seal.Keys
	// PollInterval is how often Follower.Run checks the source.
	PollInterval time.Duration
}

// DatabaseTable is a table at a provider. Its Publication may be empty.
type DatabaseTable struct {
	Provider string
	database.Published
}

// Schema stands for the tables that a database's schema had when it was first read.
type Schema struct {
	// Like is what each of them becomes, but for the names.
	Like    Table
	Exclude []string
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
	// Holds, if set, lists the snapshots that must stay whole in a namespace.
	Holds func(ctx context.Context, namespace string) ([]manifest.Hold, error)
	// Progress, if set, is called with a sentence about each step of the work.
	Progress func(message string)
	// Rand makes the generator of a sample's draws. Only a test may set it.
	Rand func() *rand.Rand
}
