package controllers

import (
	"context"
	"fmt"
	"strings"

	"k8s.io/apimachinery/pkg/api/meta"

	metav1 "k8s.io/apimachinery/pkg/apis/meta/v1"
	ctrl "sigs.k8s.io/controller-runtime"

	"github.com/spotcheck-dev/spotcheck/api/reasons"
	"github.com/spotcheck-dev/spotcheck/api/v1alpha1"
	"github.com/spotcheck-dev/spotcheck/internal/formats/objects"
	"github.com/spotcheck-dev/spotcheck/internal/kube/cluster"
	"github.com/spotcheck-dev/spotcheck/internal/kube/metrics"
	"github.com/spotcheck-dev/spotcheck/internal/protocol"
	"github.com/spotcheck-dev/spotcheck/internal/provider"
	"github.com/spotcheck-dev/spotcheck/internal/sql/dialect"
)

type providerReconciler struct {
	*operator
	probes jobs[dialect.Name, struct{}]
}

func (r *providerReconciler) setup(mgr ctrl.Manager) error {
	return ctrl.NewControllerManagedBy(mgr).
		For(&v1alpha1.QueryProvider{}, edited).
		WatchesMetadata(cluster.SecretMetadata(), r.dependents(&v1alpha1.QueryProviderList{}, needsSecret)).
		WatchesRawSource(&r.probes).
		WatchesRawSource(&r.providers).
		Complete(r)
}

func (r *providerReconciler) Reconcile(ctx context.Context, req ctrl.Request) (ctrl.Result, error) {
	p := &v1alpha1.QueryProvider{}
	if found, err := r.find(ctx, req.NamespacedName, p); !found || !r.mine(p) {
		r.probes.forget(req.NamespacedName)
		if !found {
			r.directory.Close(req.NamespacedName)
		}
		metrics.ForgetProvider(req.Namespace, req.Name)
		return failed(err)
	}
	known, err := r.logs.Of(p.Namespace).Recent(ctx)
	if err != nil {
		return failed(err)
	}
	unserved := known.Containing(p.Name)
	probe := r.probes.ensure(r.lifetime, req.NamespacedName, r.directory.Login(ctx, p.Namespace, p.Name),
		func(ctx context.Context, _ func(struct{})) (dialect.Name, error) {
			link, err := r.directory.Link(ctx, p.Namespace, p.Name)
			if err != nil {
				return "", err
			}
			if err := link.Reachable(ctx); err != nil {
				return "", err
			}
			return link.Dialect(ctx)
		})
	finished, after := probe.finished(), p.DeepCopy()
	if !finished && len(unserved) == 0 { // containment is shown at once: the probe of a silent provider is slow
		return ctrl.Result{}, nil
	}
	var s state
	if finished {
		s = providerStatus(after, probe.result, probe.err, unserved)
	} else {
		s = providerStatus(after, "", nil, unserved)
	}
	meta.RemoveStatusCondition(&after.Status.Conditions, objects.RetiredCondition)
	if err := r.writeStatus(ctx, p, after, p.Status.Observed, s); err != nil {
		return failed(err)
	}
	metrics.SetProvider(p.Namespace, p.Name, s.phase == ready, len(unserved))
	if finished {
		r.probes.forget(req.NamespacedName)
	}
	return retryOrPoll(s, after.Status.Observed), nil
}

func providerStatus(p *v1alpha1.QueryProvider, dialect dialect.Name, unreachable error, unserved []*protocol.Case) state {
	const listed = 20
	p.Status.PendingAudits = nil
	if dialect != "" {
		p.Status.Dialect = string(dialect)
	}
	var queries []string
	for _, audit := range unserved[:min(len(unserved), listed)] {
		queries = append(queries, audit.Query)
		p.Status.PendingAudits = append(p.Status.PendingAudits, v1alpha1.PendingAudit{
			ID: string(audit.ID), Contract: audit.Contract.Name, Query: audit.Query,
			Since: metav1.NewTime(audit.Party(p.Name).ContainedSince).Rfc3339Copy(), Deadline: audit.Deadline.String(),
		})
	}
	s, contained := state{ready, reasons.Connected, "It answers at " + p.Spec.Address + "."}, ""
	switch {
	case len(unserved) > 0:
		contained = fmt.Sprintf("It gets no new queries until the audit of %s is served, fined or waived: %s",
			strings.Join(queries, ", "), unserved[0].Party(p.Name).Problem)
		s = state{waiting, reasons.Contained, contained}
	case unreachable != nil:
		s = stateOf(unreachable)
		// The message is kept, so that a provider cannot cause endless status writes by rewording its errors.
		was := p.Status.Ready()
		if p.Status.Reason() == s.reason && was.ObservedGeneration == p.Generation && provider.FaultOf(unreachable) != "" {
			s.message = was.Message
		}
	}
	s.applyTo(&p.Status.Observed, p.Generation)
	setIf(&p.Status.Observed, len(unserved) > 0, v1alpha1.ConditionContained, reasons.AuditPending, contained)
	return s
}
