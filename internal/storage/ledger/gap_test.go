package ledger_test

import (
	"context"
	"os"
	"testing"
	"time"

	"github.com/spotcheck-dev/spotcheck/internal/storage/ledger"
	"github.com/spotcheck-dev/spotcheck/internal/storage/record"
	"github.com/spotcheck-dev/spotcheck/test/servers"
)

// loss is a store, and a backup of it that will take its place.
type loss struct {
	*testing.T
	root           string
	live, restored ledger.Journal
}

func newLoss(t *testing.T) *loss {
	l := &loss{T: t, root: t.TempDir()}
	l.live = journalIn(t, l.root)
	write(t, l.live, answer("earlier"), nil)
	statement(t, l.live)
	return l
}

func (l *loss) backUp() {
	copied := l.TempDir()
	servers.Must(l, os.CopyFS(copied, os.DirFS(l.root)))
	l.restored = journalIn(l.T, copied)
}

// view is what the cluster shows of the live books.
func (l *loss) view(queries ...ledger.QueryView) ledger.ClusterView {
	s := statement(l.T, l.live)
	m := ledger.ClusterView{Position: s.Position, Exists: true, Accounts: s.Accounts, Months: s.Months, Fines: s.Fines, OpenIsWhole: true}
	m.Queries = func(context.Context) ([]ledger.QueryView, error) { return queries, nil }
	var open, unfinished []record.ID
	for _, p := range s.Open {
		open = append(open, p.Commit.Query.ID())
	}
	for _, q := range queries {
		if !q.Finished {
			unfinished = append(unfinished, q.ID)
		}
	}
	charged, err := ledger.NewBook(l.live).Charged(l.Context(), s, unfinished)
	servers.Must(l, err)
	m.MoreOpen, m.Charged = ledger.DigestsOf(open...), charged
	return m
}

func (l *loss) accept(m ledger.ClusterView) {
	if m.Compare(statement(l.T, l.restored)) == nil {
		l.Fatal("there is no gap")
	}
	servers.Must(l, ledger.NewBook(l.restored).CloseGap(l.Context(), m))
}

// conclude runs a case in the restored store. The sequence must not fall, or the status would show a new gap.
func (l *loss) conclude(c *record.Commit, r *record.Receipt) {
	write(l.T, l.restored, c, nil)
	before := statement(l.T, l.restored).Sequence
	if write(l.T, l.restored, c, r); statement(l.T, l.restored).Sequence < before {
		l.Errorf("the receipt of %s took the sequence back", c.Query.Name)
	}
}

func TestAQueryThatWasChargedBeforeItShowedItsVerdictIsNotChargedAgain(t *testing.T) {
	l := newLoss(t)
	l.backUp()
	packed, loose, waiting, cheats := answer("packed"), answer("loose"), answer("waiting"), checked(answer("cheats"))
	write(t, l.live, packed, nil)
	compact(t, ledger.NewBook(l.live))
	write(t, l.live, loose, nil)
	write(t, l.live, cheats, paid(cheats))
	var queries []ledger.QueryView
	for _, c := range []*record.Commit{packed, loose, waiting, cheats} {
		queries = append(queries, ledger.QueryView{ID: c.Query.ID()})
	}
	l.accept(l.view(queries...))

	// The store is lost once more before they run.
	l.live = l.restored
	l.restored = emptyJournal(t)
	l.accept(l.view(queries...))

	for _, c := range []*record.Commit{packed, loose, waiting} {
		l.conclude(c, nil)
	}
	l.conclude(cheats, fined(cheats)) // a new wrong answer still runs its risk
	expectTotals(t, l.restored, 5, 1)
	compact(t, ledger.NewBook(l.restored))
	expectTotals(t, l.restored, 5, 1)
}

func TestAPendingCaseThatHadEndedIsNotChargedAgain(t *testing.T) {
	for name, whole := range map[string]bool{"the status names every pending case": true, "it names only some": false} {
		t.Run(name, func(t *testing.T) {
			l, ended, pending := newLoss(t), checked(answer("ended")), checked(answer("pending"))
			write(t, l.live, ended, nil)
			write(t, l.live, pending, nil)
			l.backUp()
			write(t, l.live, ended, paid(ended))
			m := l.view()
			m.OpenIsWhole = whole
			l.accept(m)
			if s := statement(t, l.restored); len(s.Leftover) != map[bool]int{true: 1}[whole] || len(s.Open)+len(s.Leftover) != 2 {
				t.Errorf("%d are open, and %d left over", len(s.Open), len(s.Leftover))
			}
			l.conclude(ended, paid(ended)) // even if it is left over, another replica may be checking it
			l.conclude(pending, paid(pending))
			expectTotals(t, l.restored, 3, 0)
		})
	}
}

func TestAFineIsNotMadeAgainNorItsPriceTakenBackAgain(t *testing.T) {
	l, original, caught := newLoss(t), answer("reviewed"), checked(answer("caught"))
	write(t, l.live, original, nil)
	l.backUp()
	review := original.Review(time.Now())
	write(t, l.live, review, fined(review))
	m := l.view()
	write(t, l.live, caught, fined(caught))
	m.Fines = l.view().Fines // its Penalty was issued, and the status not yet written
	l.accept(m)
	l.conclude(review, fined(review))
	l.conclude(caught, fined(caught))
	expectTotals(t, l.restored, 1, 2)
}

func TestARestoredQueryWhoseRecordIsLostIsNotChargedAgain(t *testing.T) {
	l, c := newLoss(t), answer("restored")
	l.backUp()
	write(t, l.live, c, nil)
	m := l.view()
	c.Query.UID = "new"
	m.Queries = l.view(ledger.QueryView{ID: c.Query.ID(), Restored: true}).Queries
	l.accept(m)
	l.conclude(c, nil)
	expectTotals(t, l.restored, 2, 0)
}

func TestACaseThatEndedInAnotherStoreIsNotChargedAgain(t *testing.T) {
	l, moved, own := newLoss(t), checked(answer("moved")), checked(answer("own"))
	l.restored = emptyJournal(t)
	write(t, l.restored, moved, nil)
	write(t, l.restored, own, nil)
	write(t, l.live, moved, paid(moved))
	l.accept(l.view(ledger.QueryView{ID: moved.Query.ID(), Finished: true}))
	l.conclude(moved, paid(moved))
	l.conclude(own, paid(own))
	expectTotals(t, l.restored, 3, 0)
}
