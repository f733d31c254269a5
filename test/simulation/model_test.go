package simulation

import (
	"bytes"
	"fmt"
	"maps"
	"path"
	"strings"

	"github.com/shopspring/decimal"

	"github.com/spotcheck-dev/spotcheck/internal/storage/ledger"
	"github.com/spotcheck-dev/spotcheck/internal/storage/record"
	"github.com/spotcheck-dev/spotcheck/internal/storage/store"
)

// model is what the books should show. It is built from the records as they are written, without the ledger's code.
type model struct {
	// charges are keyed by query and provider, and fines by their Penalty, so that neither can count twice.
	charges map[string]record.Charge
	fines   map[string]record.Fine
}

func newModel() model { return model{map[string]record.Charge{}, map[string]record.Fine{}} }

func (m model) clone() model     { return model{maps.Clone(m.charges), maps.Clone(m.fines)} }
func (m model) finesOnly() model { return model{map[string]record.Charge{}, maps.Clone(m.fines)} }

func (m model) with(other model) model {
	m = m.clone()
	maps.Copy(m.charges, other.charges)
	maps.Copy(m.fines, other.fines)
	return m
}

// nameOf names what was asked, whatever name the verifier gave it.
func nameOf(c *record.Commit) string {
	if c.Reviews != nil {
		return fmt.Sprint("the review of q", c.Terms.Generation)
	}
	return fmt.Sprint("q", c.Terms.Generation)
}

func decode[T any](w *world, content []byte) *T {
	decoded, err := store.Decode[*T](bytes.NewReader(content))
	if err != nil {
		w.fail("a record cannot be read: %v", err)
	}
	return decoded
}

// observe judges each record as it is written, even one that a restore will lose.
func (w *world) observe(d *disk, key string, content []byte) {
	if strings.HasPrefix(key, "state/") {
		w.observeState(d, content)
		return
	}
	name, kind, _ := strings.Cut(path.Base(key), ".")
	if !strings.Contains(key, "/journal/") {
		return
	}
	w.changes++
	// After a compaction a slow writer can repeat a record. The first one counts, and checkBooks shows that the ledger agrees.
	switch c := d.cases[record.ID(name)]; {
	case kind == "batch":
		commits := decode[record.Batch](w, content).Commits
		w.countIf(len(commits) > 1, "shared a batch")
		for _, commit := range commits {
			w.observeCommit(d, commit)
		}
	case kind == "commit" && c.Commit == nil:
		w.observeCommit(d, decode[record.Commit](w, content))
	case kind == "second":
		w.checkAnswer(c.Commit, decode[record.Second](w, content).Answer)
	case kind == "receipt" && c.Receipt == nil:
		c.Receipt = decode[record.Receipt](w, content)
		d.cases[record.ID(name)] = c
		w.observeReceipt(d, c)
	}
}

func (w *world) observeCommit(d *disk, c *record.Commit) {
	w.checkAnswer(c, c.Answer)
	if c.AwaitsCheck() {
		d.cases[c.Query.ID()] = record.Case{Commit: c}
	} else {
		w.countIf(c.Passed != nil, "remembered a check")
		w.observeReceipt(d, record.Case{Commit: c, Receipt: c.OwnReceipt()})
	}
}

func (w *world) observeReceipt(d *disk, c record.Case) {
	name := nameOf(c.Commit)
	w.tell("  %s: %s. %s", name, c.Receipt.Verdict, c.Receipt.Message)
	w.count(string(c.Receipt.Verdict))
	for _, charge := range c.Receipt.Charges {
		if _, twice := d.model.charges[name+charge.Provider]; twice {
			w.fail("promise 3: %s is charged twice", name)
		}
		d.model.charges[name+charge.Provider] = charge
	}
	for _, fine := range c.Receipt.Fines() {
		w.count(string(fine.Offence))
		d.model.fines[fine.Penalty] = fine
		w.checkFine(c.Commit, fine)
	}
	if c.Commit.AwaitsCheck() {
		w.checkEnding(d, c)
	}
}

// checkDelivery checks that an answer which a client was given is on the books, at its price unless it was fined or held.
func (w *world) checkDelivery(d *disk, c record.Case) {
	if c.Receipt.Result == nil {
		return
	}
	w.count("delivered")
	charge, found := d.model.charges[nameOf(c.Commit)+c.Commit.Answer.Provider]
	if !found || charge.Fine == nil && !charge.Earned.Add(charge.Held).Equal(c.Commit.Terms.Price) {
		w.fail("promise 3: a client has the answer to %s, and the books have %+v for it", nameOf(c.Commit), charge)
	}
}

// checkBooks checks that the ledger matches the model, and that the fine is at stake for each wrong answer that awaits its check.
func (w *world) checkBooks() {
	// A read of the books takes no time, so nothing changes between that and the model.
	s, err := w.leader.Book(contract).Refresh(w.leader.ctx)
	if err != nil {
		w.fail("promise 3: the books cannot be read: %v", err)
	}
	type sums struct{ earned, held, fined, atStake decimal.Decimal }
	want := map[string]*sums{honest: {}, cheat: {}}
	for _, charge := range w.disk.model.charges {
		a := want[charge.Provider]
		a.earned, a.held = a.earned.Add(charge.Earned), a.held.Add(charge.Held)
	}
	for _, fine := range w.disk.model.fines {
		want[fine.Provider].fined = want[fine.Provider].fined.Add(fine.Amount)
	}
	for _, c := range w.disk.pending() {
		w.count("at stake")
		if a := want[c.Answer.Provider]; !w.isRight(c, c.Answer.Result) && c.Terms.Auditor == "" && !w.disk.endedBeforeRestore(c) {
			a.atStake = a.atStake.Add(c.Terms.Penalty())
		}
	}
	for _, name := range w.terms.Providers {
		a, got := want[name], ledger.Balance{}
		for _, b := range s.Balances(ledger.AllTime) {
			if b.Provider == name {
				got = b
			}
		}
		if has, should := fmt.Sprint(got.Earned, got.Held, got.Fined), fmt.Sprint(a.earned, a.held, a.fined); has != should {
			w.fail("promise 3: the ledger has %s earned, held and fined for %s, and the receipts come to %s", has, name, should)
		}
		if got.AtStake.LessThan(a.atStake) {
			w.fail("promise 2: %s has %s at stake, and its wrong answers could bring %s", name, got.AtStake, a.atStake)
		}
	}
}

// endedBeforeRestore reports whether a case's outcome was carried over from the cluster.
func (d *disk) endedBeforeRestore(c *record.Commit) bool {
	_, charged := d.model.charges[nameOf(c)+c.Answer.Provider]
	_, fined := d.model.fines[c.Query.PenaltyName(cheat)]
	return charged || fined
}
