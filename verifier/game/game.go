// Package game is the incentive arithmetic of Nix and Kantarcioglu's three contracts: what
// cheating pays, and the least checking or fine at which it stops paying. It is pure, and exact.
//
// It may import only api/reasons.
package game

import (
	"math"
	"math/big"

	"github.com/shopspring/decimal"
)

// Mode is a kind of contract.
type Mode string

// The paper's contracts 1, 2 and 3.
const (
	CrossCheck      Mode = "CrossCheck"
	CrossCheckAudit Mode = "CrossCheckAudit"
	Sample          Mode = "Sample"
)

// Terms are a contract's numbers. None may be negative, and no probability may exceed 1.
type Terms struct {
	Mode Mode `json:"mode"`
	// Alpha is the chance that an answer is checked.
	Alpha decimal.Decimal `json:"alpha"`
	// Fine is F, Price P, and AuditCost C(A).
	Fine      decimal.Decimal `json:"fine"`
	Price     decimal.Decimal `json:"price"`
	AuditCost decimal.Decimal `json:"auditCost"`
	// Gain is G, what cheating on one query saves.
	Gain decimal.Decimal `json:"gain"`
	// AuditFloor is the share of checks that are audited whatever they show.
	AuditFloor decimal.Decimal `json:"auditFloor"`
	// DetectionRate is a measured chance that a check catches some kind of cheater, or 0.
	DetectionRate decimal.Decimal `json:"detectionRate"`
}

var (
	one = decimal.NewFromInt(1)
	two = decimal.NewFromInt(2)
)

// Watches reports whether the terms have neither a price nor a fine. Wrong answers are then only reported.
func (t Terms) Watches() bool { return t.Price.IsZero() && t.Fine.IsZero() }

// Penalty is what a provider pays when it is caught, on top of losing the price.
func (t Terms) Penalty() decimal.Decimal {
	if t.Mode == Sample {
		return t.Fine.Add(t.AuditCost)
	}
	return t.Fine
}

// stake is the whole cost of being caught: the penalty and the lost price.
func (t Terms) stake() decimal.Decimal { return t.Penalty().Add(t.Price) }

// Payoffs are a provider's expected profits for each query that the owner asks, in the paper's game.
// An honest answer costs it Gain, and a wrong one nothing. With two providers it faces an honest
// peer and cannot tell a first request from a second; in Sample, a check catches it at DetectionRate.
func (t Terms) Payoffs() (honest, cheating decimal.Decimal) {
	honest = t.Price.Sub(t.Gain)
	if t.Mode == Sample {
		return honest, t.Price.Sub(t.Alpha.Mul(t.DetectionRate).Mul(t.stake()))
	}
	half := decimal.New(5, -1)
	return half.Mul(one.Add(t.Alpha)).Mul(honest), half.Mul(one.Sub(t.Alpha)).Mul(t.Price).Sub(t.Alpha.Mul(t.Fine))
}

// ratio returns nil if the numerator is not 0 and the denominator is not positive.
func ratio(numerator, denominator decimal.Decimal) *big.Rat {
	switch {
	case numerator.IsZero():
		return new(big.Rat)
	case !denominator.IsPositive():
		return nil
	default:
		return new(big.Rat).Quo(numerator.Rat(), denominator.Rat())
	}
}

// PaperAlpha is the α at which Payoffs are equal. It may exceed 1, and is nil if there is none.
func (t Terms) PaperAlpha() *big.Rat {
	if t.Mode == Sample {
		return ratio(t.Gain, t.DetectionRate.Mul(t.stake()))
	}
	return ratio(t.Gain, two.Mul(t.stake()).Sub(t.Gain))
}

// sureRisk is the least chance that a check catches a lone cheater, however it cheats.
func (t Terms) sureRisk() decimal.Decimal {
	if t.Mode == Sample {
		return t.AuditFloor
	}
	return one
}

// MinimumAlpha is the least α at which cheating does not pay, even for a provider that can tell a first request from a second, or
// whose errors are too small for a sample to find. It may exceed 1, and is nil if there is none.
func (t Terms) MinimumAlpha() *big.Rat { return ratio(t.Gain, t.sureRisk().Mul(t.stake())) }

// MinimumFine is the least fine at which MinimumAlpha is no more than Alpha, or nil if there is none.
func (t Terms) MinimumFine() *big.Rat { return t.fineFor(t.sureRisk()) }

func (t Terms) fineFor(risk decimal.Decimal) *big.Rat {
	stake := ratio(t.Gain, t.Alpha.Mul(risk))
	if stake == nil {
		return nil
	}
	if fine := stake.Sub(stake, t.stake().Sub(t.Fine).Rat()); fine.Sign() > 0 {
		return fine
	}
	return new(big.Rat)
}

// Overhead is what verification is expected to cost the owner, as a share of the price, when
// providers are honest and false alarms rare. It is nil if the price is 0 and audits are not free.
func (t Terms) Overhead() *big.Rat {
	if t.Mode == CrossCheck {
		return t.Alpha.Rat()
	}
	audits := ratio(t.Alpha.Mul(t.AuditFloor).Mul(t.AuditCost), t.Price)
	if t.Mode == CrossCheckAudit && audits != nil {
		audits.Add(audits, t.Alpha.Rat())
	}
	return audits
}

// SampleSize is McDiarmid's bound on how many draws put the mean within epsilon of itself, relatively,
// with the given confidence. spread is the column's (max − min) / |mean|.
func SampleSize(spread, epsilon, confidence float64) float64 {
	return math.Ceil(spread * spread * math.Log(2/(1-confidence)) / (2 * epsilon * epsilon))
}
