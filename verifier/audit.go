package verifier

import (
	"context"

	"github.com/spotcheck-dev/spotcheck/internal/record"
	"github.com/spotcheck-dev/spotcheck/verifier/internal/audit"
)

func (v *Verifier) newAudit(open *openCase) *audit.Case {
	c := open.commit
	namespace := c.Query.Contract.Namespace
	return &audit.Case{
		Commit: c, Parties: []*audit.Party{{Answer: *c.Answer}},
		Directory: v.config.Directory, Engine: v.config.Engine, Store: v.config.Store, Keeper: v.keeper(c.Query),
		Admit: func(ctx context.Context, provider string) (func(), error) {
			return v.audits.enter(ctx, namespace, provider)
		},
		Report:    func(message string) { open.report(Auditing, message) },
		Contained: func(provider string) { v.config.Contained(namespace, provider) },
	}
}

// runAudit goes on with the audit that was begun, if one was.
func (in *inquiry) runAudit(ctx context.Context) (err error) {
	if in.method == "" {
		if in.method, err = in.beginAudit(ctx); err != nil {
			return err
		}
	}
	switch in.method {
	case record.TrustedEngine:
		return in.audit.Trusted(ctx)
	case record.FullAudit:
		return in.audit.Full(ctx)
	default:
		return nil
	}
}

// beginAudit runs the cheap stage where that can tell two answers apart, or end the matter. It returns what settles the case.
func (in *inquiry) beginAudit(ctx context.Context) (record.AuditMethod, error) {
	a, terms := in.audit, in.open.commit.Terms
	suspect := !in.check.Passed && in.check.Method != record.NoCheck
	worthwhile := terms.StopAtConviction || len(a.Parties) > 1 && terms.Auditor == ""
	if suspect && worthwhile && a.Plan.Witness != nil {
		if _, err := a.ShowYourWork(ctx); err != nil {
			return "", err
		}
	}
	switch {
	case terms.StopAtConviction && convictions(a.Parties) > 0:
		return record.ShowYourWork, nil
	case terms.Auditor != "":
		return record.TrustedEngine, nil
	default:
		return record.FullAudit, nil
	}
}
