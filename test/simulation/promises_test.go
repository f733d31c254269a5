package simulation

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/spotcheck-dev/spotcheck/internal/dataset/manifest"
	"github.com/spotcheck-dev/spotcheck/internal/protocol"
	"github.com/spotcheck-dev/spotcheck/internal/storage/record"
)

// This file judges answers, fines and verdicts as they are written.

// observations are what the checks need to know of the past.
type observations struct {
	// doubted is when the store could last have been a restored one, and edited when each provider's object or Secret last changed.
	doubted time.Time
	edited  map[string]time.Time
	// unloadable has, for each version, when nothing could last have loaded it at the honest provider.
	unloadable map[string]time.Time
	// longestLag is how far the honest provider's standby has ever been behind.
	longestLag time.Duration
}

func newObservations() observations {
	return observations{edited: map[string]time.Time{}, unloadable: map[string]time.Time{}}
}

func (w *world) checkAnswer(c *record.Commit, a *record.Answer) {
	if a == nil {
		return
	}
	w.tell("  %s: %s answers %v, from snapshot %d of %s", nameOf(c), a.Provider, cellsOf(a.Result), c.Terms.Snapshot.Number,
		c.Terms.Dataset.Version)
	w.countIf(a.Result.Count == 0, "answered with no row")
	if a.Provider == honest && !w.isRight(c, a.Result) {
		w.fail("promise 1: a wrong answer of the honest provider to %s is on record", nameOf(c))
	}
}

// checkFine lets the honest provider be fined only for not serving a table that it has lost: twice, or where nothing could load it.
// A standby that lags by more than the deadline may also lack a new table for all that time, which looks the same.
func (w *world) checkFine(c *record.Commit, fine record.Fine) {
	if fine.Provider == cheat {
		return
	}
	w.watchReloads()
	version := c.Terms.Dataset.Version
	_, answered := c.Asked()
	// A standby may answer from a table that the primary has just lost.
	since := answered.Add(-w.longestLag - time.Second)
	losses := slices.DeleteFunc(slices.Clone(w.sites[honest].losses[w.tableNames[version]]), since.After)
	switch {
	case fine.Offence == record.AuditRefused && len(losses) > 1:
		w.count("fined for a second loss")
	case fine.Offence == record.AuditRefused && len(losses) == 1 && w.unloadable[version].After(losses[0]):
		w.count("fined for a table that nothing could load")
	case fine.Offence == record.AuditRefused && w.longestLag > c.Terms.AuditDeadline && strings.Contains(fine.Message, "no such table"):
		w.count("fined for a standby that lags by more than the deadline")
	default:
		w.fail("promise 1: the honest provider is fined for %s: %s", fine.Offence, fine.Message)
	}
}

// watchReloads notes the versions that could not now be loaded at the honest provider. Only the current one ever is, and only by the
// leader. Its rows come from a source that still has them, or from the cheat.
func (w *world) watchReloads() {
	if len(w.sites[honest].losses) == 0 {
		return
	}
	current, _ := manifest.ReadCurrent(w.leader.ctx, w.leader.store, data)
	for version := range w.tableNames {
		atSource := !w.inPlace && w.views[record.View{DatasetRef: versionNamed(version)}] == w.source
		if w.leader.isFrozen() || version != current.Version || !atSource && !w.cheatCanGive(version) {
			w.unloadable[version] = time.Now()
		}
	}
}

func versionNamed(version string) record.DatasetRef {
	return record.DatasetRef{Namespace: data.Namespace, Name: data.Name, Version: version}
}

func (w *world) cheatCanGive(version string) bool {
	s := w.sites[cheat]
	return s.isConfigured() && s.conduct != dark && s.conduct != vanished && s.tables()[w.tableNames[version]] != nil
}

