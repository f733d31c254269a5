package game

import (
	"fmt"
	"math/big"
	"strings"

	"github.com/shopspring/decimal"

	"github.com/spotcheck-dev/spotcheck/api/reasons"
)

func (t Terms) deters(risk decimal.Decimal) bool {
	expectedLoss := t.Alpha.Mul(risk).Mul(t.stake())
	return expectedLoss.IsPositive() && expectedLoss.GreaterThanOrEqual(t.Gain)
}

// Assess says whether the terms deter, and explains it in a sentence or two.
func (t Terms) Assess() (reasons.Reason, string) {
	stakes := fmt.Sprintf("A wrong answer saves at most %s and costs at least %s on average", t.Gain, t.Alpha.Mul(t.sureRisk()).Mul(t.stake()))
	switch {
	case t.Watches():
		return reasons.OnlyWatches, "It has neither a price nor a fine, so it reports wrong answers and does not deter them."
	case t.Alpha.IsZero() && t.Gain.IsZero():
		return reasons.CheatingPays, "No answer is checked. To deter, raise alpha above 0."
	case t.Price.IsZero() && t.Gain.IsZero():
		return reasons.GainUnknown, "With no price, nothing says what a wrong answer saves. Set maxGain."
	case t.Mode != CrossCheck && t.deters(t.AuditFloor):
		if t.Mode == CrossCheckAudit {
			return reasons.Deters, stakes + ", and the audit floor deters even two providers who give the same wrong answer."
		}
		return reasons.Deters, stakes + "."
	case t.Mode == CrossCheck && t.deters(one):
		return reasons.AssumesIndependentAnswers,
			stakes + ", assuming independent answers: two providers who give the same wrong answer are never caught."
	case t.Mode == CrossCheckAudit && t.deters(one):
		return reasons.AssumesIndependentAnswers,
			stakes + ", assuming independent answers. To deter two providers who give the same wrong answer, " + t.remedy(t.AuditFloor)
	case t.Mode == Sample && t.deters(t.DetectionRate):
		return reasons.AssumesDetectionRate, "It deters only cheaters that a check catches at detectionRate or more. To deter all, " +
			t.remedy(t.AuditFloor)
	default:
		return reasons.CheatingPays, strings.Replace(stakes, "costs at least", "may cost only", 1) + ". To deter, " + t.remedy(t.sureRisk())
	}
}

func (t Terms) remedy(risk decimal.Decimal) string {
	var ways []string
	if alpha := ratio(t.Gain, risk.Mul(t.stake())); possible(alpha) {
		ways = append(ways, "alpha to "+RoundUp(alpha).String())
	}
	if fine := t.fineFor(risk); fine != nil {
		ways = append(ways, "fine to "+RoundUp(fine).String())
	}
	switch {
	case risk.IsZero():
		return "raise auditFloor above 0."
	case len(ways) == 0:
		return "raise both alpha and fine."
	default:
		return "raise " + strings.Join(ways, " or ") + "."
	}
}

func possible(alpha *big.Rat) bool { return alpha != nil && alpha.Cmp(one.Rat()) <= 0 }

// DefaultAlpha is the α of a contract that states none. It is the least α that deters every cheater or, if there is none, the least
// that deters at DetectionRate. Otherwise, or if the gain is unknown, it is 1.
func (t Terms) DefaultAlpha() decimal.Decimal {
	switch {
	case t.Gain.IsZero() || t.Watches():
		return one
	case possible(t.MinimumAlpha()):
		return RoundUp(t.MinimumAlpha())
	case t.Mode == Sample && possible(t.PaperAlpha()):
		return RoundUp(t.PaperAlpha())
	default:
		return one
	}
}

// RoundUp rounds a bound up to three significant digits, or to a whole number if that has more digits. A number that is copied from a
// message then still meets the bound. r must not be negative.
func RoundUp(r *big.Rat) decimal.Decimal {
	scaled, places := new(big.Rat).Set(r), int32(0)
	for ; scaled.Sign() > 0 && scaled.Cmp(big.NewRat(100, 1)) < 0; places++ {
		scaled.Mul(scaled, big.NewRat(10, 1))
	}
	whole := new(big.Int).Quo(scaled.Num(), scaled.Denom())
	if !scaled.IsInt() {
		whole.Add(whole, big.NewInt(1))
	}
	return decimal.NewFromBigInt(whole, -places)
}
