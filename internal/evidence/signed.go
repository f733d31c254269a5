package evidence

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"slices"

	"github.com/spotcheck-dev/spotcheck/internal/dataset/signed"
	"github.com/spotcheck-dev/spotcheck/internal/provider/attest"
	"github.com/spotcheck-dev/spotcheck/internal/sql/plan"
	"github.com/spotcheck-dev/spotcheck/internal/sql/value"
	"github.com/spotcheck-dev/spotcheck/internal/storage/record"
)

// arbiter checks a bundle that has the provider's signature. It believes nothing else in it.
type arbiter struct {
	*Report
	Options
	keys    []attest.PublicKey
	claimed value.Stream
	// columns is what follows the bundle's digest.
	columns *io.SectionReader
	said    attest.Answer
	plan    *plan.Plan
}

// checkSigned reports whether the bundle was decided by the provider's signatures. If not, it rests on the owner's word.
func (a *arbiter) checkSigned(ctx context.Context) (isDecided bool, err error) {
	if err := a.checkAnswer(); err != nil {
		return false, err
	}
	if a.Grounds == nil {
		a.Unshown = append(a.Unshown, "the rows that it was answered from: "+cmp.Or(a.Lacking, "the bundle does not hold them"))
		return false, nil
	}
	if a.plan, err = a.checkStatement(a.said); err != nil {
		return false, err
	}
	if err := a.checkNotes(); err != nil {
		return false, err
	}
	if err := a.checkClaimed(); err != nil {
		return false, err
	}
	a.Shown = append(a.Shown, "the SQL that it signed is what the query means, and the answer is the one that it signed")
	switch {
	case a.ColumnsRemoved:
		a.Unshown = append(a.Unshown, "the rows that it was answered from: they were removed after the Penalty was resolved")
		return false, nil
	case a.Grounds.Read != nil:
		return true, a.checkRead()
	}
	for i := range a.plan.Tables {
		if err := a.checkColumns(i); err != nil {
			return false, err
		}
	}
	a.Shown = append(a.Shown, "the columns have the root that it signed, and lie within the ranges that the SQL assumes")
	return a.recompute(ctx)
}

// checkAnswer ties the signed answer to the header's query and terms.
func (a *arbiter) checkAnswer() (err error) {
	if a.keys = a.ProviderKeys; a.keys == nil {
		own, err := attest.ParsePublicKey(a.Answer.Signed.Key)
		if err != nil {
			return fmt.Errorf("the bundle's key: %w", err)
		}
		a.keys = []attest.PublicKey{own}
		a.Unshown = append(a.Unshown, "that the key "+own.ID()+" is the provider's: give --provider-key")
	}
	if a.said, err = attest.Open[attest.Answer](attest.Note(a.Answer.Signed.Note), a.keys...); err != nil {
		return fmt.Errorf("the answer: %w", err)
	}
	switch {
	case a.said.Terms != signed.TermsOf(a.Query.Contract, a.Answer.Provider, &a.Terms).Digest():
		return errors.New("the provider signed other terms than the bundle has")
	case a.said.Query != a.Query.SentID():
		return fmt.Errorf("the provider signed this answer for another query, %s", value.Quote(a.said.Query))
	case a.said.Dialect != a.Answer.Dialect:
		return errors.New("the provider signed an answer in another dialect")
	}
	a.SignedAt = a.said.At
	a.Shown = append(a.Shown, fmt.Sprintf("the provider signed an answer to query %s under these terms", a.said.Query))
	return nil
}

func (a *arbiter) checkNotes() error {
	if a.Grounds.Terms != "" {
		terms, err := attest.Open[attest.Terms](a.Grounds.Terms, a.keys...)
		if err != nil {
			return fmt.Errorf("the terms: %w", err)
		} else if !terms.IsWellFormed() || terms.Digest() != a.said.Terms {
			return errors.New("the signed terms are not those of the answer")
		}
	}
	for i, use := range a.plan.Tables {
		if err := a.checkHolding(use, a.Grounds.Tables[i].Holding); err != nil {
			return err
		}
	}
	return nil
}

