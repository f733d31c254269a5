package controllers

import (
	"context"
	"crypto/tls"
	"errors"
	"net"
	"slices"
	"time"

	authenticationv1 "k8s.io/api/authentication/v1"
	authorizationv1 "k8s.io/api/authorization/v1"
	"k8s.io/apimachinery/pkg/types"
	ctrl "sigs.k8s.io/controller-runtime"
	"sigs.k8s.io/controller-runtime/pkg/client"

	"github.com/go-logr/logr"

	"github.com/spotcheck-dev/spotcheck/api/reasons"
	"github.com/spotcheck-dev/spotcheck/api/v1alpha1"
	"github.com/spotcheck-dev/spotcheck/internal/gateway"
	"github.com/spotcheck-dev/spotcheck/internal/kube/cluster"
	"github.com/spotcheck-dev/spotcheck/internal/kube/metrics"
	"github.com/spotcheck-dev/spotcheck/internal/storage/ledger"
	"github.com/spotcheck-dev/spotcheck/internal/storage/record"
	"github.com/spotcheck-dev/spotcheck/internal/task"
	"github.com/spotcheck-dev/spotcheck/verifier"
)

// GatewayOptions configures the PostgreSQL gateway. The gateway is off if Listener is nil.
type GatewayOptions struct {
	Listener       net.Listener
	TLS            *tls.Config
	AllowPlaintext bool
	gateway.Limits
	// Retention is how long the records of unchecked queries are kept. 0 means Options.Retention.
	Retention time.Duration
	// RecordBytes bounds what those records and their stored answers take, over all contracts. 0 is no limit.
	RecordBytes int64
}

// TokenAudience is the audience that a service account's token must have, to log in to the gateway.
const TokenAudience = "spotcheck"

// gatewayHost is the cluster, as the gateway sees it. It runs on every replica.
type gatewayHost struct {
	*operator
	issuer  *penaltyReconciler
	elected <-chan struct{}
	log     logr.Logger
}

func (h *gatewayHost) setup(mgr ctrl.Manager) error {
	if h.Gateway.Listener == nil {
		return nil
	}
	h.elected, h.log = mgr.Elected(), ctrl.Log.WithName("gateway")
	return mgr.Add(h)
}

// NeedLeaderElection implements manager.LeaderElectionRunnable.
func (h *gatewayHost) NeedLeaderElection() bool { return false }

// Start implements manager.Runnable.
func (h *gatewayHost) Start(ctx context.Context) error {
	o := h.Gateway
	server := &gateway.Server{
		Host: h, Verifier: h.verifier, Store: h.Store, TLS: o.TLS, AllowPlaintext: o.AllowPlaintext,
		Limits: o.Limits,
		Log:    h.log,
	}
	task.Go(func() { task.Restarting(ctx, h.refreshUntilElected) })
	return server.Serve(ctx, o.Listener)
}

// refreshUntilElected keeps a replica's view of the books current. On the leader, the controllers do that.
func (h *gatewayHost) refreshUntilElected(ctx context.Context) {
	for task.Sleep(ctx, min(h.Housekeeping, 2*time.Second)) == nil {
		select {
		case <-h.elected:
			return
		default:
		}
		if err := errors.Join(h.verifier.MarkKept(ctx), ignoreGap(h.verifier.Refresh(ctx))); err != nil && ctx.Err() == nil {
			h.log.Error(err, "The books cannot be read, and will be tried again")
		}
	}
}

// contract returns the cached contract, which the caller must not change. The error is gateway.ErrNotAllowed if it does not exist or
// belongs to another shard.
func (h *gatewayHost) contract(ctx context.Context, name record.Contract) (*v1alpha1.VerificationContract, error) {
	c := &v1alpha1.VerificationContract{}
	if name.Namespace == "" || name.Name == "" || !h.watches(name.Namespace) {
		return nil, gateway.ErrNotAllowed
	}
	err := h.Get(ctx, types.NamespacedName(name), c, client.UnsafeDisableDeepCopy)
	if client.IgnoreNotFound(err) == nil && (err != nil || !h.mine(c)) {
		return nil, gateway.ErrNotAllowed
	}
	return c, err
}

