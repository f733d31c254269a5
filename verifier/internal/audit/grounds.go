package audit

import (
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"io"
	"slices"
	"time"

	"github.com/spotcheck-dev/spotcheck/internal/dataset/links"
	"github.com/spotcheck-dev/spotcheck/internal/dataset/signed"
	"github.com/spotcheck-dev/spotcheck/internal/evidence"
	"github.com/spotcheck-dev/spotcheck/internal/provider/attest"
	"github.com/spotcheck-dev/spotcheck/internal/sql/compare"
	"github.com/spotcheck-dev/spotcheck/internal/sql/plan"
	"github.com/spotcheck-dev/spotcheck/internal/sql/value"
	"github.com/spotcheck-dev/spotcheck/internal/storage/record"
	"github.com/spotcheck-dev/spotcheck/internal/storage/store"
	"github.com/spotcheck-dev/spotcheck/internal/version"
)

// This file gathers what lets a stranger check a fine. A fine never waits for it: what cannot be had rests on the owner's word.

// IsSigned reports whether any party has signed its answer.
func (c *Case) IsSigned() bool {
	return slices.ContainsFunc(c.Parties, func(p *Party) bool { return p.Signed != nil })
}

// keptRead is a signed read as it is stored until the bundle is written.
type keptRead struct {
	signed.Read
	Rows record.Result `json:"rows"`
}

// secure comes before a tampering goes on record, since the table is then soon loaded again.
func (c *Case) secure(ctx context.Context, p *Party, link *links.Link, tampering *record.Tampering) error {
	at := slices.IndexFunc(c.Plan.Tables, func(use plan.TableUse) bool { return c.table(use).Name == tampering.Table })
	if at < 0 {
		return nil
	}
	use, q := c.Plan.Tables[at], c.Commit.Query
	if p.Signed != nil && link.Signer != nil {
		tampering.SignedRead = c.readSigned(ctx, link, use, tampering.FirstID)
	}
	return c.copyAt(link).SetAside(ctx, c.table(use), c.stateOf(p).Attempt.Loads, q.Contract, q.PenaltyName(p.Provider))
}

// readSigned returns the key of a keptRead, or "" if the provider does not sign rows that differ. It may cheat only now and then.
func (c *Case) readSigned(ctx context.Context, link *links.Link, use plan.TableUse, id int64) string {
	const tries = 8
	ctx, cancel := context.WithTimeout(ctx, c.Grace())
	defer cancel()
	var kept keptRead
	keep := func(columns []value.Column, rows value.Stream) (_ value.Stream, err error) {
		kept.Rows, err = c.Keeper.WithoutQuotas().Keep(ctx, &compare.Shape{Columns: columns}, rows)
		return c.rowsOf(ctx, kept.Rows), err
	}
	for range tries {
		if read, _ := link.Signer.ProveTampering(ctx, c.Version, c.table(use), use.Columns, id, keep); read != nil {
			key := c.Keeper.Folder + rand.Text()
			if kept.Read = *read; c.Store.Put(ctx, key, store.JSON(kept)) == nil {
				return key
			}
		}
	}
	return ""
}

// Grounds returns what a bundle needs beside a signed answer, and writes its columns. The error says why there is none.
func (c *Case) Grounds(ctx context.Context, a record.Answer, proof record.Proof, columns io.Writer) (*evidence.Grounds, error) {
	switch {
	case proof.Offence == record.AuditRefused:
		return nil, errors.New("the provider did not return them")
	case c.Version == nil:
		return nil, errors.New("there is no dataset, or it could not be opened")
	}
	g, err := c.holdingsOf(ctx, a)
	if err != nil {
		return nil, fmt.Errorf("the provider's holdings cannot be read: %w", err)
	}
	out := evidence.NewColumnsWriter(columns)
	if proof.Tampering != nil && proof.Tampering.SignedRead != "" {
		err = c.writeRead(ctx, g, proof.Tampering, out)
	} else {
		err = c.writeColumns(ctx, g, out)
	}
	g.Columns = out.Digest()
	return g, err
}

