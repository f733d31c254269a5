package signed

import (
	"cmp"
	"context"
	"crypto/hmac"
	"encoding/hex"
	"errors"
	"fmt"
	"sync/atomic"

	lru "github.com/hashicorp/golang-lru/v2"

	"github.com/spotcheck-dev/spotcheck/api/reasons"
	"github.com/spotcheck-dev/spotcheck/internal/dataset/manifest"
	"github.com/spotcheck-dev/spotcheck/internal/dataset/scan"
	"github.com/spotcheck-dev/spotcheck/internal/provider"
	"github.com/spotcheck-dev/spotcheck/internal/provider/attest"
	"github.com/spotcheck-dev/spotcheck/internal/provider/httpapi"
	"github.com/spotcheck-dev/spotcheck/internal/sql/plan"
	"github.com/spotcheck-dev/spotcheck/internal/storage/record"
	"github.com/spotcheck-dev/spotcheck/internal/storage/store"
)

// The manifest has only keyed digests. So the provider sends the public ones, and the owner checks each against the manifest.

// Holding is a provider's signature on a table at a snapshot, and what is needed to check one column against it.
type Holding struct {
	Note attest.Note `json:"note"`
	// Leaves has one for each of the table's columns.
	Leaves []attest.Hash `json:"leaves"`
	Blocks int           `json:"blocks"`
	Deaths attest.Hash   `json:"deaths"`
}

// view is a Holding that has been checked.
type view struct {
	Holding
	root attest.Hash
	tree attest.Tree
	// isStored is set once the version's folder has the Holding.
	isStored atomic.Bool
}

// table has the public digests that have been checked so far, so that a new snapshot costs only its new blocks.
type table struct {
	views *lru.Cache[record.View, *view]
	// busy is held while the provider is asked. It guards the rest.
	busy   chan struct{}
	tree   attest.Tree
	deaths attest.Deaths
	// erased is the ErasedThrough that tree's digests are of.
	erased int64
}

func (p *Provider) tableOf(t *manifest.Table) *table {
	if known, ok := p.tables.Get(t.Remote.Name); ok {
		return known
	}
	views, _ := lru.New[record.View, *view](16) // the size is positive
	fresh := &table{views: views, busy: make(chan struct{}, 1)}
	known, _, _ := p.tables.PeekOrAdd(t.Remote.Name, fresh)
	return cmp.Or(known, fresh)
}

// SaltOf returns the salt of a table's leaves.
func SaltOf(v *manifest.Version, t *manifest.Table) attest.Hash {
	return attest.Hash(v.Key().Derive("holdings", t.Remote.Name))
}

// OutlineOf returns what a root covers of a table.
func OutlineOf(t plan.Table, blocks int, deaths attest.Hash) attest.Outline {
	return attest.Outline{
		Table: t.Remote.Name, Columns: attest.Schema(t.Columns), Snapshot: t.Snapshot, Rows: t.Rows, Blocks: blocks,
		MarksDeaths: t.MarksDeadRows, Deaths: deaths,
	}
}

// RequireHolding has the provider sign for a table, even if it has before. If it holds something else, that is a *record.Tampering.
func (p *Provider) RequireHolding(ctx context.Context, v *manifest.Version, t *manifest.Table) error {
	p.tableOf(t).views.Remove(v.View())
	_, err := p.viewOf(ctx, v, t)
	return err
}

func (p *Provider) viewOf(ctx context.Context, v *manifest.Version, t *manifest.Table) (*view, error) {
	known := p.tableOf(t)
	if found, ok := known.views.Get(v.View()); ok {
		return found, nil
	}
	select {
	case known.busy <- struct{}{}:
		defer func() { <-known.busy }()
	case <-ctx.Done():
		return nil, context.Cause(ctx)
	}
	if found, ok := known.views.Get(v.View()); ok {
		return found, nil
	}
	found, err := p.ask(ctx, known, v, t, t)
	if errors.As(err, new(*record.Tampering)) || provider.CodeOf(err) == httpapi.Stale {
		found, err = p.askAfresh(ctx, known, v, t)
	}
	if err == nil {
		known.views.Add(v.View(), found)
	}
	return found, err
}

// askAfresh asks for every block. The provider may have lost its digests, or have had an erasure that a later snapshot records.
func (p *Provider) askAfresh(ctx context.Context, known *table, v *manifest.Version, t *manifest.Table) (*view, error) {
	newest := t
	if v.History != nil {
		head, err := v.History.Newest(ctx)
		if err != nil {
			return nil, err
		}
		newest = head.Table(t.Name)
	}
	known.tree, known.deaths, known.erased = attest.Tree{}, attest.Deaths{}, 0
	return p.ask(ctx, known, v, t, newest)
}

