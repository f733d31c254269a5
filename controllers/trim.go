package controllers

import (
	corev1 "k8s.io/api/core/v1"
	metav1 "k8s.io/apimachinery/pkg/apis/meta/v1"
	"sigs.k8s.io/controller-runtime/pkg/cache"

	"github.com/spotcheck-dev/spotcheck/api/v1alpha1"
)

// Trim is a cache transform that drops what the controllers never read: most of a finished query, and a Secret's annotations and
// labels.
func Trim(object any) (any, error) {
	switch o := object.(type) {
	case *v1alpha1.OutsourcedQuery:
		if o.Status.Verdict != "" {
			o.Spec.SQL, o.Spec.Parameters = "", nil
			o.Status = v1alpha1.OutsourcedQueryStatus{
				Observed: o.Status.Observed, Verdict: o.Status.Verdict, CompletionTime: o.Status.CompletionTime,
				Provider: o.Status.Provider, Accountable: o.Status.Accountable,
			}
		}
		delete(o.Annotations, corev1.LastAppliedConfigAnnotation)
	case *metav1.PartialObjectMetadata: // a Secret, whose annotations may hold a copy of its data
		o.Annotations, o.Labels = nil, nil
	}
	return cache.TransformStripManagedFields()(object)
}
