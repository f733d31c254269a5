package simulation

import (
	"cmp"
	"slices"
	"time"

	"github.com/spotcheck-dev/spotcheck/internal/protocol"
	"github.com/spotcheck-dev/spotcheck/internal/storage/record"
)

// This file is how each history ends: the owner mends its side, the cheat may hold out, and then everyone makes amends.

// mendOwner leaves two managers that will not die, on a store that has been accepted, and nothing else wrong on the owner's side.
func (w *world) mendOwner() {
	w.fixOwnerFaults()
	for _, m := range w.managers {
		m.writesLeft = -1
	}
	w.await(time.Minute, func() bool {
		return !slices.ContainsFunc(w.managers, func(m *manager) bool { return !m.dead && (m.isFrozen() || m != w.leader && m != w.replica) })
	})
	w.replaceDead()
	w.acceptStore()
}

// isInDoubt reports whether the owner has done something since an answer that makes a login prove itself again.
func (w *world) isInDoubt(c *record.Commit, provider string) bool {
	_, answered := c.Asked()
	// The answer may have been admitted on a state that was late, by a manager that was then frozen.
	since := answered.Add(-3 * time.Second)
	if !w.managerNamed(c.Committer).frozenUntil.IsZero() {
		since = since.Add(-time.Minute)
	}
	return w.doubted.After(since) || w.edited[provider].After(since)
}

// holdOut has the cheat answer once more, and then serve no audit. It must be convicted in time, in each case that needs its rows.
func (w *world) holdOut() {
	s := w.sites[cheat]
	s.conduct, s.refusesLoads, s.lie = pick(w.rng, refuses, hangs), true, pick(w.rng, truth, alters)
	w.tell("the cheat %s, and holds out: it %s", s.lie, s.conduct)
	first := w.asked + 1
	w.ask(pick(w.rng, w.leader, w.replica), true, record.AlwaysAudit)
	w.settle(300 * time.Millisecond)
	drops := w.rng.IntN(2) == 0
	if drops {
		w.tell("  it drops its tables")
		s.dropAll()
		s.conduct = serves
	}
	if w.rng.IntN(3) == 0 {
		w.pickManager().kill()
		w.settle(time.Second)
	}
	owed := slices.DeleteFunc(w.disk.pending(), func(c *record.Commit) bool {
		return c.Answer.Provider != cheat || c.Terms.Auditor != "" || w.isInDoubt(c, cheat) || w.isOrphan(c)
	})
	isOpen := func(c *record.Commit) bool {
		state := w.disk.states[c.Query.ID()]
		return w.disk.cases[c.Query.ID()].Receipt == nil && (state == nil || !state.Party(cheat).Settled())
	}
	// A case may wait for a lease, a pause and the silence of a check. Only two read from a provider at once.
	limit := 2*protocol.Lease + time.Duration(1+len(w.disk.pending())/2)*5*auditDeadline
	w.await(limit, func() bool { return !slices.ContainsFunc(owed, isOpen) })
	for _, c := range owed {
		r := w.disk.cases[c.Query.ID()].Receipt
		switch {
		case w.isInDoubt(c, cheat):
		case isOpen(c):
			w.fail("promise 2: the cheat has refused the audit of %s for %s, and is not fined", nameOf(c), limit)
		case r != nil && c.Terms.Generation == first && !drops && r.Charges[0].Fine == nil:
			w.fail("promise 2: the cheat never served the audit of %s, and is paid", nameOf(c))
		default:
			w.count("held out")
		}
	}
}

// isOrphan reports whether a manager was frozen for so long that it committed an answer after its version had been dropped.
func (w *world) isOrphan(c *record.Commit) bool {
	key := protocol.CopyKey{Dataset: data.Name, Version: c.Terms.Dataset.Version, Provider: c.Answer.Provider, Target: rightTarget}
	return w.disk.copies[key].Status == protocol.Retired && !w.managerNamed(c.Committer).frozenUntil.IsZero()
}

// makeAmends checks that the honest provider is back in service, and that every debt ends, once everyone cooperates.
func (w *world) makeAmends() {
	s := w.sites[cheat]
	s.conduct, s.refusesLoads, w.sites[honest].lag = serves, false, 0
	w.leader.wakeDataset()
	isOwed := func(c *record.Commit) bool { return !w.needsWaiver(c) }
	w.await(5*time.Minute, func() bool { return w.isInService() && !slices.ContainsFunc(w.disk.pending(), isOwed) })
	if !w.isInService() {
		w.fail("the honest provider's copy is not back in service")
	}
	for _, c := range w.disk.pending() {
		if isOwed(c) {
			w.fail("promise 2: %s is still owed: %+v", nameOf(c), cmp.Or(w.disk.states[c.Query.ID()], &protocol.Case{}).Stop())
		}
		w.count("left for a waiver")
	}
}

// isInService reports whether the source's present rows are served, and the honest provider both holds them and may be asked.
func (w *world) isInService() bool {
	served := w.dataset.served
	t := w.sites[honest].tables()[w.tableNames[served.Version]]
	if t == nil || w.views[served] != w.source {
		return false
	}
	var alive []int64
	for _, row := range t.rows {
		if len(row) <= diedAt || row[diedAt].Int64() > served.Snapshot.Number {
			alive = append(alive, row[numberAt].Int64())
		}
	}
	key := protocol.CopyKey{Dataset: data.Name, Version: served.Version, Provider: honest, Target: rightTarget}
	return w.disk.copies[key].Status == protocol.Serving && slices.Min(alive) == w.source.first && slices.Max(alive) == w.source.last
}

// needsWaiver reports whether only the owner can end a debt. Its version is no longer followed, so nothing mends a copy of it,
// and either the auditor's may not be asked, or the owner's own doing has left a login that cannot prove itself.
func (w *world) needsWaiver(c *record.Commit) bool {
	state := w.disk.states[c.Query.ID()]
	if c.Terms.Dataset.Version == w.dataset.served.Version || state == nil || state.Stop() == nil {
		return false
	}
	key := protocol.CopyKey{Dataset: data.Name, Version: c.Terms.Dataset.Version, Provider: auditor, Target: rightTarget}
	isUnproven := func(p protocol.Party) bool {
		return p.Stop != nil && p.Attempt.Liability <= protocol.Unproven && w.isInDoubt(c, p.Provider) &&
			p.Attempt.Login == rightTarget+" "+string(w.sites[p.Provider].login)
	}
	lacksAuditor := c.Terms.Auditor != "" && w.disk.copies[key].Refusal(c.Terms.Snapshot.Number) != nil
	return w.isOrphan(c) || lacksAuditor || slices.ContainsFunc(state.Parties, isUnproven)
}