// ask gets a table's holdings. newest is the same table, at the snapshot whose digests the blocks must have.
func (p *Provider) ask(ctx context.Context, known *table, v *manifest.Version, t, newest *manifest.Table) (*view, error) {
	if newest.ErasedThrough > known.erased {
		known.tree, known.erased = attest.Tree{}, newest.ErasedThrough
	}
	if known.erased > t.Snapshot {
		return nil, &reasons.Error{Reason: reasons.SnapshotErased, Message: fmt.Sprintf("rows of snapshot %d have been erased", t.Snapshot)}
	}
	have, salt := min(len(known.tree.Blocks()), len(t.Ends)), SaltOf(v, t)
	reply, err := p.notary.Holdings(ctx, t.Remote.Name, httpapi.HoldingsRequest{
		Columns: t.Columns, MarksDeaths: t.MarksDeadRows, Snapshot: t.Snapshot, Erased: known.erased, Salt: salt,
		Known: have, After: known.tree.EndOf(have), Ends: t.Ends[have:],
	})
	differs := &record.Tampering{Table: t.Name, FirstID: 1, LastID: t.Rows, Problem: "it signs for other rows than were published"}
	switch code := provider.CodeOf(err); {
	case code == httpapi.Behind:
		return nil, scan.ErrBehind
	case code == httpapi.Damaged:
		differs.Problem = "it will not sign for them: " + err.Error()
		return nil, differs
	case err != nil:
		return nil, err
	}
	said, err := attest.Open[attest.Holdings](reply.Note, p.key)
	if err != nil {
		return nil, badSignature("its holdings", err)
	}
	if len(reply.Blocks) != len(t.Ends)-have {
		return nil, differs
	}
	for i, block := range reply.Blocks {
		if !isPublished(v, newest, have+i, block) {
			return nil, differs
		}
		known.tree.Append(block)
	}
	known.deaths.Add(t.DeathsIn(known.deaths.Through(), t.Snapshot))
	found := &view{tree: known.tree.Prefix(len(t.Ends))}
	found.Holding = Holding{Note: reply.Note, Leaves: found.tree.Leaves(salt), Blocks: len(t.Ends), Deaths: known.deaths.At(t.Snapshot)}
	found.root = OutlineOf(t.Table, found.Blocks, found.Deaths).Root(found.Leaves)
	if said == (attest.Holdings{Table: t.Remote.Name, Snapshot: t.Snapshot, Root: found.root}) {
		return found, nil
	} else if t.Snapshot > 0 && isBehindInDeaths(known, t, found, said) {
		return nil, scan.ErrBehind
	}
	return nil, differs
}

// isBehindInDeaths reports whether a root is that of a copy which has every row, and lacks the last changes that only removed some.
func isBehindInDeaths(known *table, t *manifest.Table, found *view, said attest.Holdings) bool {
	const mostChanges = 1000
	deaths := t.Deaths()
	for range mostChanges {
		if len(deaths) == 0 {
			break
		}
		before := deaths[len(deaths)-1].Snapshot - 1
		if deaths = t.DeathsIn(0, before); said.Root == OutlineOf(t.Table, found.Blocks, known.deaths.At(before)).Root(found.Leaves) {
			return true
		}
	}
	return false
}

func isPublished(v *manifest.Version, t *manifest.Table, at int, block attest.Block) bool {
	isSame := block.Last == t.Ends[at] && len(block.Digests) == len(t.Columns)
	for column := 0; isSame && column < len(t.Columns); column++ {
		isSame = hmac.Equal(v.BlockDigest(t, column, at, block.Digests[column][:]), t.Digest(column, at))
	}
	return isSame
}

func holdingKey(version record.DatasetRef, root attest.Hash, publicKey string) string {
	digest := attest.Sum(root.String() + publicKey)
	return manifest.Folder(version) + "holdings/" + hex.EncodeToString(digest[:16])
}

// store keeps a holding for as long as its version, since a fine for an answer that names it may come much later.
func (p *Provider) store(ctx context.Context, v *manifest.Version, found *view) error {
	if found.isStored.Load() {
		return nil
	}
	err := v.Store().Put(ctx, holdingKey(v.DatasetRef, found.root, p.key.String()), store.JSON(found.Holding))
	found.isStored.Store(err == nil)
	return err
}

// ReadHolding returns the holding that an answer named by its root.
func ReadHolding(ctx context.Context, v *manifest.Version, root attest.Hash, publicKey string) (Holding, error) {
	return store.Read[Holding](ctx, v.Store(), holdingKey(v.DatasetRef, root, publicKey))
}