func (c *Case) holdingsOf(ctx context.Context, a record.Answer) (*evidence.Grounds, error) {
	g := &evidence.Grounds{Release: version.String()}
	said, _ := attest.Peek[attest.Answer](attest.Note(a.Signed.Note))
	if len(said.Roots) != len(c.Plan.Tables) {
		return nil, errors.New("the answer names other tables")
	}
	for i, use := range c.Plan.Tables {
		t := c.table(use)
		holding, err := signed.ReadHolding(ctx, c.Version, said.Roots[i], a.Signed.Key)
		if err != nil {
			return nil, err
		}
		held := evidence.SignedTable{Name: t.Name, Holding: holding, LastAdded: t.LastAdded, LastRemoved: t.LastRemoved}
		for _, column := range use.Columns {
			held.Salts = append(held.Salts, attest.ColumnSalt(signed.SaltOf(c.Version, t), column))
		}
		g.Tables = append(g.Tables, held)
	}
	if link, err := c.link(ctx, a.Provider); err == nil && link.Signer != nil && link.Signer.Key().String() == a.Signed.Key {
		limited, cancel := context.WithTimeout(ctx, time.Second)
		defer cancel()
		g.Terms, _ = link.Signer.Agreed(limited, signed.TermsOf(c.Commit.Query.Contract, a.Provider, &c.Commit.Terms))
	}
	return g, nil
}

func (c *Case) writeRead(ctx context.Context, g *evidence.Grounds, tampering *record.Tampering, out *evidence.ColumnsWriter) error {
	kept, err := store.Read[keptRead](ctx, c.Store, tampering.SignedRead)
	if err != nil {
		return err
	}
	g.Read, g.ReadOf = &kept.Read, slices.IndexFunc(g.Tables, func(t evidence.SignedTable) bool { return t.Name == tampering.Table })
	if err := out.Deaths(g.ReadOf, c.Version.Table(tampering.Table).Deaths()); err != nil {
		return err
	}
	return out.Read(g.ReadOf, c.rowsOf(ctx, kept.Rows))
}

func (c *Case) writeColumns(ctx context.Context, g *evidence.Grounds, out *evidence.ColumnsWriter) error {
	if err := c.gatherRows(ctx); err != nil {
		return err
	}
	for i, use := range c.Plan.Tables {
		t, found := c.table(use), attest.Tree{}
		if err := out.Deaths(i, t.Deaths()); err != nil {
			return err
		}
		for block, last := range t.Ends {
			cells, err := c.copy.blocks[i].read(block)
			if err == nil {
				err = out.Block(i, last, cells)
			}
			if err != nil {
				return err
			}
			found.Append(attest.BlockOf(last, cells))
		}
		for at, column := range use.Columns {
			if attest.ColumnLeaf(g.Tables[i].Salts[at], found.ColumnRoot(at)) != g.Tables[i].Leaves[column] {
				return errors.New("some dead rows have been erased since the provider signed for them")
			}
		}
	}
	return nil
}

// gatherRows completes the local copy from wherever it can. The conviction may have needed no rows, or have come before a restart.
func (c *Case) gatherRows(ctx context.Context) error {
	const slowestRowsPerSecond = 10_000
	c.startCopy()
	ctx, cancel := context.WithTimeout(ctx, 2*c.Grace()+time.Duration(c.copy.total/slowestRowsPerSecond)*time.Second)
	defer cancel()
	_ = c.readChanges(ctx) // any copy may have those rows too
	names := c.Commit.Terms.Providers
	if auditor := c.Commit.Terms.Auditor; auditor != "" {
		names = append([]string{auditor}, names...)
	}
	clear(c.notBefore)
	for _, name := range names {
		if link, err := c.link(ctx, name); err == nil && !c.copy.broken {
			_ = c.fillFrom(ctx, link, c.Version) // the next may have what this one lacks
		}
	}
	if c.copy.missing > 0 || c.copy.broken {
		return errors.New("no copy would give them whole")
	}
	return nil
}
