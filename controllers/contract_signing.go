package controllers

import (
	"context"
	"fmt"
	"strings"
	"sync"
	"time"

	"k8s.io/apimachinery/pkg/types"

	"github.com/spotcheck-dev/spotcheck/internal/classify"
	"github.com/spotcheck-dev/spotcheck/internal/dataset/links"
	"github.com/spotcheck-dev/spotcheck/internal/dataset/signed"
	"github.com/spotcheck-dev/spotcheck/internal/storage/record"
	"github.com/spotcheck-dev/spotcheck/internal/task"
)

// signing is how the providers that have keys took a contract's terms.
type signing struct {
	// of tells apart the terms, and the providers that were asked.
	of string
	// failures has an entry for each provider that did not sign. It is nil until the first round has ended.
	failures  map[string]error
	endedAt   time.Time
	isRunning bool
}

// signings asks providers in the background, so that a silent one holds up no other contract.
type signings struct {
	mu         sync.Mutex
	byContract map[types.NamespacedName]*signing
}

func (s *signings) forget(contract types.NamespacedName) {
	s.mu.Lock()
	defer s.mu.Unlock()
	delete(s.byContract, contract)
}

// signingRetry is how soon providers are asked again, if one has not signed. It may have been started with other limits.
const signingRetry = 2 * time.Second

// signatures returns the latest outcome of asking some providers to sign a contract's terms, or nil if there is none yet.
// It asks again when that is due.
func (r *contractReconciler) signatures(contract types.NamespacedName, t record.Terms, signers []*links.Link) map[string]error {
	if len(signers) == 0 {
		return map[string]error{}
	}
	var of strings.Builder
	for _, link := range signers {
		fmt.Fprint(&of, signed.TermsOf(record.Contract(contract), link.Name, &t).Digest(), link.Login, link.Signer.Key())
	}
	r.signings.mu.Lock()
	defer r.signings.mu.Unlock()
	s := r.signings.byContract[contract]
	if s == nil || s.of != of.String() {
		s = &signing{of: of.String()}
		r.signings.byContract[contract] = s
	}
	if !s.isRunning && time.Since(s.endedAt) >= s.interval() {
		s.isRunning = true
		task.Go(func() { r.askToSign(contract, t, signers, s) })
	}
	return s.failures
}

func (s *signing) interval() time.Duration {
	if len(s.failures) > 0 {
		return signingRetry
	}
	return pollInterval
}

func (r *contractReconciler) askToSign(contract types.NamespacedName, t record.Terms, signers []*links.Link, s *signing) {
	failures := map[string]error{}
	for _, link := range signers {
		err := task.Safely(func() error {
			ctx, cancel := context.WithTimeoutCause(r.lifetime, links.ReachTimeout, links.ErrNoReply)
			defer cancel()
			_, err := link.Signer.Propose(ctx, signed.TermsOf(record.Contract(contract), link.Name, &t))
			return err
		})
		if err != nil {
			failures[link.Name] = err
		}
	}
	r.signings.mu.Lock()
	defer r.signings.mu.Unlock()
	for name, err := range failures {
		// The words are kept, so that a provider cannot cause endless status writes by changing them.
		if was := s.failures[name]; was != nil && classify.Reason(was) == classify.Reason(err) {
			failures[name] = was
		}
	}
	s.failures, s.endedAt, s.isRunning = failures, time.Now(), false
	r.contracts.wake(contract, 0)
}
