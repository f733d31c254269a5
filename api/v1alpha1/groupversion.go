// Package v1alpha1 holds the kinds of spotcheck.dev/v1alpha1, and the reasons that their conditions give.
// It may import only api/reasons.
//
// +kubebuilder:object:generate=true
// +groupName=spotcheck.dev
package v1alpha1

import (
	metav1 "k8s.io/apimachinery/pkg/apis/meta/v1"
	"k8s.io/apimachinery/pkg/runtime"
	"k8s.io/apimachinery/pkg/runtime/schema"
)

// GroupVersion is the API group and version of these kinds.
var GroupVersion = schema.GroupVersion{Group: "spotcheck.dev", Version: "v1alpha1"}

// AddToScheme registers the kinds.
func AddToScheme(s *runtime.Scheme) error {
	s.AddKnownTypes(GroupVersion,
		&QueryProvider{}, &QueryProviderList{},
		&OutsourcedDataset{}, &OutsourcedDatasetList{},
		&VerificationContract{}, &VerificationContractList{},
		&OutsourcedQuery{}, &OutsourcedQueryList{},
		&Penalty{}, &PenaltyList{},
		&AuditWaiver{}, &AuditWaiverList{}, &AuditRequest{}, &AuditRequestList{},
	)
	metav1.AddToGroupVersion(s, GroupVersion)
	return nil
}