// checkEnding checks the second promise: a check that was due must have been made or waived.
func (w *world) checkEnding(d *disk, c record.Case) {
	r, name := c.Receipt, nameOf(c.Commit)
	w.countIf(r.Audit != nil && r.Audit.Method == record.ShowYourWork, "settled by the rows shown")
	switch {
	case r.Waiver != nil:
		w.count("waived")
	case len(r.Charges) == 0 && d.endedBeforeRestore(c.Commit):
		w.count("ended before a restore")
	case r.Verdict == record.Inconclusive && c.Commit.Terms.Auditor != "" && strings.Contains(r.Message, "differ from each other"):
		w.count("evaluations differed")
	case r.Verdict == record.Inconclusive && c.Commit.Reviews != nil && c.Commit.Reviews.OfSpoiledCopy:
		w.count("reviewed with no rows left")
	case r.Verdict == record.Inconclusive, c.Commit.AuditDue() && r.Audit == nil && r.Verdict != record.Cheated:
		w.fail("promise 2: the audit of %s is neither served, fined nor waived: %s", name, r.Message)
	case r.Audit == nil:
	case !w.isRight(c.Commit, c.Commit.Answer.Result) && r.Charges[0].Fine == nil && !auditorMayErr(c):
		w.fail("promise 2: %s was wrong and was audited, and is not fined", name)
	case r.Result != nil && r.ResultFrom == "" && !w.isRight(c.Commit, *r.Result) && !auditorMayErr(c):
		w.fail("the audit of %s gives a wrong result", name)
	}
}

// auditorMayErr reports whether the auditor may have cleared the cheat because both their tables have the same damage.
func auditorMayErr(c record.Case) bool {
	isDamaged := slices.ContainsFunc(cellsOf(c.Commit.Answer.Result), func(n int64) bool { return n >= damage })
	return c.Commit.Terms.Auditor != "" && c.Receipt.Verdict == record.Verified && isDamaged
}

// observeState checks that no case is taken from a manager that is at work on it, and that a long audit contains nobody.
func (w *world) observeState(d *disk, content []byte) {
	written := decode[struct {
		Copies []protocol.Copy
		Cases  []*protocol.Case
	}](w, content)
	slices.SortFunc(written.Copies, func(a, b protocol.Copy) int { return strings.Compare(fmt.Sprint(a.CopyKey), fmt.Sprint(b.CopyKey)) })
	slices.SortFunc(written.Cases, func(a, b *protocol.Case) int { return cmp.Compare(a.ID, b.ID) })
	for _, c := range written.Copies {
		if d.copies[c.CopyKey].Status != c.Status {
			w.tell("  the copy of %s at %s is %s. %s", c.Version, c.Provider, c.Status, c.Problem)
		}
		d.copies[c.CopyKey] = c
	}
	for _, c := range written.Cases {
		commit, before := d.cases[c.ID].Commit, d.states[c.ID]
		if before == nil {
			before = &protocol.Case{Owner: protocol.Owner(commit.Committer)}
		}
		d.states[c.ID] = c
		owner := w.managerNamed(string(before.Owner))
		atWork := owner.ctx.Err() == nil && !owner.stalled && time.Since(owner.frozenUntil) > protocol.Lease
		if c.Owner != before.Owner && d.cases[c.ID].Receipt == nil {
			w.tell("  %s passes from %s to %s", nameOf(commit), owner.place, w.managerNamed(string(c.Owner)).place)
			w.countIf(!owner.dead && c.Waiver == nil, "taken from a frozen manager")
			if atWork && c.Stage != protocol.Closed { // a waiver takes a case, even one that has just been closed
				w.fail("one owner: %s is taken from %s, which is at work on it", nameOf(commit), owner.place)
			}
		}
		for _, p := range c.Parties {
			w.observeParty(commit, before.Party(p.Provider), p, atWork)
			isLong := p.Status == protocol.Served && !p.Contained() && time.Since(commit.At) > protocol.Lease
			w.countIf(isLong && owner == w.replica && string(c.Owner) == commit.Committer, "a replica's audit outlasted a lease")
		}
	}
}

func (w *world) observeParty(c *record.Commit, before *protocol.Party, p protocol.Party, ownerIsAtWork bool) {
	if before == nil {
		before = &protocol.Party{Status: protocol.Reading}
	}
	if p.Status != before.Status || p.Stop != nil && *p.Stop != *before.Stop {
		w.tell("  %s: %s is %s %v, after a read that was %q", nameOf(c), p.Provider, p.Status, p.Stop, p.Attempt.Outcome)
	}
	if p.Stop != nil {
		w.count("stopped for " + string(p.Stop.Reason))
	}
	hasFailed := p.Attempt.Outcome != "" && p.Attempt.Outcome != protocol.Returned
	if p.Contained() && !before.Contained() && !hasFailed && ownerIsAtWork {
		w.fail("one owner: %s contains %s, though no read has failed: %s", nameOf(c), p.Provider, p.Problem)
	}
}
