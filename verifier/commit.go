package verifier

import (
	"context"
	"crypto/rand"
	"time"

	"github.com/spotcheck-dev/spotcheck/internal/sql/plan"
	"github.com/spotcheck-dev/spotcheck/internal/storage/record"
	"github.com/spotcheck-dev/spotcheck/verifier/game"
)

// commit draws the coins and stores them with the answer. Only the commit that the store returns is acted on, so coins that were not
// stored have no effect, and stored ones are final. mayBatch lets a commit that awaits no check share one write with others.
func (v *Verifier) commit(ctx context.Context, c *record.Commit, plan *plan.Plan, mayBatch bool) (record.Case, error) {
	err := v.drawCoins(ctx, c)
	if err != nil {
		return record.Case{}, err
	}
	if mayBatch && c.Coins.Check && c.Query.Verification == record.Random && !c.Probation && !c.AuditDue() {
		c.Passed = v.passedBefore(ctx, c, plan)
	}
	if c.AwaitsCheck() {
		c.SentPlan, c.Committer = sentPlanOf(plan), string(v.config.Logs.Owner())
	}
	c.At = time.Now().UTC()
	book, batched := v.Book(c.Query.Contract), mayBatch && !c.AwaitsCheck()
	if batched {
		err = book.CommitInBatch(ctx, c)
	} else {
		c, err = book.Commit(ctx, c)
	}
	if err != nil {
		return record.Case{}, err
	}
	committed := record.Case{Commit: c, Receipt: c.OwnReceipt()}
	if batched {
		v.config.Settled(committed) // the book has counted the batch as a whole
	} else if committed.Receipt != nil {
		v.settled(committed)
	}
	return committed, nil
}

func (v *Verifier) settled(c record.Case) {
	v.Book(c.Commit.Query.Contract).Post(c)
	v.config.Settled(c)
}

func (v *Verifier) drawCoins(ctx context.Context, c *record.Commit) error {
	if c.Answer != nil {
		rng := v.config.Rand()
		c.Coins.Check = rng.Float64() < c.Terms.Alpha.InexactFloat64()
		c.Coins.Floor = rng.Float64() < c.Terms.AuditFloor.InexactFloat64()
		c.Token = rand.Text()
	}
	if c.Answer != nil && c.Terms.ProbationStreak > 0 {
		past, err := v.Book(c.Query.Contract).RecordOf(ctx, c.Answer.Provider)
		if err != nil {
			return err
		}
		c.Probation = past.OnProbation(c.Terms)
	}
	return nil
}

// StakesOf converts a game's numbers to the form that a commit stores.
func StakesOf(t game.Terms) record.Stakes {
	return record.Stakes{
		Mode: record.Mode(t.Mode), Alpha: t.Alpha, Fine: t.Fine, Price: t.Price, AuditCost: t.AuditCost,
		Gain: t.Gain, AuditFloor: t.AuditFloor, DetectionRate: t.DetectionRate,
	}
}
