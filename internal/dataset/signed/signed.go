// Package signed is the owner's side of a provider that signs. It gets the provider's signatures on terms, holdings, answers and reads,
// and takes each only if it says what the owner knows to be so.
//
// It may import api/reasons, dataset/manifest, dataset/scan, and the packages under provider, sql and storage.
package signed

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"

	lru "github.com/hashicorp/golang-lru/v2"

	"github.com/spotcheck-dev/spotcheck/api/reasons"
	"github.com/spotcheck-dev/spotcheck/internal/provider"
	"github.com/spotcheck-dev/spotcheck/internal/provider/attest"
	"github.com/spotcheck-dev/spotcheck/internal/provider/httpapi"
	"github.com/spotcheck-dev/spotcheck/internal/sql/value"
	"github.com/spotcheck-dev/spotcheck/internal/storage/record"
)

// Provider is one that has a public key. It is safe for concurrent use.
type Provider struct {
	notary *httpapi.Notary
	key    attest.PublicKey
	agreed *lru.Cache[attest.Hash, attest.Note]
	tables *lru.Cache[string, *table]
}

// New returns a provider that has signed nothing yet.
func New(notary *httpapi.Notary, key attest.PublicKey) *Provider {
	// Making a cache fails only if its size is not positive.
	agreed, _ := lru.New[attest.Hash, attest.Note](256)
	tables, _ := lru.New[string, *table](1024)
	return &Provider{notary, key, agreed, tables}
}

// Key returns the provider's public key.
func (p *Provider) Key() attest.PublicKey { return p.key }

func badSignature(what string, why error) error {
	return &provider.Error{Fault: provider.BadSignature, Message: fmt.Sprintf("its signature on %s does not hold: %v", what, why)}
}

var errOtherStatement = errors.New("it has signed something else")

// RequireKey fails unless the server says that it signs with the key.
func (p *Provider) RequireKey(ctx context.Context) error {
	info, err := p.notary.Info(ctx)
	switch {
	case err != nil, slices.Contains(info.Keys, p.key.ID()):
		return err
	case len(info.Keys) == 0:
		return &provider.Error{Fault: provider.BadSignature, Message: "it has a publicKey, and signs nothing: it must be started with --key-file"}
	default:
		return &provider.Error{Fault: provider.BadSignature, Message: fmt.Sprintf(
			"its publicKey is %s, and it signs with %s", p.key.ID(), value.Quote(info.Keys[0]))}
	}
}

// TermsOf returns what a provider signs of a contract's terms.
func TermsOf(contract record.Contract, provider string, t *record.Terms) attest.Terms {
	return attest.Terms{
		Contract: contract.Namespace + "/" + contract.Name, Provider: provider, Price: t.Price, Fine: t.Penalty(), Currency: t.Currency,
		Mode: string(t.Mode), AuditDeadlineSeconds: t.AuditDeadline.Seconds(),
	}
}

// Propose asks the provider to sign terms, even if it has before.
func (p *Provider) Propose(ctx context.Context, terms attest.Terms) (attest.Note, error) {
	digest := terms.Digest()
	signed, err := p.notary.Propose(ctx, terms)
	switch {
	case provider.CodeOf(err) == httpapi.Refused:
		p.agreed.Remove(digest)
		return "", &reasons.Error{Reason: reasons.TermsRefused, Message: "it refuses the terms: " + err.Error()}
	case provider.FaultOf(err) == provider.Rejected:
		return "", cmp.Or(p.RequireKey(ctx), err)
	case err != nil:
		return "", err
	}
	said, err := attest.Open[attest.Terms](signed, p.key)
	if err == nil && (!said.IsWellFormed() || said.Digest() != digest) {
		err = errOtherStatement
	}
	if err != nil {
		return "", badSignature("the terms", err)
	}
	p.agreed.Add(digest, signed)
	return signed, nil
}

// Agreed is Propose, unless the provider is known to have signed those terms.
func (p *Provider) Agreed(ctx context.Context, terms attest.Terms) (attest.Note, error) {
	if signed, ok := p.agreed.Get(terms.Digest()); ok {
		return signed, nil
	}
	return p.Propose(ctx, terms)
}
