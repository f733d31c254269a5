package game_test

import (
	"math"
	"math/big"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/shopspring/decimal"

	"github.com/spotcheck-dev/spotcheck/api/reasons"
	"github.com/spotcheck-dev/spotcheck/verifier/game"
)

var d = decimal.NewFromFloat

func float(r *big.Rat) float64 {
	f, _ := r.Float64()
	return f
}

// play is one game, as money changing hands. It uses none of the package's formulas.
type play struct {
	twoProviders bool
	// knowsOrder lets the provider cheat on first requests alone.
	knowsOrder                   bool
	price, gain, fine, auditCost float64
	// caught is the chance that a check of a wrong answer ends in a fine.
	caught float64
}

// advantage simulates a cheater and an honest provider on the same coins, and returns the mean
// difference in their cash with its standard error.
func (p play) advantage(rng *rand.Rand, alpha float64) (mean, standardError float64) {
	const rounds = 200_000
	var sum, squares float64
	for range rounds {
		first, checked := !p.twoProviders || rng.IntN(2) == 0, rng.Float64() < alpha
		if !first && !checked {
			continue // it is not asked
		}
		honest, cheater := p.price-p.gain, p.price
		switch {
		case !first && p.knowsOrder:
			cheater = honest
		case checked && rng.Float64() < p.caught:
			cheater = -p.fine - p.auditCost
		}
		sum, squares = sum+cheater-honest, squares+(cheater-honest)*(cheater-honest)
	}
	mean = sum / rounds
	return mean, math.Sqrt((squares/rounds - mean*mean) / rounds)
}

func TestEachBoundIsTheBreakEvenPointOfItsGame(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 0))
	for range 12 {
		price := 0.5 + 2*rng.Float64()
		gain, fine, cost := price*(0.3+0.7*rng.Float64()), price*(6+10*rng.Float64()), 3*rng.Float64()
		floor, detection := 0.3+0.4*rng.Float64(), 0.7+0.3*rng.Float64()
		terms := func(mode game.Mode) game.Terms {
			return game.Terms{
				Mode: mode, Price: d(price), Gain: d(gain), Fine: d(fine), AuditCost: d(cost), AuditFloor: d(floor), DetectionRate: d(detection),
			}
		}
		pair := play{twoProviders: true, price: price, gain: gain, fine: fine, caught: 1}
		knowing := pair
		knowing.knowsOrder = true
		for name, c := range map[string]struct {
			bound *big.Rat
			play  play
		}{
			"CrossCheck, the paper's":      {terms(game.CrossCheck).PaperAlpha(), pair},
			"CrossCheckAudit, the paper's": {terms(game.CrossCheckAudit).PaperAlpha(), pair},
			"Sample, the paper's": {
				terms(game.Sample).PaperAlpha(), play{price: price, gain: gain, fine: fine, auditCost: cost, caught: detection},
			},
			"CrossCheck, minimum":      {terms(game.CrossCheck).MinimumAlpha(), knowing},
			"CrossCheckAudit, minimum": {terms(game.CrossCheckAudit).MinimumAlpha(), knowing},
			"Sample, minimum": {
				terms(game.Sample).MinimumAlpha(), play{price: price, gain: gain, fine: fine, auditCost: cost, caught: floor},
			},
		} {
			coins := rand.New(rand.NewPCG(math.Float64bits(price), uint64(len(name))))
			below, belowError := c.play.advantage(coins, 0.85*float(c.bound))
			at, atError := c.play.advantage(coins, float(c.bound))
			above, aboveError := c.play.advantage(coins, 1.15*float(c.bound))
			if below < 3*belowError || math.Abs(at) > 4*atError || above > -3*aboveError {
				t.Errorf("%s %+v: cheating gains %.4f below the bound, %.4f±%.4f at it, and %.4f above", name, c.play, below, at, atError, above)
			}
		}
	}
}

