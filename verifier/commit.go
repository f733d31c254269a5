package verifier

import (
	"context"
	"crypto/rand"
	"time"

	"github.com/spotcheck-dev/spotcheck/internal/sql/compiler"
	"github.com/spotcheck-dev/spotcheck/internal/storage/record"
	"github.com/spotcheck-dev/spotcheck/verifier/game"
)

// commit draws the coins and writes them with the answer. They are acted on only as read back
// from the record that stands, so a draw that is not stored was never seen, and one that is, is final.
func (v *Verifier) commit(ctx context.Context, c *record.Commit, plan *compiler.Plan) (*record.Commit, error) {
	if err := v.drawCoins(ctx, c, plan); err != nil {
		return nil, err
	}
	return v.Book(c.Query.Contract).Commit(ctx, c)
}

func (v *Verifier) drawCoins(ctx context.Context, c *record.Commit, plan *compiler.Plan) error {
	if c.Answer != nil {
		rng := v.config.Rand()
		c.Coins.Check = rng.Float64() < c.Terms.Alpha.InexactFloat64()
		c.Coins.Floor = rng.Float64() < c.Terms.AuditFloor.InexactFloat64()
		c.Token = rand.Text()
	}
	if c.Answer != nil && c.Terms.ProbationStreak > 0 {
		standing, err := v.Book(c.Query.Contract).Standing(ctx, c.Answer.Provider)
		if err != nil {
			return err
		}
		c.Probation = standing.OnProbation(c.Terms)
	}
	if c.CheckDue() {
		c.Meaning = meaningOf(plan)
	}
	c.At = time.Now().UTC()
	return nil
}

// StakesOf is a game's numbers as a commit keeps them.
func StakesOf(t game.Terms) record.Stakes {
	return record.Stakes{
		Mode: record.Mode(t.Mode), Alpha: t.Alpha, Fine: t.Fine, Price: t.Price, AuditCost: t.AuditCost,
		Gain: t.Gain, AuditFloor: t.AuditFloor, DetectionRate: t.DetectionRate,
	}
}
