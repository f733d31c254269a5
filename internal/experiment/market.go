package experiment

import (
	"bytes"
	"context"
	"crypto/rand"
	"errors"
	mathrand "math/rand/v2"
	"net/http/httptest"
	"testing/fstest"

	"github.com/spotcheck-dev/spotcheck/internal/dataset"
	"github.com/spotcheck-dev/spotcheck/internal/engine"
	"github.com/spotcheck-dev/spotcheck/internal/links"
	"github.com/spotcheck-dev/spotcheck/internal/provider"
	"github.com/spotcheck-dev/spotcheck/internal/refprovider"
	"github.com/spotcheck-dev/spotcheck/internal/source"
	"github.com/spotcheck-dev/spotcheck/internal/store"
	"github.com/spotcheck-dev/spotcheck/internal/synthetic"
)

// The two providers of a market.
const (
	learnerName = "learner"
	peerName    = "peer"
)

// market is a small synthetic table at two reference providers on loopback. It is a links.Directory.
type market struct {
	store   store.Store
	engine  *engine.Engine
	version dataset.Ref
	links   map[string]*links.Link
	cheater *refprovider.Cheater
	servers []*httptest.Server
}

const (
	marketRows  = 2000
	marketDraws = 500
)

var marketKey = dataset.Key("a simulation has nothing to hide")

func (m *market) Link(_ context.Context, _, name string) (*links.Link, error) {
	return m.links[name], nil
}
func (m *market) Key(context.Context, string, string) (dataset.Key, error) { return marketKey, nil }
func (m *market) Online(context.Context) bool                              { return true }

func (m *market) close() {
	for _, server := range m.servers {
		server.Close()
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
	sealed, err := dataset.Seal(m.store, marketKey, dataset.Ref{Namespace: "market", Name: "census"}, []dataset.Source{{Name: "census", Table: table}}, func(string, int64) {})
	if err != nil {
		return err
	}
	defer sealed.Close()
	_, err = sealed.Draw(ctx, dataset.Sample{Capacity: marketDraws}, mathrand.New(mathrand.NewPCG(seed, 1)), sealed.Rows)
	if err = errors.Join(err, sealed.Save(ctx)); err != nil {
		return err
	}
	m.version, m.links, m.cheater = sealed.Ref, map[string]*links.Link{}, refprovider.NewCheater(seed, 0)
	for name, cheater := range map[string]*refprovider.Cheater{learnerName: m.cheater, peerName: nil} {
		token := rand.Text()
		server := httptest.NewServer((&refprovider.Server{Engine: m.engine, Token: token, Cheater: cheater}).Handler())
		m.servers = append(m.servers, server)
		link, err := links.Open(name, "", provider.Config{Engine: provider.HTTP, Address: server.Listener.Addr().String(), TLS: provider.Disable, Token: token}, provider.Guard{}.Dial)
		if err != nil {
			return err
		}
		m.links[name] = link
		if err := sealed.Place(ctx, dataset.Placement{Provider: name, Target: link.Target}, link, sealed.Rows, func(dataset.Step, *dataset.Table, int64) {}); err != nil {
			return err
		}
	}
	return nil
}
