package verifier

import (
	"context"

	"github.com/spotcheck-dev/spotcheck/api/reasons"
	"github.com/spotcheck-dev/spotcheck/internal/storage/record"
)

// runAudit starts or continues the audit. It first saves the debt, so that the audit stays owed after a restart.
func (cr *caseRunner) runAudit(ctx context.Context) (err error) {
	if err := cr.Save(ctx); err != nil {
		return err
	}
	if cr.method == "" {
		if cr.method, err = cr.beginAudit(ctx); err != nil {
			return err
		}
		cr.log.Info("Auditing an answer", "method", cr.method, "checkPassed", cr.check.Passed)
	}
	switch cr.method {
	case record.TrustedEngine:
		return cr.audit.Trusted(ctx)
	case record.FullAudit:
		return cr.audit.Full(ctx)
	default:
		return nil
	}
}

// beginAudit returns the method that will settle the case. Where it can help, it first tries the cheap audit, which reads only the
// rows behind each answer.
func (cr *caseRunner) beginAudit(ctx context.Context) (record.AuditMethod, error) {
	a, terms := cr.audit, cr.open.commit.Terms
	suspect := !cr.check.Passed && cr.check.Method != record.NoCheck
	worthwhile := terms.StopAtConviction || len(a.Parties) > 1 && terms.Auditor == ""
	if suspect && worthwhile && a.Plan.SignedRows != nil {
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

// Admit implements audit.Host.
func (cr *caseRunner) Admit(ctx context.Context, provider string) (func(), error) {
	releaseProvider, err := cr.audits.acquire(ctx, cr.book.Contract.Namespace, provider)
	if err != nil {
		return nil, err
	}
	releaseNamespace, err := cr.reading.acquire(ctx, cr.book.Contract.Namespace, "")
	if err != nil {
		releaseProvider()
		return nil, err
	}
	return func() {
		releaseNamespace()
		releaseProvider()
	}, nil
}

// AdmitToEngine implements audit.Host.
func (cr *caseRunner) AdmitToEngine(ctx context.Context) (func(), error) {
	return cr.computing.acquire(ctx, cr.book.Contract.Namespace, "")
}

// Report implements audit.Host.
func (cr *caseRunner) Report(message string) { cr.open.report(reasons.Auditing, message) }

// Contained implements audit.Host.
func (cr *caseRunner) Contained(provider, problem string) {
	if problem == "" {
		cr.log.Info("The provider is no longer contained for this audit", "provider", provider)
	} else {
		cr.log.Info("Contained a provider until it serves its audit", "provider", provider, "problem", problem)
	}
	cr.config.Contained(cr.book.Contract.Namespace, provider)
}

// Spoiled implements audit.Host.
func (cr *caseRunner) Spoiled(provider, problem string) {
	version := *cr.open.commit.Terms.Dataset
	cr.log.Info("Took a copy out of service", "provider", provider, "dataset", version.Name, "version", version.Version, "problem", problem)
	cr.config.Spoiled(version)
}