func (a *arbiter) checkHolding(use plan.TableUse, held signed.Holding) error {
	said, err := attest.Open[attest.Holdings](held.Note, a.keys...)
	if err != nil {
		return fmt.Errorf("the holdings: %w", err)
	} else if said != (attest.Holdings{Table: use.Remote.Name, Snapshot: use.Snapshot, Root: rootOf(use, held)}) {
		return fmt.Errorf("the provider signed other holdings for table %s", value.Quote(use.Remote.Name))
	}
	return nil
}

// checkClaimed checks the answer's rows. If the statement asked, each must also have said that it comes from the snapshot.
func (a *arbiter) checkClaimed() error {
	_, columns := signed.Statement(a.plan, a.said.Dialect)
	rows := attest.NewRowsHash()
	err := a.claimed(func(row value.Row) error {
		if len(row) != len(a.plan.Shape.Columns) {
			return errors.New("the answer has other columns than the query")
		} else if len(columns) > len(row) {
			row = append(slices.Clip(row), value.Bool(true))
		}
		return rows.Add(row)
	})
	if err == nil && rows.Sum() != a.said.Rows {
		return errors.New("the provider signed other rows than the bundle's answer has")
	}
	return err
}

// checkRead holds a signed read against the holdings that it names.
func (a *arbiter) checkRead() error {
	proof, at := a.Grounds.Read, a.Grounds.ReadOf
	if at < 0 || at >= len(a.plan.Tables) {
		return errors.New("the read is of no table that the query reads")
	}
	use := a.plan.Tables[at]
	read, err := attest.Open[attest.Read](proof.Note, a.keys...)
	if err != nil {
		return fmt.Errorf("the read: %w", err)
	}
	if err := a.checkHolding(use, proof.Holding); err != nil {
		return err
	}
	if read.Root != rootOf(use, proof.Holding) || read.Query != a.said.Query || !slices.Equal(read.Columns, use.Columns) ||
		len(proof.Inclusions) != len(use.Columns) {
		return errors.New("the provider signed that read for another query, table or snapshot")
	}
	want := attest.Expected{Snapshot: use.Snapshot}
	for i, inclusion := range proof.Inclusions {
		column := use.Columns[i]
		if !inclusion.Holds(read, proof.Holding.Blocks) ||
			attest.ColumnLeaf(a.Grounds.Tables[at].Salts[i], inclusion.Root) != proof.Holding.Leaves[column] {
			return errors.New("a block's digest is not under the root that the provider signed")
		}
		want.Names, want.Digests = append(want.Names, use.Label(use.Table.Columns[column])), append(want.Digests, inclusion.Digest)
	}
	dead, err := a.deathsOf(at, proof.Holding)
	if err != nil {
		return err
	}
	if use.MarksDeadRows {
		want.IsDead = dead.has
	}
	found, err := read.Contradicts(want, func(sink value.Sink) error {
		return a.eachLineOf(at, func(l columnsLine) error {
			if l.Read == nil {
				return nil
			}
			return sink(l.Read)
		})
	})
	if err != nil {
		return err
	} else if found == nil {
		return errors.New("the rows that the provider returned are the very ones that it signed for")
	}
	offence := record.ForgedRows
	if found.IsMissing {
		offence = record.MissingRows
	}
	a.Shown = append(a.Shown, "it signed a read of its own table, and the rows are those that it signed")
	a.uphold(offence, fmt.Sprintf("it signed that it holds table %s, and then returned other rows for it: %s", use.Name.Name, found.Problem))
	return nil
}

// uphold ends a report in which the signatures prove the offence. That counts only if the key is known to be the provider's.
func (a *arbiter) uphold(offence record.Offence, why string) {
	a.Finding = &Finding{Offence: offence, Why: why}
	a.IsProved = a.ProviderKeys != nil
}
