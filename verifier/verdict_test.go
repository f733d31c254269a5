package verifier

import (
	"errors"
	"fmt"
	"strings"
	"testing"

	"github.com/shopspring/decimal"

	"github.com/spotcheck-dev/spotcheck/internal/storage/record"
	"github.com/spotcheck-dev/spotcheck/verifier/game"
	"github.com/spotcheck-dev/spotcheck/verifier/internal/audit"
)

func TestWhoIsPaidAndWhoIsFined(t *testing.T) {
	party := func(name string, f record.Findings) *audit.Party {
		return &audit.Party{Answer: record.Answer{Provider: name, Result: record.Result{Digest: name}}, Findings: f}
	}
	var (
		open      = record.Findings{}
		cleared   = record.Findings{Cleared: true}
		convicted = record.Findings{Proof: &record.Proof{Offence: record.WrongAnswer}}
		passed    = &record.Check{Report: record.Report{Passed: true}}
		agreed    = &record.Check{Report: passed.Report, Method: record.BySecondProvider}
		differed  = &record.Check{Method: record.BySecondProvider}
		audited   = &record.Audit{}
		right     = &record.Result{Digest: "right"}
		waived    = ending{waiver: &record.Waiver{}}
	)
	for name, c := range map[string]struct {
		findings
		of     []record.Findings
		review bool
		want   string
	}{
		"the sample fits": {findings{check: passed}, []record.Findings{open}, false, "Plausible, result a; a earns 3"},
		"two agree":       {findings{check: agreed}, []record.Findings{open, open}, false, "Corroborated, result a; a earns 3; b earns 3"},
		"two differ, and nothing is audited": {
			findings{check: differed}, []record.Findings{open, open}, false, "Disputed; a Disagreement; b Disagreement"},
		"a false alarm": {
			findings{check: differed, audit: audited, right: right}, []record.Findings{cleared}, false, "Verified, result right; a earns 3"},
		"only the liar is fined": {
			findings{check: differed, audit: audited, right: right}, []record.Findings{cleared, convicted}, false,
			"Cheated, result right; a earns 3; b WrongAnswer"},
		"two agree on a lie": {
			findings{check: agreed, audit: audited, right: right}, []record.Findings{convicted, convicted}, false,
			"Cheated, result right; a WrongAnswer; b WrongAnswer"},
		"the audit stops at a conviction": {
			findings{check: differed, audit: audited}, []record.Findings{convicted, open}, false, "Cheated, result b; a WrongAnswer; b earns 3"},
		"a waiver": {findings{check: differed, audit: audited, ending: waived}, []record.Findings{open}, false, "Inconclusive; a holds 3"},
		"a waiver does not undo a conviction": {
			findings{check: differed, audit: audited, ending: waived}, []record.Findings{convicted, open}, false,
			"Cheated; a WrongAnswer; b holds 3"},
		"the evaluations differ": {
			findings{check: differed, audit: audited, ending: ending{undecided: errors.New("they differ")}}, []record.Findings{open}, false,
			"Inconclusive; a holds 3"},
		"a review pays nothing twice": {
			findings{check: passed, audit: audited, right: right}, []record.Findings{cleared}, true, "Verified, result right; a"},
		"a review takes the price back": {
			findings{check: passed, audit: audited, right: right}, []record.Findings{convicted}, true,
			"Cheated, result right; a WrongAnswer earns -3"},
	} {
		c.commit = &record.Commit{Terms: record.Terms{Stakes: record.Stakes{Price: decimal.NewFromInt(3)}}}
		if c.review {
			c.commit.Reviews = &record.Reviewed{}
		}
		for i, f := range c.of {
			c.parties = append(c.parties, party("ab"[i:i+1], f))
		}
		if got := summary(decide(c.findings)); got != c.want {
			t.Errorf("%s: got %q, want %q", name, got, c.want)
		}
	}
}

func summary(r *record.Receipt, proofs []*record.Proof) string {
	var b strings.Builder
	b.WriteString(string(r.Verdict))
	if r.Result != nil {
		b.WriteString(", result " + r.Result.Digest)
	}
	for i, charge := range r.Charges {
		b.WriteString("; " + charge.Provider)
		if proofs[i] != nil {
			fmt.Fprint(&b, " ", proofs[i].Offence)
		}
		if !charge.Earned.IsZero() {
			fmt.Fprint(&b, " earns ", charge.Earned)
		}
		if !charge.Held.IsZero() {
			fmt.Fprint(&b, " holds ", charge.Held)
		}
	}
	return b.String()
}

func TestTheStoredPenaltyIsTheOneThatTheGameCountsOn(t *testing.T) {
	for _, mode := range []game.Mode{game.Sample, game.CrossCheck, game.CrossCheckAudit} {
		terms := game.Terms{Mode: mode, Fine: decimal.NewFromInt(100), AuditCost: decimal.NewFromInt(7)}
		if got := StakesOf(terms).Penalty(); !got.Equal(terms.Penalty()) {
			t.Errorf("%s: %s is charged, and the game counts on %s", mode, got, terms.Penalty())
		}
	}
}
