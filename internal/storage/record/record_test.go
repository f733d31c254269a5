package record_test

import (
	"crypto/sha256"
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/shopspring/decimal"

	"github.com/spotcheck-dev/spotcheck/internal/storage/record"
)

func TestAnIDSaysWhereItsCommitIs(t *testing.T) {
	name := record.NewName()
	if batch, place, ok := (record.Query{}).InBatch(name, 12).ID().Batch(); !ok || batch != name || place != 12 {
		t.Errorf("a batched query is at %q, %d, %v", batch, place, ok)
	}
	for _, q := range []record.Query{record.Query{}.Named(name), {Name: "q", UID: "6f1c2a9e-0b7d-4c55-9a31-123456789012"}} {
		if _, _, ok := q.ID().Batch(); ok {
			t.Errorf("%s is taken for a batched query", q.ID())
		}
		if q.ID().NamePrefix() != q.NamePrefix() || q.ID().Review().Original() != q.ID() {
			t.Errorf("%s does not lead back to its query", q.ID())
		}
	}
}

// A Penalty's name is stored, and issuing it again must find the same object.
func TestPenaltyNamesAreStableAndValid(t *testing.T) {
	digest := fmt.Sprintf("%.5x", sha256.Sum256([]byte("uid/acme")))
	for name, want := range map[string]string{
		"monthly":                          "monthly-" + digest,
		strings.Repeat("a", 50) + ".-tail": strings.Repeat("a", 50) + "-" + digest,
	} {
		if got := (record.Query{Name: name, UID: "uid"}).PenaltyName("acme"); got != want {
			t.Errorf("got %s, want %s", got, want)
		}
	}
}

func TestWhatACommitCallsFor(t *testing.T) {
	for name, c := range map[string]struct {
		verification record.Verification
		mode         record.Mode
		coins        record.Coins
		probation    bool
		check, audit bool
	}{
		"neither coin":            {verification: record.Random},
		"the first coin":          {verification: record.Random, coins: record.Coins{Check: true}, check: true},
		"both coins":              {verification: record.Random, coins: record.Coins{Check: true, Floor: true}, check: true, audit: true},
		"CrossCheck has no floor": {verification: record.AlwaysCheck, mode: record.CrossCheck, coins: record.Coins{Floor: true}, check: true},
		"probation":               {verification: record.Random, probation: true, check: true},
		"a demand for an audit":   {verification: record.AlwaysAudit, check: true, audit: true},
	} {
		commit := &record.Commit{
			Query: record.Query{Verification: c.verification}, Answer: &record.Answer{Provider: "acme"}, Coins: c.coins, Probation: c.probation,
			Terms: record.Terms{Stakes: record.Stakes{Mode: c.mode, Price: decimal.NewFromInt(3)}},
		}
		if commit.CheckDue() != c.check || commit.AuditDue() != c.audit {
			t.Errorf("%s: a check is due: %v, and an audit: %v", name, commit.CheckDue(), commit.AuditDue())
		}
		if receipt := commit.OwnReceipt(); (receipt == nil) != c.check || receipt != nil && receipt.Charges[0].Earned.IntPart() != 3 {
			t.Errorf("%s: its own receipt is %+v", name, receipt)
		}
	}
}

func TestAReviewIsAnAuditOfTheOriginalAnswer(t *testing.T) {
	answered := time.Unix(100, 0)
	original := &record.Commit{
		Query: record.Query{Name: "q", UID: "uid", Verification: record.Random}, Answer: &record.Answer{}, Failed: []string{"b"}, At: answered,
	}
	review := original.Review(answered.Add(time.Hour))
	if uid, at := review.Asked(); uid != "uid" || !at.Equal(answered) {
		t.Errorf("it reviews %s of %s", uid, at)
	}
	if review.Query.ID() != original.Query.ID().Review() || !review.AuditDue() || review.Failed != nil || original.AuditDue() {
		t.Errorf("the review is %+v, and the original %+v", review, original)
	}
}
