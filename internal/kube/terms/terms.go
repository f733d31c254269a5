// Package terms reads a contract's spec as the protocol and the game take it. It needs no cluster.
//
// It may import only the API and verifier/game, since the plugin uses it.
package terms

import (
	"cmp"
	"errors"
	"fmt"
	"math/big"

	"github.com/shopspring/decimal"

	"github.com/spotcheck-dev/spotcheck/api/v1alpha1"
	"github.com/spotcheck-dev/spotcheck/verifier/game"
)

// DefaultAuditFloor repeats the CRD's default, for a spec that has not been through an API server.
const DefaultAuditFloor = 0.1

// exact returns the shortest decimal that parses to the number, which is what the user typed.
func exact[T ~float64](n *T, otherwise T) decimal.Decimal {
	if n != nil {
		otherwise = *n
	}
	return decimal.NewFromFloat(float64(otherwise))
}

// Game returns a contract's numbers, with the α in force.
func Game(spec v1alpha1.VerificationContractSpec) game.Terms {
	t := game.Terms{
		Mode: game.Mode(cmp.Or(spec.Mode, v1alpha1.ModeSample)), Alpha: exact(spec.Alpha, 0),
		Fine: exact(&spec.Fine, 0), Price: exact(&spec.Price, 0), AuditCost: exact(&spec.AuditCost, 0), Gain: exact(spec.MaxGain, spec.Price),
		AuditFloor: exact(spec.AuditFloor, DefaultAuditFloor), DetectionRate: exact(spec.DetectionRate, 0),
	}
	if t.Watches() {
		t.AuditCost = decimal.Zero
	}
	if spec.Alpha == nil {
		t.Alpha = t.DefaultAlpha()
	}
	return t
}

// Deterrence returns the game's numbers as a status shows them.
func Deterrence(t game.Terms) *v1alpha1.Deterrence {
	written := func(r *big.Rat) string {
		if r == nil {
			return ""
		}
		return game.RoundUp(r).String()
	}
	if t.Watches() || t.Gain.IsZero() {
		return &v1alpha1.Deterrence{Alpha: t.Alpha.String()}
	}
	return &v1alpha1.Deterrence{
		Alpha:            t.Alpha.String(),
		MinimumAlpha:     written(t.MinimumAlpha()),
		MinimumFine:      written(t.MinimumFine()),
		ExpectedOverhead: written(t.Overhead()),
	}
}

// Validate refuses a spec whose numbers or mode an API server would refuse. Call it before Game if no API server has seen the spec.
func Validate(spec v1alpha1.VerificationContractSpec) error {
	const mostMoney = 1e15
	mode := cmp.Or(spec.Mode, v1alpha1.ModeSample)
	err := errors.Join(
		within("alpha", spec.Alpha, 1), within("auditFloor", spec.AuditFloor, 1), within("detectionRate", spec.DetectionRate, 1),
		within("fine", &spec.Fine, mostMoney), within("price", &spec.Price, mostMoney), within("auditCost", &spec.AuditCost, mostMoney),
		within("maxGain", spec.MaxGain, cmp.Or(spec.Price, mostMoney)),
	)
	switch {
	case err != nil:
		return err
	case mode != v1alpha1.ModeSample && mode != v1alpha1.ModeCrossCheck && mode != v1alpha1.ModeCrossCheckAudit:
		return fmt.Errorf("mode %q is not Sample, CrossCheck or CrossCheckAudit", mode)
	case mode != v1alpha1.ModeCrossCheck && spec.DatasetRef == nil:
		return fmt.Errorf("mode %s needs a dataset", mode)
	case mode != v1alpha1.ModeSample && len(spec.ProviderRefs) < 2:
		return fmt.Errorf("mode %s needs at least two providers", mode)
	default:
		return nil
	}
}

func within[T ~float64](field string, n *T, most T) error {
	if n == nil || *n >= 0 && *n <= most {
		return nil
	}
	return fmt.Errorf("%s is %v, and must be from 0 to %v", field, *n, most)
}
