package publish_test

import (
	"context"
	"fmt"
	"math/rand/v2"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"testing/fstest"
	"time"

	"github.com/spotcheck-dev/spotcheck/internal/dataset/links"
	"github.com/spotcheck-dev/spotcheck/internal/dataset/manifest"
	"github.com/spotcheck-dev/spotcheck/internal/dataset/publish"
	"github.com/spotcheck-dev/spotcheck/internal/dataset/scan"
	"github.com/spotcheck-dev/spotcheck/internal/dataset/seal"
	"github.com/spotcheck-dev/spotcheck/internal/dataset/source"
	"github.com/spotcheck-dev/spotcheck/internal/provider"
	"github.com/spotcheck-dev/spotcheck/internal/sql/bind"
	"github.com/spotcheck-dev/spotcheck/internal/sql/dialect"
	"github.com/spotcheck-dev/spotcheck/internal/sql/value"
	"github.com/spotcheck-dev/spotcheck/internal/storage/record"
	"github.com/spotcheck-dev/spotcheck/internal/storage/statelog"
	"github.com/spotcheck-dev/spotcheck/internal/storage/store"
	"github.com/spotcheck-dev/spotcheck/test/servers"
)

// rig is a folder of files, a store, reference providers, and a follower of the table t.
type rig struct {
	links.Directory
	t         *testing.T
	files     fstest.MapFS
	writes    int64
	folder    string
	store     store.Store
	links     map[string]*links.Link
	down      map[string]bool
	spec      publish.Spec
	rng       *rand.Rand
	follower  *publish.Follower
	logs      *statelog.Logs
	retention time.Duration
	holds     []manifest.Hold
}

func newRig(t *testing.T, key []string, providers ...string) *rig {
	r := &rig{
		t: t, files: fstest.MapFS{}, folder: t.TempDir(), links: map[string]*links.Link{}, down: map[string]bool{},
		rng: rand.New(rand.NewPCG(1, 2)),
	}
	var err error
	r.store, err = store.OpenFolder(r.folder)
	servers.Must(t, err)
	for _, name := range providers {
		r.links[name] = &links.Link{Provider: servers.Connect(t, servers.NewReference(t).Config), Name: name, Target: "here"}
	}
	r.spec = publish.Spec{
		Dataset: record.DatasetRef{Namespace: "n", Name: "d"}, Identity: manifest.Current{Spec: "spec"},
		Key: manifest.Key("sixteen or more bytes"), InPlace: true, Providers: providers, Sampling: publish.Sampling{Capacity: 50},
		Tables: []publish.Table{r.fileTable("t", "*", key...)},
	}
	r.restart()
	t.Cleanup(func() { r.follower.Close() })
	return r
}

func (r *rig) fileTable(name, pattern string, key ...string) publish.Table {
	return publish.Table{
		Name: name, Spec: "spec", Keys: seal.Keys{Key: key}, Options: source.Options{Followed: true},
		Find: func(context.Context) ([]source.Input, string, func(), error) {
			inputs, stamp, err := source.Files(r.files, pattern)
			return inputs, stamp, func() {}, err
		},
	}
}

func (r *rig) Link(_ context.Context, _, name string) (*links.Link, error) {
	if r.down[name] {
		return nil, &provider.Error{Fault: provider.Unreachable, Message: "it is down"}
	}
	return r.links[name], nil
}

func (r *rig) restart() {
	if r.follower != nil {
		r.follower.Close()
	}
	r.logs = statelog.New(r.store, "")
	config := publish.Config{Store: r.store, Logs: r.logs, Directory: r, Retention: r.retention, Rand: func() *rand.Rand { return r.rng }}
	config.Holds = func(context.Context, string) ([]manifest.Hold, error) { return r.holds, nil }
	r.follower = publish.NewFollower(config, r.spec)
}

const removed = "(removed)"

// write takes pairs of a file's name and its content.
func (r *rig) write(files ...string) {
	for pair := range slices.Chunk(files, 2) {
		r.writes++
		r.files[pair[0]] = &fstest.MapFile{Data: []byte(pair[1]), ModTime: time.Unix(r.writes, 0)}
		if pair[1] == removed {
			delete(r.files, pair[0])
		}
	}
}

func (r *rig) sync() *manifest.Version {
	r.t.Helper()
	s := r.follower.Sync(r.t.Context())
	if s.Failure != nil || !s.Placed {
		r.t.Fatalf("it is not served: %v", s.Failure)
	}
	return s.Version
}

// rows returns a snapshot's rows as a provider gives them, sorted.
func (r *rig) rows(v *manifest.Version, name string) string {
	r.t.Helper()
	return r.answer(v, name, "SELECT * FROM t")
}

func (r *rig) answer(v *manifest.Version, name, sql string) string {
	r.t.Helper()
	plan, err := bind.Compile(sql, v.Catalog(dialect.DuckDB))
	servers.Must(r.t, err)
	rows, err := value.Collect(provider.Select(r.t.Context(), r.links[name], plan.SQL[dialect.DuckDB], plan.Shape.Columns))
	servers.Must(r.t, err)
	var lines []string
	for _, row := range rows {
		lines = append(lines, strings.Trim(fmt.Sprint(row[:plan.Shape.Visible]), "[]"))
	}
	slices.Sort(lines)
	return strings.Join(lines, ";")
}

// signedRows returns all the rows that a snapshot has, dead ones too, each with its id.
func (r *rig) signedRows(v *manifest.Version, name string) []value.Row {
	r.t.Helper()
	rows, err := value.Collect(scan.Rows(r.t.Context(), r.links[name], v)(&v.Tables[0]))
	servers.Must(r.t, err)
	return rows
}

// readBack authenticates all of a snapshot at a provider.
func (r *rig) readBack(v *manifest.Version, name string) {
	r.t.Helper()
	servers.Must(r.t, scan.ReadBack(r.t.Context(), r.links[name], v, &v.Tables[0], func(int64) {}))
}

func (r *rig) stored(pattern string) []string {
	found, err := filepath.Glob(filepath.Join(r.folder, "datasets/n/d", pattern))
	servers.Must(r.t, err)
	return found
}
