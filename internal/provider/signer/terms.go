package signer

import (
	"errors"
	"fmt"
	"strings"
	"time"

	"github.com/shopspring/decimal"

	"github.com/spotcheck-dev/spotcheck/internal/provider/attest"
	"github.com/spotcheck-dev/spotcheck/internal/provider/httpapi"
)

// Limits say which terms a provider accepts. The zero value accepts any.
type Limits struct {
	// MaxFine, if set, limits all that one conviction costs.
	MaxFine     *decimal.Decimal
	MinPrice    decimal.Decimal
	MinDeadline time.Duration
	// Currency, if set, is the one that the amounts must be in.
	Currency string
}

// objections lists what is outside the limits.
func (l Limits) objections(t attest.Terms) (all []string) {
	if l.Currency != "" && t.Currency != l.Currency {
		all = append(all, fmt.Sprintf("the currency is %q, and its --currency is %q", t.Currency, l.Currency))
	}
	if l.MaxFine != nil && t.Fine.GreaterThan(*l.MaxFine) {
		all = append(all, fmt.Sprintf("the fine, with any audit cost, is %s, and its --max-fine is %s", t.Fine, l.MaxFine))
	}
	if t.Price.LessThan(l.MinPrice) {
		all = append(all, fmt.Sprintf("the price is %s, and its --min-price is %s", t.Price, l.MinPrice))
	}
	if t.AuditDeadlineSeconds < l.MinDeadline.Seconds() {
		deadline := time.Duration(t.AuditDeadlineSeconds * float64(time.Second))
		all = append(all, fmt.Sprintf("the auditDeadline is %s, and its --min-deadline is %s", deadline, l.MinDeadline))
	}
	return all
}

// Agree signs terms that are within the limits.
func (s *Signer) Agree(t attest.Terms) (attest.Note, error) {
	if !t.IsWellFormed() {
		return "", errors.New("the terms are not in the protocol's form")
	}
	if objections := s.limits.objections(t); objections != nil {
		return "", failure(httpapi.Refused, "%s", strings.Join(objections, "; "))
	}
	if signed, ok := s.agreed.Get(t.Digest()); ok {
		return signed, nil
	}
	signed, err := s.sign(t)
	if err == nil {
		s.agreed.Add(t.Digest(), signed)
	}
	return signed, err
}
