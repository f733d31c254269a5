package audit

import (
	"context"
	"errors"
	"slices"
	"time"

	"github.com/spotcheck-dev/spotcheck/internal/dataset/history"
	"github.com/spotcheck-dev/spotcheck/internal/dataset/links"
	"github.com/spotcheck-dev/spotcheck/internal/dataset/manifest"
	"github.com/spotcheck-dev/spotcheck/internal/dataset/scan"
	"github.com/spotcheck-dev/spotcheck/internal/protocol"
	"github.com/spotcheck-dev/spotcheck/internal/sql/value"
	"github.com/spotcheck-dev/spotcheck/internal/storage/record"
)

// An audit needs the right answer, from anywhere. Rows that a party does not give come from the store's changes, or from other copies.

// readElsewhere fills the gaps in the local copy, as far as it can. Nobody owes these reads, so they bring no fine.
// A copy that turns out to be altered is taken out of service.
func (c *Case) readElsewhere(ctx context.Context) error {
	if err := c.readChanges(ctx); err != nil || c.copy.missing == 0 {
		return err
	}
	s, err := c.state(ctx)
	if err != nil {
		return err
	}
	// In a full audit the parties have just been asked.
	spoiledToo, partiesToo := c.Current().OfSpoiledCopy, c.Current().OfSpoiledCopy || c.Current().Method != record.FullAudit
	for _, link := range c.links(ctx) {
		at := c.copyAt(link)
		if held := s.Copy(at.Key); !held.Accepted || held.NeedsReload() && !spoiledToo || c.Current().Party(link.Name) != nil && !partiesToo {
			continue
		}
		err := c.fillFrom(ctx, link, c.Version)
		if c.copy.broken {
			return err
		}
		if tampering, ok := errors.AsType[*record.Tampering](err); ok && s.Proven(at.Key, link.Login) {
			_ = at.Spoil(ctx, tampering) // its own next audit will find the same
		}
	}
	return c.readSuccessor(ctx, s)
}

// readSuccessor tries the copies of the dataset's current version, if that is another. Where the source has not changed, or has only
// grown, they have the same rows under the same ids. Each block is checked against this version's digest, as ever.
func (c *Case) readSuccessor(ctx context.Context, s protocol.State) error {
	if c.copy.missing == 0 {
		return nil
	}
	ref := c.Version.DatasetRef
	current, err := manifest.ReadCurrent(ctx, c.Store, ref)
	if ref.Version = current.Version; err != nil || ref == c.Version.DatasetRef {
		return err
	}
	for _, link := range c.links(ctx) {
		if s.Copy(link.Placement().Key(ref)).Status != protocol.Serving {
			continue
		}
		if successor, err := manifest.Open(ctx, c.Store, c.Version.Key(), ref); err == nil { // it may have another key
			if err := c.fillFrom(ctx, link, successor); c.copy.broken {
				return err
			}
		}
	}
	return nil
}

// links returns the links to those of the contract's providers that still exist.
func (c *Case) links(ctx context.Context) (all []*links.Link) {
	for _, name := range c.Commit.Terms.Providers {
		if link, err := c.link(ctx, name); err == nil {
			all = append(all, link)
		}
	}
	return all
}

// fillFrom reads the blocks that the local copy lacks from a provider's tables of a version.
func (c *Case) fillFrom(ctx context.Context, link *links.Link, of *manifest.Version) error {
	key, began := link.Placement().Key(of.DatasetRef), time.Now()
	if c.copy.missing == 0 || began.Before(c.notBefore[key]) {
		return nil
	}
	scans := make([]*scan.Scan, len(c.Plan.Tables))
	for i, use := range c.Plan.Tables {
		t, there := *c.table(use), of.Table(use.Name.Name)
		if there == nil {
			return nil
		}
		t.Remote = there.Remote
		scans[i] = scan.New(c.Version, &t, slices.Clone(use.Columns)).Lacking(c.copy.have[i])
	}
	_, err := c.timedRead(ctx, c.Grace(), func(ctx context.Context, progress func()) error {
		release, err := c.Admit(ctx, link.Name)
		if err != nil {
			return err
		}
		defer release()
		return c.read(ctx, link, scans, progress)
	})
	// No party's clock runs meanwhile, so a copy that keeps failing may take only a small share of the time.
	c.notBefore[key] = time.Now().Add(10 * time.Since(began))
	return err
}

// readChanges takes from the store the rows that changes have added, if the local copy lacks them and the store still has them.
func (c *Case) readChanges(ctx context.Context) error {
	for i, use := range c.Plan.Tables {
		t := c.table(use)
		lacking := slices.IndexFunc(t.Ends, func(end int64) bool { return end > t.Rows-t.Added && !c.copy.have[i].Has(end) })
		if lacking < 0 {
			continue
		}
		kept := append(slices.Clone(use.Columns), len(t.Columns))
		err := c.extend(i, func(sink value.Sink) error {
			return c.Version.History.RowsAfter(ctx, t, t.FirstID(lacking)-1)(func(row value.Row) error {
				c.Rows++
				return sink(row.Pick(kept))
			})
		})
		if err != nil && !errors.Is(err, history.ErrTooFarBehind) {
			return err
		}
	}
	return nil
}
