package signed

import (
	"context"
	"slices"

	"github.com/spotcheck-dev/spotcheck/internal/dataset/manifest"
	"github.com/spotcheck-dev/spotcheck/internal/provider"
	"github.com/spotcheck-dev/spotcheck/internal/provider/attest"
	"github.com/spotcheck-dev/spotcheck/internal/provider/httpapi"
	"github.com/spotcheck-dev/spotcheck/internal/sql/value"
)

// Read is a provider's signature on rows that differ from its own holdings.
type Read struct {
	Note    attest.Note `json:"note"`
	Holding Holding     `json:"holding"`
	// Inclusions has an entry for each column that was read.
	Inclusions []attest.Inclusion `json:"inclusions"`
}

// ProveTampering asks for a signed read of the block that has an id. It returns nil if the block is as it should be.
// keep is given the rows, and returns them for a second reading.
func (p *Provider) ProveTampering(
	ctx context.Context, v *manifest.Version, t *manifest.Table, columns []int, id int64,
	keep func([]value.Column, value.Stream) (value.Stream, error),
) (*Read, error) {
	found, err := p.viewOf(ctx, v, t)
	if err != nil {
		return nil, err
	}
	block, _ := slices.BinarySearch(t.Ends, id)
	request := httpapi.ReadRequest{Query: provider.QueryID(ctx), Root: found.root, Block: min(block, len(t.Ends)-1), Columns: columns}
	proof := &Read{Holding: found.Holding}
	rows, err := keep(t.Bounded(columns), func(sink value.Sink) (err error) {
		proof.Note, err = p.notary.Read(ctx, request, value.Expect(t.Bounded(columns), sink))
		return err
	})
	if err != nil {
		p.tableOf(t).views.Remove(v.View()) // the provider may no longer know it
		return nil, err
	}
	said, err := attest.Open[attest.Read](proof.Note, p.key)
	isAsAsked := said.Root == request.Root && said.Query == request.Query && said.Block == request.Block && slices.Equal(said.Columns, columns)
	if err == nil && (!isAsAsked || said.First != t.FirstID(said.Block) || said.Last != t.Ends[said.Block]) {
		err = errOtherStatement
	}
	if err != nil {
		return nil, badSignature("a read", err)
	}
	want := attest.Expected{Snapshot: t.Snapshot}
	if t.MarksDeadRows {
		want.IsDead = func(id int64) bool { return !t.Shows(id) }
	}
	for _, at := range columns {
		inclusion := found.tree.Prove(at, said.Block)
		proof.Inclusions = append(proof.Inclusions, inclusion)
		want.Names, want.Digests = append(want.Names, t.Columns[at].Name), append(want.Digests, inclusion.Digest)
	}
	if contradiction, err := said.Contradicts(want, rows); contradiction == nil {
		return nil, err
	}
	return proof, nil
}
