package controllers

import (
	"context"
	"errors"
	"slices"
	"strings"
	"time"

	corev1 "k8s.io/api/core/v1"
	"k8s.io/apimachinery/pkg/api/equality"
	apierrors "k8s.io/apimachinery/pkg/api/errors"
	"k8s.io/apimachinery/pkg/api/meta"
	metav1 "k8s.io/apimachinery/pkg/apis/meta/v1"
	ctrl "sigs.k8s.io/controller-runtime"
	"sigs.k8s.io/controller-runtime/pkg/client"

	"github.com/spotcheck-dev/spotcheck/api/reasons"
	"github.com/spotcheck-dev/spotcheck/api/v1alpha1"
	"github.com/spotcheck-dev/spotcheck/internal/classify"
	"github.com/spotcheck-dev/spotcheck/internal/sql/value"
	"github.com/spotcheck-dev/spotcheck/verifier"
)

// state decides an object's Ready, Reconciling and Stalled conditions. Nothing else sets them.
type state struct {
	phase   phase
	reason  reasons.Reason
	message string
}

type phase int

const (
	ready phase = iota
	// working and waiting both end without anyone acting. Only waiting gets an Event.
	working
	waiting
	// needsAction lasts until someone acts. It sets the Stalled condition.
	needsAction
)

// lasting are the reasons that stay until someone acts. The others pass, or name an object that may yet be applied.
var lasting = []reasons.Reason{
	reasons.AddressRefused, reasons.AuthenticationFailed, reasons.BadSignature, reasons.InvalidSecret, reasons.InvalidSource,
	reasons.InvalidSpec,
	reasons.KeyChanged, reasons.KeyLost, reasons.MalformedAnswer, reasons.QuotaExceeded, reasons.ReadBackFailed, reasons.Rejected,
	reasons.SecretNotMarked, reasons.SourceNotFound, reasons.UnsupportedValue,
}

// stateOf returns the state of an object whose work failed with err.
func stateOf(err error) state {
	s := state{waiting, classify.Reason(err), strings.ReplaceAll(err.Error(), "\n", "; ")}
	if wait, ok := errors.AsType[*verifier.Wait](err); ok {
		s.reason = wait.Reason
	} else if slices.Contains(lasting, s.reason) {
		s.phase = needsAction
	}
	return s
}

func (s state) applyTo(o *v1alpha1.Observed, generation int64) {
	o.ObservedGeneration = generation
	setCondition(o, v1alpha1.ConditionReady, isTrue(s.phase == ready), s.reason, s.message)
	setIf(o, s.phase == working || s.phase == waiting, v1alpha1.ConditionReconciling, s.reason, s.message)
	setIf(o, s.phase == needsAction, v1alpha1.ConditionStalled, s.reason, s.message)
}

func isTrue(b bool) metav1.ConditionStatus {
	if b {
		return metav1.ConditionTrue
	}
	return metav1.ConditionFalse
}

func setCondition(o *v1alpha1.Observed, kind string, status metav1.ConditionStatus, reason reasons.Reason, message string) {
	meta.SetStatusCondition(&o.Conditions, metav1.Condition{
		Type: kind, Status: status, Reason: string(reason), Message: value.Clip(message, 4000), ObservedGeneration: o.ObservedGeneration,
	})
}

// setIf sets a condition to True if it holds, and otherwise removes it.
func setIf(o *v1alpha1.Observed, holds bool, kind string, reason reasons.Reason, message string) {
	if holds {
		setCondition(o, kind, metav1.ConditionTrue, reason, message)
	} else {
		meta.RemoveStatusCondition(&o.Conditions, kind)
	}
}

// backoff is the pause before the next try. It grows with how long the object has not been Ready, so it needs no state of its own.
func backoff(o v1alpha1.Observed) time.Duration {
	return min(max(time.Since(o.Ready().LastTransitionTime.Time)/4, time.Second), 30*time.Second)
}

// pollInterval is how often providers and sources are checked, since no watch covers them.
const pollInterval = 30 * time.Second

func retryOrPoll(s state, o v1alpha1.Observed) ctrl.Result {
	if s.phase == ready {
		return ctrl.Result{RequeueAfter: pollInterval}
	}
	return ctrl.Result{RequeueAfter: backoff(o)}
}

// errStale is a write from an out-of-date cache. The reconciler soon runs again, on a newer copy.
var errStale = errors.New("the object has changed")

// writeStatus stores after's status if it differs from before's, and records an Event if the reason has changed.
func (o *operator) writeStatus(ctx context.Context, before, after client.Object, was v1alpha1.Observed, s state) error {
	if equality.Semantic.DeepEqual(before, after) {
		return nil
	}
	if err := o.statuses.update(ctx, after); apierrors.IsConflict(err) || apierrors.IsNotFound(err) {
		return errStale
	} else if err != nil {
		return err
	}
	// The commonest verdict has no Event, which would double its cost to the API server.
	if s.reason != was.Reason() && s.phase != working && s.reason != reasons.Reason(v1alpha1.VerdictUnchecked) {
		kind := corev1.EventTypeNormal
		if s.phase == needsAction {
			kind = corev1.EventTypeWarning
		}
		o.events.Eventf(after, nil, kind, string(s.reason), "Reconcile", "%s", value.Clip(s.message, 1000))
	}
	return nil
}

// failed is what a reconciler returns for an error.
func failed(err error) (ctrl.Result, error) {
	if errors.Is(err, errStale) {
		return ctrl.Result{RequeueAfter: 100 * time.Millisecond}, nil
	}
	return ctrl.Result{}, err
}
