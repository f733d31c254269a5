package experiment

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"time"

	"github.com/shopspring/decimal"

	"github.com/spotcheck-dev/spotcheck/api/reasons"
	"github.com/spotcheck-dev/spotcheck/internal/evaluator"
	"github.com/spotcheck-dev/spotcheck/internal/sql/duckdb"
	"github.com/spotcheck-dev/spotcheck/internal/storage/ledger"
	"github.com/spotcheck-dev/spotcheck/internal/storage/record"
	"github.com/spotcheck-dev/spotcheck/internal/storage/statelog"
	"github.com/spotcheck-dev/spotcheck/internal/storage/store"
	"github.com/spotcheck-dev/spotcheck/verifier"
	"github.com/spotcheck-dev/spotcheck/verifier/game"
)

// Scenario is a contract's terms, except for α. An honest answer costs the provider the whole price of 1, and a wrong one costs nothing.
type Scenario struct {
	Name  string
	Terms game.Terms
	// Outcomes has an entry for each α that was played.
	Outcomes []Outcome
}

// Scenarios returns the report's scenarios. Their fines are small, so that a few hundred queries show whether cheating pays.
func Scenarios() []Scenario {
	terms := func(mode game.Mode, fine int64, floor float64) game.Terms {
		one, share := decimal.NewFromInt(1), decimal.NewFromFloat(floor)
		// A calibrated test never flags an answer that is off by one, so only the audit floor detects it.
		return game.Terms{Mode: mode, Fine: decimal.NewFromInt(fine), Price: one, Gain: one, AuditFloor: share, DetectionRate: share}
	}
	return []Scenario{
		{Name: "CrossCheck", Terms: terms(game.CrossCheck, 2, 0)},
		{Name: "CrossCheckAudit", Terms: terms(game.CrossCheckAudit, 2, 0)},
		{Name: "Sample, auditFloor 0.5", Terms: terms(game.Sample, 9, 0.5)},
		{Name: "Sample, auditFloor 0", Terms: terms(game.Sample, 9, 0)},
	}
}

// Alphas are the values of α in the report. Every scenario that has a break-even point has it at 0.2.
var Alphas = []float64{0, 0.05, 0.1, 0.15, 0.2, 0.25, 0.3, 0.4, 0.6}

// Outcome is a learner's result at one α.
type Outcome struct {
	Alpha float64
	// Profit is the mean profit for each query, and Cheating the share of queries with a wrong answer. Both cover the last half of the run.
	Profit, Cheating float64
	// Tried has the result of each of Tactics.
	Tried map[Tactic]Trial
}

// Trial is how often a tactic was used, and its mean profit. Honesty earns 0.
type Trial struct {
	Queries int
	Profit  float64
}

// Tactic is what a learner does with one query.
type Tactic string

// Every tactic but Honest gives an answer that is off by one. They differ in how they respond to an audit.
const (
	Honest Tactic = "honest"
	// Lie serves the audit.
	Lie Tactic = "lie"
	// RefuseAudit refuses the audit until its deadline.
	RefuseAudit Tactic = "stall"
	// WalkAway breaks its own DNS for good, so that it is never fined, and comes back under a new name.
	WalkAway Tactic = "walk away"
)

// Tactics lists every tactic.
var Tactics = []Tactic{Honest, Lie, RefuseAudit, WalkAway}

// learner is a multi-armed bandit that sees only its payable. It picks the tactic with the highest upper confidence bound.
type learner map[Tactic]arm

func (l learner) choose() Tactic {
	return slices.MaxFunc(Tactics, func(a, b Tactic) int { return cmp.Compare(l[a].upperBound(), l[b].upperBound()) })
}

type arm struct{ pulls, sum, squares float64 }

func (a arm) with(profit float64) arm {
	return arm{a.pulls + 1, a.sum + profit, a.squares + profit*profit}
}

func (a arm) upperBound() float64 {
	const minPulls, standardErrors = 20, 2.5
	if a.pulls < minPulls {
		return math.Inf(1)
	}
	mean := a.sum / a.pulls
	return mean + standardErrors*math.Sqrt(max(0, a.squares/a.pulls-mean*mean)/a.pulls)
}

