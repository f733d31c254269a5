package simulation

import (
	"slices"

	"github.com/spotcheck-dev/spotcheck/internal/storage/ledger"
	"github.com/spotcheck-dev/spotcheck/internal/storage/record"
)

// cluster is what outlives a store: the contract's status, the Penalties, and the totals that they should show.
type cluster struct {
	memory ledger.ClusterView
	model  model
}

// dataset is the dataset's object.
type dataset struct {
	uid    int
	served record.View
}

// remember writes a statement to the status and the Penalties. now is the model of the disk that it was read from.
func (c *cluster) remember(s ledger.Statement, charged ledger.Digests, now model) {
	lost := slices.DeleteFunc(slices.Clone(c.memory.Fines), func(fine record.Fine) bool {
		return slices.ContainsFunc(s.Fines, func(held record.Fine) bool { return held.Penalty == fine.Penalty })
	})
	c.memory.Fines, c.memory.Resolutions = append(lost, s.Fines...), map[string]ledger.Resolution{}
	for _, fine := range c.memory.Fines {
		c.memory.Resolutions[fine.Penalty] = ledger.Open
	}
	c.model = c.model.finesOnly().with(now.finesOnly())
	if !c.memory.Exists {
		return
	}
	c.model = c.model.with(now)
	c.memory.Position, c.memory.SameObject, c.memory.Accounts, c.memory.Months = s.Position, true, s.Accounts, s.Months
	c.memory.Open, c.memory.OpenIsWhole, c.memory.Charged, c.memory.Epoch = nil, true, charged, s.Epoch
	for _, p := range s.Open {
		c.memory.Open = append(c.memory.Open, p.Commit.Query.ID())
	}
}

// withoutStatus is the cluster once the contract has been deleted, or made again. Its Penalties stay.
func (c cluster) withoutStatus(exists bool) cluster {
	memory := ledger.ClusterView{Exists: exists, Fines: c.memory.Fines, Resolutions: c.memory.Resolutions}
	if exists {
		memory.Dataset = data.Name
	}
	return cluster{memory, c.model.finesOnly()}
}

func (w *world) setCluster(c cluster) {
	w.cluster = c
	w.changes++
}
