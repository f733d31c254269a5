// Package audit proves answers right or wrong from signed rows.
//
// It keeps two questions apart. Is the audit still owed? It is until it is served or fined, whoever is at fault. Can the provider be
// fined for a failure? Only if a fault on the owner's side is ruled out, which blame.go decides. Any other failure is returned as an
// error, and convicts nobody.
//
// It may import api/reasons, task, and the packages under dataset, provider, sql and storage.
package audit

import (
	"context"
	"time"

	"github.com/spotcheck-dev/spotcheck/internal/dataset/links"
	"github.com/spotcheck-dev/spotcheck/internal/dataset/manifest"
	"github.com/spotcheck-dev/spotcheck/internal/dataset/replica"
	"github.com/spotcheck-dev/spotcheck/internal/dataset/scan"
	"github.com/spotcheck-dev/spotcheck/internal/sql/duckdb"
	"github.com/spotcheck-dev/spotcheck/internal/sql/plan"
	"github.com/spotcheck-dev/spotcheck/internal/storage/record"
	"github.com/spotcheck-dev/spotcheck/internal/storage/results"
	"github.com/spotcheck-dev/spotcheck/internal/storage/store"
)

// Case is an audit in progress. Its methods can be called again after an error, and go on from where they were.
type Case struct {
	Commit    *record.Commit
	Plan      *plan.Plan
	Version   *manifest.Version
	Directory links.Directory
	Engine    *duckdb.Engine
	Store     store.Store
	Keeper    results.Keeper
	// Cache may be nil.
	Cache *Cache
	// Started is when this process started.
	Started time.Time
	Host

	Parties []*Party
	// Right is the right answer, once that is known. Rows counts the rows authenticated.
	Right *record.Result
	Rows  int64
	// Cached is set if the parties were cleared by rows that an earlier audit authenticated.
	Cached bool

	copy *localCopy
	// undecided is set once the two evaluations have differed.
	undecided error
}

// Host is what an audit needs of the verifier that runs it.
type Host interface {
	// Admit waits for a turn to read from a provider.
	Admit(ctx context.Context, provider string) (release func(), err error)
	// AdmitToEngine waits for a turn to compute an answer.
	AdmitToEngine(ctx context.Context) (release func(), err error)
	// Save puts on record what the audit has learnt.
	Save(ctx context.Context) error
	// SaveClockStop is Save, and also records why the audit cannot go on. A nil why clears that.
	SaveClockStop(ctx context.Context, why error) error
	// Report shows progress to whoever is waiting.
	Report(message string)
	// Contained says that a provider is now contained, and why. An empty problem says that it no longer is.
	Contained(provider, problem string)
	// Spoiled says that a provider's copy is out of service.
	Spoiled(provider, problem string)
}

// Party is a provider whose answer is at stake.
type Party struct {
	record.Answer
	record.Findings

	// shown is set once the provider has returned all the rows that it was asked for.
	shown bool
	scans []*scan.Scan
	clock *clock
}

// Settled reports whether there is nothing more to learn of the party.
func (p *Party) Settled() bool { return p.Proof != nil || p.Cleared }

func (c *Case) unsettled() (parties []*Party) {
	for _, p := range c.Parties {
		if !p.Settled() {
			parties = append(parties, p)
		}
	}
	return parties
}

// Close frees the case's rows.
func (c *Case) Close() {
	if c.copy != nil {
		c.copy.Close()
	}
}

func (c *Case) link(ctx context.Context, provider string) (*links.Link, error) {
	return c.Directory.Link(ctx, c.Commit.Query.Contract.Namespace, provider)
}

// inService returns the link to a provider only if the copy that it now leads to is in service.
func (c *Case) inService(ctx context.Context, provider string) (*links.Link, error) {
	link, err := c.link(ctx, provider)
	if err != nil {
		return nil, err
	}
	placed, err := replica.InService(ctx, c.Store, c.Version.DatasetRef, link.Placement())
	if err != nil {
		return nil, err
	}
	if !placed {
		return nil, c.notPublished(link)
	}
	return link, replica.RequireReturned(ctx, c.Store, c.Version.View(), link.Placement())
}

func (c *Case) table(use plan.TableUse) *manifest.Table { return c.Version.Table(use.Name.Name) }

// attempt records that a party's rows are about to be read, so that a read which crashes the process is noticed after the restart.
func (c *Case) attempt(ctx context.Context, p *Party) (ended func(), err error) {
	before := p.Unfinished
	p.Unfinished++
	if err := c.Save(ctx); err != nil {
		p.Unfinished = before
		return nil, err
	}
	return func() { p.Unfinished = 0 }, nil
}

// convictOnRows convicts a party for forged or missing rows, and takes its copy out of service.
func (c *Case) convictOnRows(ctx context.Context, p *Party, target string, t *record.Tampering) error {
	offence := record.ForgedRows
	if t.Missing {
		offence = record.MissingRows
	}
	p.Proof, p.TamperedAt = &record.Proof{Offence: offence, Message: t.Error(), Tampering: t}, target
	return c.SpoilTampered(ctx)
}

// SpoilTampered takes out of service each copy that a party was convicted for. It saves the proof first, because loading the copy
// again overwrites the altered rows.
func (c *Case) SpoilTampered(ctx context.Context) error {
	for _, p := range c.Parties {
		if p.TamperedAt == "" {
			continue
		}
		if err := c.Save(ctx); err != nil {
			return err
		}
		if err := c.spoil(ctx, replica.Placement{Provider: p.Provider, Target: p.TamperedAt}, p.Proof.Message); err != nil {
			return err
		}
		p.TamperedAt = ""
	}
	return nil
}

func (c *Case) spoil(ctx context.Context, at replica.Placement, problem string) error {
	if err := replica.Spoil(ctx, c.Store, *c.Commit.Terms.Dataset, at, problem); err != nil {
		return err
	}
	c.Spoiled(at.Provider, problem)
	return nil
}