// Credentials implements gateway.Host. If two Secrets have one username, the first counts.
func (h *gatewayHost) Credentials(ctx context.Context, name record.Contract, like gateway.Credentials) (gateway.Credentials, error) {
	c, err := h.contract(ctx, name)
	if err != nil {
		return gateway.Credentials{}, err
	}
	for _, ref := range c.Spec.Gateway.Secrets() {
		if like.Secret != "" && like.Secret != ref.Name {
			continue
		}
		secret, err := h.directory.Secret(ctx, c.Namespace, ref.Name)
		if errors.As(err, new(*reasons.Error)) { // one that is missing does not lock the others out
			continue
		} else if err != nil {
			return gateway.Credentials{}, err
		}
		found := gateway.Credentials{Username: cluster.Entry(secret, "username"), Password: cluster.Entry(secret, "password"), Secret: ref.Name}
		if found.Username == like.Username && found.Username != "" && found.Password != "" {
			return found, nil
		}
	}
	return gateway.Credentials{}, gateway.ErrNotAllowed
}

// ReviewToken implements gateway.Host. It looks up the contract last, so that only someone who may ask queries in the namespace learns
// whether it exists.
func (h *gatewayHost) ReviewToken(ctx context.Context, name record.Contract, token string) (holder string, err error) {
	if token == "" || name.Namespace == "" {
		return "", gateway.ErrNotAllowed
	}
	who := &authenticationv1.TokenReview{Spec: authenticationv1.TokenReviewSpec{Token: token, Audiences: []string{TokenAudience}}}
	if err := h.Create(ctx, who); err != nil {
		return "", err
	}
	if !who.Status.Authenticated || !slices.Contains(who.Status.Audiences, TokenAudience) {
		return "", gateway.ErrNotAllowed
	}
	user := who.Status.User
	may := &authorizationv1.SubjectAccessReview{Spec: authorizationv1.SubjectAccessReviewSpec{
		User: user.Username, UID: user.UID, Groups: user.Groups, Extra: map[string]authorizationv1.ExtraValue{},
		ResourceAttributes: &authorizationv1.ResourceAttributes{
			Namespace: name.Namespace, Verb: "create", Group: v1alpha1.GroupVersion.Group, Resource: "outsourcedqueries",
		},
	}}
	for key, values := range user.Extra {
		may.Spec.Extra[key] = authorizationv1.ExtraValue(values)
	}
	if err := h.Create(ctx, may); err != nil {
		return "", err
	}
	if !may.Status.Allowed {
		return "", gateway.ErrNotAllowed
	}
	_, err = h.contract(ctx, name)
	return user.Username, err
}

// Terms implements gateway.Host.
func (h *gatewayHost) Terms(ctx context.Context, name record.Contract) (record.Terms, verifier.Freshness, error) {
	c, err := h.contract(ctx, name)
	if errors.Is(err, gateway.ErrNotAllowed) {
		return record.Terms{}, nil, &verifier.Wait{Reason: reasons.ContractNotFound, Message: "VerificationContract " + name.Name + " is gone."}
	} else if err != nil {
		return record.Terms{}, nil, err
	}
	ds, err := h.directory.DatasetOf(ctx, c, client.UnsafeDisableDeepCopy)
	if err != nil {
		return record.Terms{}, nil, err
	}
	terms, hold := cluster.TermsOf(c, ds)
	if hold != nil {
		return terms, nil, (*verifier.Wait)(hold)
	}
	return terms, h.freshnessOf(ds, terms), nil
}

// Concluded implements gateway.Host. A Penalty that cannot be issued now is issued later by its reconciler.
func (h *gatewayHost) Concluded(ctx context.Context, c record.Case, took time.Duration) {
	metrics.ObserveDuration(c, took)
	if log := h.log.V(1); log.Enabled() {
		log.Info("Answered a query", append(c.Commit.Query.LogValues(), "verdict", c.Receipt.Verdict, "seconds", took.Seconds())...)
	}
	for _, fine := range c.Receipt.Fines() {
		if err := h.issuer.issue(ctx, c.Commit.Query.Contract, fine, ledger.Resolved{}); err != nil {
			h.log.Error(err, "A Penalty is not issued yet", "penalty", fine.Penalty)
		}
	}
}

// LoginFailed implements gateway.Host.
func (h *gatewayHost) LoginFailed() { metrics.FailedLogins.Inc() }
