// Package audit reads signed rows and works out the right answer. It decides nothing about blame: it tells the protocol what happened.
//
// It may import api/reasons, classify, evaluator, protocol, task, worker, and the packages under dataset, provider, sql and storage.
package audit

import (
	"context"
	"slices"
	"time"

	"github.com/spotcheck-dev/spotcheck/internal/dataset/links"
	"github.com/spotcheck-dev/spotcheck/internal/dataset/manifest"
	"github.com/spotcheck-dev/spotcheck/internal/dataset/replica"
	"github.com/spotcheck-dev/spotcheck/internal/dataset/scan"
	"github.com/spotcheck-dev/spotcheck/internal/evaluator"
	"github.com/spotcheck-dev/spotcheck/internal/protocol"
	"github.com/spotcheck-dev/spotcheck/internal/sql/plan"
	"github.com/spotcheck-dev/spotcheck/internal/storage/record"
	"github.com/spotcheck-dev/spotcheck/internal/storage/results"
	"github.com/spotcheck-dev/spotcheck/internal/storage/statelog"
	"github.com/spotcheck-dev/spotcheck/internal/storage/store"
)

// Case is the rows of an audit in progress. Its methods can be called again after an error, and go on from where they were.
type Case struct {
	Commit    *record.Commit
	Plan      *plan.Plan
	Version   *manifest.Version
	Directory links.Directory
	Evaluator evaluator.Evaluator
	Store     store.Store
	Logs      *statelog.Logs
	Keeper    results.Keeper
	// Cache may be nil.
	Cache *Cache
	Host

	Parties []*Party
	// Rows counts the rows authenticated.
	Rows int64

	copy *localCopy
	// endRead, if set, lets the audits that wait for the same rows go on.
	endRead func()
	// notBefore says when each copy that nobody owes may be tried again.
	notBefore map[protocol.CopyKey]time.Time
	// undecided is set once the two evaluations have differed.
	undecided bool
	// auditorFails is set once the auditor has failed to answer, in time or at all. The providers' signed rows must then do.
	auditorFails bool
	// unfinished is set once the answer has proved to be past the limits. failed has the first evaluation's error, if it would recur.
	unfinished *UnfinishedError
	failed     error
	// tooLarge is set once the rows alone have filled the scratch space. They are still owed, so they are read again, but not kept.
	tooLarge error
}

// Host is what an audit needs of the verifier that runs it.
type Host interface {
	// Admit waits for a turn to read from a provider.
	Admit(ctx context.Context, provider string) (release func(), err error)
	// Record puts a change to the case on record, and Current returns the case as it then is.
	Record(context.Context, protocol.Change) error
	Current() *protocol.Case
	// Report shows progress to whoever is waiting.
	Report(message string)
	// MakeWay may pause, so that queries get the processor. worked is how long the audit has run since the last call.
	MakeWay(ctx context.Context, worked time.Duration)
}

// Party is a provider's answer, and how far its rows have been read.
type Party struct {
	record.Answer
	scans []*scan.Scan
	// silences counts the attempts that were ended because nothing came.
	silences int
}

func (c *Case) id() record.ID { return c.Commit.Query.ID() }

func (c *Case) stateOf(p *Party) *protocol.Party { return c.Current().Party(p.Provider) }

func (c *Case) unsettled() []*Party {
	return slices.DeleteFunc(slices.Clone(c.Parties), func(p *Party) bool { return c.stateOf(p).Settled() })
}

// Close frees the case's rows.
func (c *Case) Close() {
	c.LetOthersRead()
	c.dropCopy()
}

// LetOthersRead ends the wait of the audits that need the same rows as this one.
func (c *Case) LetOthersRead() {
	if c.endRead != nil {
		c.endRead()
	}
}

func (c *Case) link(ctx context.Context, provider string) (*links.Link, error) {
	return c.Directory.Link(ctx, c.Commit.Query.Contract.Namespace, provider)
}

func (c *Case) copyAt(link *links.Link) replica.Tracked { return link.Copy(c.Logs, c.Version) }

func (c *Case) state(ctx context.Context) (protocol.State, error) {
	return c.Logs.Of(c.Version.Namespace).Recent(ctx)
}

// inService returns the link to a provider only if the copy that it now leads to may be asked.
func (c *Case) inService(ctx context.Context, provider string) (*links.Link, error) {
	link, err := c.link(ctx, provider)
	if err != nil {
		return nil, err
	}
	s, err := c.state(ctx)
	if err != nil {
		return nil, err
	}
	if refusal := s.Copy(c.copyAt(link).Key).Refusal(c.Version.Snapshot.Number); refusal != nil {
		return nil, refusal
	}
	return link, nil
}

func (c *Case) table(use plan.TableUse) *manifest.Table { return c.Version.Table(use.Name.Name) }
