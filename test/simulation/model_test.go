package simulation

import (
	"bytes"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/shopspring/decimal"

	"github.com/spotcheck-dev/spotcheck/internal/storage/ledger"
	"github.com/spotcheck-dev/spotcheck/internal/storage/record"
	"github.com/spotcheck-dev/spotcheck/internal/storage/store"
	"github.com/spotcheck-dev/spotcheck/test/servers"
)

// model is what the books should show. It is built from the receipts as they are written, without the ledger's code.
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

func decode[T any](w *world, content []byte) *T {
	decoded, err := store.Decode[*T](bytes.NewReader(content))
	if err != nil {
		w.t.Error(err)
	}
	return decoded
}

// observe judges each receipt as it is written, even one that a restore will lose. The disk is locked.
func (w *world) observe(d *disk, key string, content []byte) {
	var c record.Case
	if stem, ok := strings.CutSuffix(key, ".receipt"); ok {
		commit, live := d.files[stem+".commit"]
		if !live {
			return // the case was archived before this duplicate receipt was written
		}
		c = record.Case{Commit: decode[record.Commit](w, commit), Receipt: decode[record.Receipt](w, content)}
	} else if strings.HasSuffix(key, ".commit") {
		c.Commit = decode[record.Commit](w, content)
		c.Receipt = c.Commit.OwnReceipt()
		if c.Commit.Answer != nil {
			w.tell("  %s: %s answers %v", c.Commit.Query.Name, c.Commit.Answer.Provider, c.Commit.Answer.Result.Inline)
		}
	}
	if c.Receipt == nil {
		return
	}
	w.tell("  %s: %s. %s", c.Commit.Query.Name, c.Receipt.Verdict, c.Receipt.Message)
	w.count(string(c.Receipt.Verdict))
	for _, charge := range c.Receipt.Charges {
		if _, twice := d.model.charges[c.Commit.Query.UID+charge.Provider]; twice {
			w.t.Errorf("promise 3: %s is charged twice", c.Commit.Query.Name)
		}
		d.model.charges[c.Commit.Query.UID+charge.Provider] = charge
	}
	for _, fine := range c.Receipt.Fines() {
		w.count(string(fine.Offence))
		d.model.fines[fine.Penalty] = fine
		if fine.Provider != cheat {
			w.t.Errorf("promise 1: an honest provider is fined: %s", c.Receipt.Message)
		}
	}
	w.judgeEnding(d, c)
}

func (w *world) isRight(c *record.Commit, r record.Result) bool {
	w.mu.Lock()
	defer w.mu.Unlock()
	return r.Inline[0][0].Int64() == w.sums[c.Terms.View()]
}

// judgeEnding checks the second promise: a check that was due must have been made or waived.
func (w *world) judgeEnding(d *disk, c record.Case) {
	if !c.Commit.CheckDue() {
		return
	}
	r := c.Receipt
	_, chargedBefore := d.model.charges[c.Commit.Query.UID+c.Commit.Answer.Provider]
	_, finedBefore := d.model.fines[c.Commit.Query.PenaltyName(cheat)]
	switch {
	case r.Waiver != nil:
		w.count("waived")
	case len(r.Charges) == 0 && (chargedBefore || finedBefore):
		w.count("ended before a restore")
	case r.Verdict == record.Inconclusive && c.Commit.Terms.Auditor != "" && strings.Contains(r.Message, "differ from each other"):
		w.count("evaluations differed")
	case r.Verdict == record.Inconclusive, c.Commit.AuditDue() && r.Audit == nil && r.Verdict != record.Cheated:
		w.t.Errorf("promise 2: the audit of %s is neither served, fined nor waived: %s", c.Commit.Query.Name, r.Message)
	case r.Audit == nil:
	case !w.isRight(c.Commit, c.Commit.Answer.Result) && r.Charges[0].Fine == nil && !c.Commit.Terms.StopAtConviction && !w.auditorMayErr(c):
		w.t.Errorf("promise 2: %s was wrong and was audited, and is not fined", c.Commit.Query.Name)
	case r.Result != nil && r.ResultFrom == "" && !w.isRight(c.Commit, *r.Result) && !w.auditorMayErr(c):
		w.t.Errorf("the audit of %s gives a wrong result", c.Commit.Query.Name)
	}
}

// auditorMayErr reports whether the auditor may have cleared the cheat because both their tables have the same damage.
func (w *world) auditorMayErr(c record.Case) bool {
	return c.Commit.Terms.Auditor != "" && c.Receipt.Verdict == record.Verified && c.Commit.Answer.Result.Inline[0][0].Int64() >= 1000
}

func (w *world) statement() ledger.Statement {
	_ = w.reconcile()
	s, err := w.manager.Statement(w.manager.ctx, contract)
	servers.Must(w.t, err)
	return s
}

// checkBooks checks that the ledger matches the model, and that the fine is at stake for each wrong answer that awaits its check.
func (w *world) checkBooks() {
	s, d := w.statement(), w.disk.clone()
	type sums struct{ earned, held, fined, atStake decimal.Decimal }
	want := map[string]*sums{honest: {}, cheat: {}}
	for _, charge := range d.model.charges {
		a := want[charge.Provider]
		a.earned, a.held = a.earned.Add(charge.Earned), a.held.Add(charge.Held)
	}
	for _, fine := range d.model.fines {
		want[fine.Provider].fined = want[fine.Provider].fined.Add(fine.Amount)
	}
	for _, c := range w.pending(d) {
		w.count("at stake")
		if a := want[c.Answer.Provider]; !w.isRight(c, c.Answer.Result) && c.Terms.Auditor == "" {
			a.atStake = a.atStake.Add(c.Terms.Penalty())
		}
	}
	for name, a := range want {
		var got ledger.Balance
		for _, b := range s.Balances(ledger.AllTime) {
			if b.Provider == name {
				got = b
			}
		}
		if fmt.Sprint(got.Earned, got.Held, got.Fined) != fmt.Sprint(a.earned, a.held, a.fined) {
			w.t.Errorf("promise 3: the ledger has %+v, and the receipts come to %+v", got, fmt.Sprint(a.earned, a.held, a.fined))
		}
		if got.AtStake.LessThan(a.atStake) {
			w.t.Errorf("promise 2: %s has %s at stake, and its wrong answers could bring %s", name, got.AtStake, a.atStake)
		}
	}
}

// pending reads, straight from the disk, the commits whose check is due and that have no receipt.
func (w *world) pending(d *disk) (commits []*record.Commit) {
	for _, key := range slices.Sorted(maps.Keys(d.files)) {
		stem, isCommit := strings.CutSuffix(key, ".commit")
		if !isCommit {
			continue
		}
		_, live := d.files[strings.Replace(stem, "/archive/", "/journal/", 1)+".receipt"]
		_, archived := d.files[strings.Replace(stem, "/journal/", "/archive/", 1)+".receipt"]
		if c := decode[record.Commit](w, d.files[key]); c.CheckDue() && !live && !archived {
			commits = append(commits, c)
		}
	}
	return commits
}

// checkNothingIsLeftOwed checks that every debt ends once everyone cooperates, unless its version is no longer served.
func (w *world) checkNothingIsLeftOwed() {
	for _, p := range w.statement().Open {
		if p.Commit.Terms.Dataset.Version == w.served.Version {
			w.t.Errorf("%s is still owed: %+v", p.Commit.Query.Name, p.Stop())
		}
		w.count("left for a waiver")
	}
}