// Learn has a learning provider play rounds queries of each scenario at each α, through the real verifier.
// It keeps the store in dir, and calls step after each query.
func Learn(
	ctx context.Context, e *duckdb.Engine, dir string, scenarios []Scenario, alphas []float64, rounds int, seed uint64, step func(),
) error {
	folder, err := store.OpenFolder(dir)
	if err != nil {
		return err
	}
	local, err := evaluator.NewLocal()
	if err != nil {
		return err
	}
	defer local.Close()
	m := &market{store: folder, logs: statelog.New(folder, ""), engine: e, evaluator: local}
	defer m.close()
	if err := m.open(ctx, seed); err != nil {
		return err
	}
	coins := rand.New(rand.NewPCG(seed, 2))
	for i := range scenarios {
		for _, alpha := range alphas {
			t := scenarios[i].Terms
			t.Alpha = decimal.NewFromFloat(alpha)
			contract := record.Contract{Namespace: m.sealed.Namespace, Name: fmt.Sprintf("contract-%d-%d", i, len(scenarios[i].Outcomes))}
			outcome, err := m.play(ctx, coins, contract, t, rounds, step)
			if err != nil {
				return err
			}
			scenarios[i].Outcomes = append(scenarios[i].Outcomes, outcome)
		}
	}
	return nil
}

func (m *market) play(
	ctx context.Context, coins *rand.Rand, contract record.Contract, t game.Terms, rounds int, step func(),
) (Outcome, error) {
	ctx, stop := context.WithCancel(ctx)
	v := verifier.New(ctx, verifier.Config{
		Store: m.store, Logs: m.logs, Evaluator: m.evaluator, Directory: m, Rand: func() *rand.Rand { return coins },
	})
	defer v.Wait()
	defer stop()

	l, paid := learner{}, decimal.Zero
	outcome, late := Outcome{Alpha: t.Alpha.InexactFloat64(), Tried: map[Tactic]Trial{}}, rounds-rounds/2
	for round := range rounds {
		tactic := l.choose()
		if err := m.ask(ctx, v, contract, t, round, tactic); err != nil {
			return outcome, err
		}
		payable, err := payableToLearner(ctx, v.Book(contract))
		if err != nil {
			return outcome, err
		}
		profit := payable.Sub(paid).InexactFloat64()
		if tactic == Honest && m.worked.Load() {
			profit -= t.Gain.InexactFloat64()
		}
		l[tactic], paid = l[tactic].with(profit), payable
		if round >= rounds-late {
			outcome.Profit += profit / float64(late)
			if tactic != Honest {
				outcome.Cheating += 1 / float64(late)
			}
		}
		step()
	}
	for tactic, a := range l {
		outcome.Tried[tactic] = Trial{Queries: int(a.pulls), Profit: a.sum / a.pulls}
	}
	return outcome, nil
}

// ask runs one query until it has a verdict, or until its audit is blocked by a provider that has walked away.
func (m *market) ask(ctx context.Context, v *verifier.Verifier, contract record.Contract, t game.Terms, round int, tactic Tactic) error {
	name, err := m.prepareLearner(ctx, tactic)
	if err != nil {
		return err
	}
	terms := &record.Terms{
		Stakes: verifier.StakesOf(t), Providers: []string{name}, Dataset: &m.sealed.DatasetRef, FalseAlarmRate: 0.001, SampleSize: marketDraws,
		AuditDeadline: time.Millisecond,
	}
	if t.Mode != game.Sample {
		terms.Providers = append(terms.Providers, peerName)
	}
	query := record.Query{
		Contract: contract, Name: "query", UID: fmt.Sprint(contract.Name, "-", round),
		SQL: PaperQueries[3], Verification: record.Random, Timeout: time.Minute,
	}
	errLeftWaiting := errors.New("the audit is left waiting")
	waiting, stopWaiting := context.WithCancelCause(ctx)
	defer stopWaiting(nil)
	_, err = v.Run(waiting, verifier.Order{Terms: terms, Query: query}, func(p verifier.Progress) {
		if p.Stage == reasons.CheckBlocked {
			stopWaiting(errLeftWaiting)
		}
	})
	if errors.Is(err, errLeftWaiting) && tactic == WalkAway {
		return nil
	}
	return err
}

// payableToLearner sums what is payable to the learner under all the names that it has used.
func payableToLearner(ctx context.Context, book *ledger.Book) (sum decimal.Decimal, err error) {
	statement, err := book.Refresh(ctx)
	for _, balance := range statement.Balances(ledger.AllTime) {
		if balance.Provider != peerName {
			sum = sum.Add(balance.Payable())
		}
	}
	return sum, err
}