func TestThePapersTwoProviderBoundLetsACheaterGain(t *testing.T) {
	terms := game.Terms{Mode: game.CrossCheck, Price: d(1), Gain: d(1), Fine: d(10), Alpha: d(1.0 / 23)} // G / (2F + 2P + G)
	honest, cheating := terms.Payoffs()
	if gain := cheating.Sub(honest).StringFixed(3); gain != "0.043" {
		t.Errorf("a cheater gains %s", gain)
	}
	if simulated, e := (play{twoProviders: true, price: 1, gain: 1, fine: 10, caught: 1}).
		advantage(rand.New(rand.NewPCG(1, 0)), 1.0/23); math.Abs(simulated-0.0435) > 3*e {
		t.Errorf("a simulated cheater gains %v", simulated)
	}
	if got := terms.PaperAlpha(); got.Cmp(big.NewRat(1, 21)) != 0 {
		t.Errorf("at G = P the bound is %v, not P / (2F + P)", got)
	}
}

func TestSampleSize(t *testing.T) {
	if got := game.SampleSize(1, 0.01, 0.999); got != 38005 {
		t.Errorf("got %v", got)
	}
	if got := game.SampleSize(28.6, 0.01, 0.999); math.Round(got/1e6) != 31 {
		t.Errorf("a column whose range is 28.6 means needs %v draws", got)
	}
}

func TestRoundedBoundsDeterAndAreTight(t *testing.T) {
	rng := rand.New(rand.NewPCG(2, 0))
	for range 500 {
		terms := game.Terms{
			Mode: []game.Mode{game.Sample, game.CrossCheck, game.CrossCheckAudit}[rng.IntN(3)], Price: d(1), Gain: d(0.1 + 0.9*rng.Float64()),
			Fine: d(100 + 1e4*rng.Float64()), AuditCost: d(3 * rng.Float64()), AuditFloor: d(0.05 + 0.1*rng.Float64()),
		}
		pays := func(alpha, fine decimal.Decimal) bool {
			changed := terms
			changed.Alpha, changed.Fine = alpha, fine
			finding, _ := changed.Assess()
			return finding == reasons.CheatingPays
		}
		if alpha := terms.DefaultAlpha(); pays(alpha, terms.Fine) || !pays(alpha.Mul(d(0.989)), terms.Fine) {
			t.Errorf("%+v: %s is not the least alpha", terms, alpha)
		}
		terms.Alpha = d(0.001)
		if fine := game.RoundUp(terms.MinimumFine()); pays(terms.Alpha, fine) || !pays(terms.Alpha, fine.Mul(d(0.989))) {
			t.Errorf("%+v: %s is not the least fine", terms, fine)
		}
	}
}

func TestAssess(t *testing.T) {
	for _, c := range []struct {
		mode                    game.Mode
		alpha, floor, detection float64
		want                    reasons.Reason
		says                    string
	}{
		{game.Sample, 0.05, 0.1, 0, reasons.Deters, "at least 2.605"},
		{game.Sample, 0.01, 0.1, 0, reasons.CheatingPays, "raise alpha to 0.0192 or fine to 979"},
		{game.Sample, 0, 0.1, 0, reasons.CheatingPays, "raise alpha to 0.0192."},
		{game.Sample, 1, 0, 0, reasons.CheatingPays, "raise auditFloor"},
		{game.Sample, 0.01, 0, 0.5, reasons.AssumesDetectionRate, "raise auditFloor"},
		{game.CrossCheck, 1, 1, 0, reasons.AssumesIndependentAnswers, "never caught"},
		{game.CrossCheck, 0.001, 0, 0, reasons.CheatingPays, "raise alpha to 0.002 or fine to 999"},
		{game.CrossCheckAudit, 0.01, 0.1, 0, reasons.AssumesIndependentAnswers, "raise alpha to 0.02 or"},
		{game.CrossCheckAudit, 0.02, 0.1, 0, reasons.Deters, "the same wrong answer"},
	} {
		terms := game.Terms{
			Mode: c.mode, Alpha: d(c.alpha), Price: d(1), Gain: d(1), Fine: d(500), AuditCost: d(20), AuditFloor: d(c.floor),
			DetectionRate: d(c.detection),
		}
		if got, message := terms.Assess(); got != c.want || !strings.Contains(message, c.says) {
			t.Errorf("%+v: %s: %s", c, got, message)
		}
	}
}
