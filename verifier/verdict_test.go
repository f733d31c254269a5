package verifier

import (
	"fmt"
	"strings"
	"testing"

	"github.com/shopspring/decimal"

	"github.com/spotcheck-dev/spotcheck/internal/protocol"
	"github.com/spotcheck-dev/spotcheck/internal/storage/record"
	"github.com/spotcheck-dev/spotcheck/verifier/game"
)

func TestWhoIsPaidAndWhoIsFined(t *testing.T) {
	type parties = []protocol.Party
	var (
		open      = protocol.Party{Status: protocol.Reading}
		cleared   = protocol.Party{Status: protocol.Cleared}
		convicted = protocol.Party{Status: protocol.Convicted, Proof: &record.Proof{Offence: record.WrongAnswer}}

		passed   = &record.Check{Report: record.Report{Passed: true}}
		agreed   = &record.Check{Report: passed.Report, Method: record.BySecondProvider}
		differed = &record.Check{Method: record.BySecondProvider}
		right    = &record.Result{Digest: "right"}
		waiver   = &record.Waiver{}
	)
	const full = record.FullAudit
	for name, c := range map[string]struct {
		protocol.Case
		of     parties
		review bool
		want   string
	}{
		"the sample fits": {protocol.Case{Check: passed}, parties{open}, false, "Plausible, result a; a earns 3"},
		"two agree":       {protocol.Case{Check: agreed}, parties{open, open}, false, "Corroborated, result a; a earns 3; b earns 3"},
		"two differ, and nothing is audited": {
			protocol.Case{Check: differed}, parties{open, open}, false, "Disputed; a Disagreement; b Disagreement"},
		"a difference does not last": {
			protocol.Case{Check: differed, Undecided: "it lagged"}, parties{open, cleared}, false, "Inconclusive, result b; a holds 3; b earns 3"},
		"a false alarm": {
			protocol.Case{Check: differed, Method: full, Right: right}, parties{cleared}, false, "Verified, result right; a earns 3"},
		"only the liar is fined": {
			protocol.Case{Check: differed, Method: full, Right: right}, parties{cleared, convicted}, false,
			"Cheated, result right; a earns 3; b WrongAnswer"},
		"two agree on a lie": {
			protocol.Case{Check: agreed, Method: full, Right: right}, parties{convicted, convicted}, false,
			"Cheated, result right; a WrongAnswer; b WrongAnswer"},
		"the audit stops at a conviction": {
			protocol.Case{Check: differed, Method: full}, parties{convicted, open}, false, "Cheated, result b; a WrongAnswer; b earns 3"},
		"a waiver": {protocol.Case{Check: differed, Method: full, Waiver: waiver}, parties{open}, false, "Inconclusive; a holds 3"},
		"a waiver does not undo a conviction": {
			protocol.Case{Check: differed, Method: full, Waiver: waiver}, parties{convicted, open}, false, "Cheated; a WrongAnswer; b holds 3"},
		"the evaluations differ": {
			protocol.Case{Check: differed, Method: full, Undecided: "they differ"}, parties{open}, false, "Inconclusive; a holds 3"},
		"a review pays nothing twice": {
			protocol.Case{Check: passed, Method: full, Right: right}, parties{cleared}, true, "Verified, result right; a"},
		"a review takes the price back": {
			protocol.Case{Check: passed, Method: full, Right: right}, parties{convicted}, true, "Cheated, result right; a WrongAnswer earns -3"},
	} {
		f := findings{Case: &c.Case, commit: &record.Commit{Terms: record.Terms{Stakes: record.Stakes{Price: decimal.NewFromInt(3)}}}}
		if c.review {
			f.commit.Reviews = &record.Reviewed{}
		}
		for i, p := range c.of {
			p.Provider = "ab"[i : i+1]
			f.Parties, f.results = append(f.Parties, p), append(f.results, record.Result{Digest: p.Provider})
		}
		if got := summary(decide(f)); got != c.want {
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
