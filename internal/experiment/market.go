package experiment

import (
	"bytes"
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	mathrand "math/rand/v2"
	"net"
	"net/http/httptest"
	"sync"
	"sync/atomic"
	"testing/fstest"

	"github.com/spotcheck-dev/spotcheck/internal/dataset/links"
	"github.com/spotcheck-dev/spotcheck/internal/dataset/manifest"
	"github.com/spotcheck-dev/spotcheck/internal/dataset/replica"
	"github.com/spotcheck-dev/spotcheck/internal/dataset/sample"
	"github.com/spotcheck-dev/spotcheck/internal/dataset/seal"
	"github.com/spotcheck-dev/spotcheck/internal/dataset/source"
	"github.com/spotcheck-dev/spotcheck/internal/dataset/synthetic"
	"github.com/spotcheck-dev/spotcheck/internal/evaluator"
	"github.com/spotcheck-dev/spotcheck/internal/provider"
	"github.com/spotcheck-dev/spotcheck/internal/provider/cheat"
	"github.com/spotcheck-dev/spotcheck/internal/provider/reference"
	"github.com/spotcheck-dev/spotcheck/internal/provider/server"
	"github.com/spotcheck-dev/spotcheck/internal/sql/duckdb"
	"github.com/spotcheck-dev/spotcheck/internal/sql/value"
	"github.com/spotcheck-dev/spotcheck/internal/storage/record"
	"github.com/spotcheck-dev/spotcheck/internal/storage/statelog"
	"github.com/spotcheck-dev/spotcheck/internal/storage/store"
)

const peerName = "peer"

// market is a small synthetic table at two reference providers on loopback: a learner, and its honest peer.
// It is a links.Directory.
type market struct {
	store     store.Store
	logs      *statelog.Logs
	engine    *duckdb.Engine
	evaluator evaluator.Evaluator
	sealed    *seal.Sealed
	links     sync.Map
	servers   []*httptest.Server

	cheater *reference.Cheater
	// server is the learner's server, which stays the same when its name changes. alias is its current name, and names counts them.
	server *links.Link
	alias  *alias
	names  int
	// worked is set if the learner was asked the latest query.
	worked atomic.Bool
}

// alias is the learner under one name. It is a provider.Provider.
type alias struct {
	provider.Provider
	name   string
	worked *atomic.Bool
	// leavesAtAudit makes it unreachable from its next audit on. gone is set once that has happened.
	leavesAtAudit, gone atomic.Bool
}

func (a *alias) Query(ctx context.Context, sql string, receive value.Receiver) error {
	if provider.Audit.Labels(sql) && a.leavesAtAudit.Load() {
		a.gone.Store(true)
	}
	if a.gone.Load() {
		return &net.DNSError{Name: a.name, Err: "server misbehaving"}
	}
	a.worked.Store(true)
	return a.Provider.Query(ctx, sql, receive)
}

// prepareLearner sets the learner's tactic for the next query. It gives the learner a new name if it has walked away.
func (m *market) prepareLearner(ctx context.Context, tactic Tactic) (name string, err error) {
	if m.alias == nil || m.alias.gone.Load() {
		m.names++
		m.alias = &alias{Provider: m.server, name: fmt.Sprint("learner-", m.names), worked: &m.worked}
		link := &links.Link{Provider: provider.ClassifyErrors(m.alias), Name: m.alias.name, Target: m.server.Target, Login: m.server.Login}
		if err := m.admit(ctx, link); err != nil {
			return "", err
		}
	}
	lie, refuse := cheat.Strategy{Kind: cheat.OffByOne}, cheat.Strategy{Kind: cheat.RefuseAudits}
	m.cheater.Set(1, map[Tactic][]cheat.Strategy{Lie: {lie}, RefuseAudit: {lie, refuse}, WalkAway: {lie}}[tactic]...)
	m.alias.leavesAtAudit.Store(tactic == WalkAway)
	m.worked.Store(false)
	return m.alias.name, nil
}

func (m *market) admit(ctx context.Context, link *links.Link) error {
	m.links.Store(link.Name, link)
	return link.Copy(m.logs, m.sealed.Version).Place(ctx, replica.SupplyOf(m.sealed.Rows), func(replica.Step, *manifest.Table, int64) {})
}

const (
	marketRows  = 2000
	marketDraws = 500
)

var marketKey = manifest.Key("a simulation has nothing to hide")

func (m *market) Link(_ context.Context, _, name string) (*links.Link, error) {
	link, _ := m.links.Load(name)
	return link.(*links.Link), nil
}
func (m *market) Key(context.Context, string, string) (manifest.Key, error) { return marketKey, nil }
func (m *market) Online(context.Context) bool                               { return true }

func (m *market) close() {
	for _, server := range m.servers {
		server.Close()
	}
	if m.sealed != nil {
		m.sealed.Close()
	}
}

// open starts the providers, which share the engine, and publishes to them.
func (m *market) open(ctx context.Context, seed uint64) error {
	var csv bytes.Buffer
	if err := synthetic.Census(&csv, marketRows, seed); err != nil {
		return err
	}
	inputs, _, err := source.Files(fstest.MapFS{"census.csv": {Data: csv.Bytes()}}, "census.csv")
	if err != nil {
		return err
	}
	table, err := source.Read(ctx, source.Options{}, inputs...)
	if err != nil {
		return err
	}
	sealed, err := seal.New(m.store, marketKey, record.DatasetRef{Namespace: "market", Name: "census"},
		[]seal.Source{{Name: "census", Table: table}}, func(string, int64) {})
	if err != nil {
		return err
	}
	m.sealed = sealed
	_, err = sample.Draw(ctx, sealed.Version, sample.Sample{Capacity: marketDraws}, mathrand.New(mathrand.NewPCG(seed, 1)), sealed.Rows)
	if err = errors.Join(err, sealed.Save(ctx)); err != nil {
		return err
	}
	m.cheater = reference.NewCheater(seed, 0)
	if m.server, err = m.serve("learner", m.cheater); err != nil {
		return err
	}
	peer, err := m.serve(peerName, nil)
	if err != nil {
		return err
	}
	return m.admit(ctx, peer)
}

func (m *market) serve(name string, cheater *reference.Cheater) (*links.Link, error) {
	token := rand.Text()
	database := &reference.Database{Engine: m.engine, Cheater: cheater}
	server := httptest.NewServer((&server.Server{Database: database, Token: token}).Handler())
	m.servers = append(m.servers, server)
	config := provider.Config{Engine: provider.HTTP, Address: server.Listener.Addr().String(), TLS: provider.Disable, Token: token}
	return links.Open(name, "", config, provider.LoopbackOnly.Dial)
}
