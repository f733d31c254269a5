package verifier

import (
	"context"

	"github.com/spotcheck-dev/spotcheck/api/reasons"
	"github.com/spotcheck-dev/spotcheck/internal/storage/record"
)

// runAudit goes on with the audit that was begun, if one was. From here on the audit is on record as owed.
func (in *inquiry) runAudit(ctx context.Context) (err error) {
	if err := in.Save(ctx); err != nil {
		return err
	}
	if in.method == "" {
		if in.method, err = in.beginAudit(ctx); err != nil {
			return err
		}
		in.log.Info("Auditing an answer", "method", in.method, "checkPassed", in.check.Passed)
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

// beginAudit first tries the cheap audit, of only the rows behind each answer, where that can help.
// It returns the method that settles the case.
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

// Admit implements audit.Host.
func (in *inquiry) Admit(ctx context.Context, provider string) (func(), error) {
	releaseProvider, err := in.audits.acquire(ctx, in.book.Contract.Namespace, provider)
	if err != nil {
		return nil, err
	}
	releaseNamespace, err := in.reading.acquire(ctx, in.book.Contract.Namespace, "")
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
func (in *inquiry) AdmitToEngine(ctx context.Context) (func(), error) {
	return in.computing.acquire(ctx, in.book.Contract.Namespace, "")
}

// Report implements audit.Host.
func (in *inquiry) Report(message string) { in.open.report(reasons.Auditing, message) }

// Contained implements audit.Host.
func (in *inquiry) Contained(provider, problem string) {
	if problem == "" {
		in.log.Info("The provider is no longer contained for this audit", "provider", provider)
	} else {
		in.log.Info("Contained a provider until it serves its audit", "provider", provider, "problem", problem)
	}
	in.config.Contained(in.book.Contract.Namespace, provider)
}

// Spoiled implements audit.Host.
func (in *inquiry) Spoiled(provider, problem string) {
	version := *in.open.commit.Terms.Dataset
	in.log.Info("Took a copy out of service", "provider", provider, "dataset", version.Name, "version", version.Version, "problem", problem)
	in.config.Spoiled(version)
}
