// Package audit proves answers right or wrong from signed rows.
//
// It convicts only on what a provider itself sent, or withheld while the owner was trying.
// Any other failure is returned as an error, and convicts nobody.
package audit

import (
	"context"
	"fmt"

	"github.com/spotcheck-dev/spotcheck/internal/dataset"
	"github.com/spotcheck-dev/spotcheck/internal/engine"
	"github.com/spotcheck-dev/spotcheck/internal/evidence"
	"github.com/spotcheck-dev/spotcheck/internal/links"
	"github.com/spotcheck-dev/spotcheck/internal/portable"
	"github.com/spotcheck-dev/spotcheck/internal/record"
	"github.com/spotcheck-dev/spotcheck/internal/results"
	"github.com/spotcheck-dev/spotcheck/internal/store"
)

// Case is an audit in progress. Its methods can be called again after an error, and go on from where they were.
type Case struct {
	Commit    *record.Commit
	Plan      *portable.Plan
	Version   *dataset.Version
	Directory links.Directory
	Engine    *engine.Engine
	Store     store.Store
	Keeper    results.Keeper
	// Admit waits for a turn to read from a provider.
	Admit func(ctx context.Context, provider string) (leave func(), err error)
	// Report tells of progress, and Contained of a change in a provider's containment.
	Report    func(message string)
	Contained func(provider string)

	Parties []*Party
	// Right is the right answer, once that is known. Rows counts the rows authenticated.
	Right *record.Result
	Rows  int64

	copy *localCopy
}

// Party is a provider whose answer is at stake.
type Party struct {
	record.Answer
	// Proof is set once it is convicted.
	Proof *evidence.Proof
	// Cleared is set once its answer is proved right, and it has shown what it was asked for.
	Cleared bool

	shown bool
	scans []*dataset.Scan
	clock *clock
}

// Settled reports whether there is nothing more to learn of the party.
func (p *Party) Settled() bool { return p.Proof != nil || p.Cleared }

// Close frees the case's rows.
func (c *Case) Close() {
	if c.copy != nil {
		c.copy.session.Close()
	}
}

func (c *Case) namespace() string { return c.Commit.Query.Contract.Namespace }

// holder returns the link to a provider only if the database that it now leads to once returned the whole version.
func (c *Case) holder(ctx context.Context, name string) (*links.Link, error) {
	link, err := c.Directory.Link(ctx, c.namespace(), name)
	if err != nil {
		return nil, err
	}
	if placed, err := c.Version.Placed(ctx, c.Store, name, link.Target); err != nil {
		return nil, err
	} else if !placed {
		return nil, fmt.Errorf("version %s of dataset %s is not published to %s at its present address", c.Version.Version, c.Version.Name, name)
	}
	return link, nil
}

func (c *Case) table(use portable.TableUse) *dataset.Table { return c.Version.Table(use.Name.Name) }

func tampered(t *dataset.Tampering) *evidence.Proof {
	if t.Missing {
		return &evidence.Proof{Offence: record.MissingRows, Message: t.Error(), Tampering: t}
	}
	return &evidence.Proof{Offence: record.ForgedRows, Message: t.Error(), Tampering: t}
}
