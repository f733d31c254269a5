package v1alpha1

import metav1 "k8s.io/apimachinery/pkg/apis/meta/v1"

// AuditRequestSpec says whose answers to audit. It cannot be changed.
// +kubebuilder:validation:XValidation:rule="self == oldSelf",message="an AuditRequest is immutable"
type AuditRequestSpec struct {
	// ContractRef names the contract.
	ContractRef Reference `json:"contractRef"`

	// ProviderRef names the provider. Without it, every provider's answers are audited.
	// +optional
	ProviderRef *Reference `json:"providerRef,omitempty"`
}

// AuditTally counts answers by what their audits found.
type AuditTally struct {
	// Answers is how many there are to audit.
	Answers int32 `json:"answers"`
	// Verified were right.
	Verified int32 `json:"verified"`
	// Cheated brought a fine.
	Cheated int32 `json:"cheated"`
	// Inconclusive were waived, or could not be decided.
	Inconclusive int32 `json:"inconclusive"`
	// Skipped were answered from a version that has since been dropped.
	Skipped int32 `json:"skipped"`
	// Dropped is the contract's status.books.dropped when the audits began. Those answers have no record, and are not among Answers.
	// +optional
	Dropped int64 `json:"dropped,omitempty"`
}

// AuditRequestStatus is how far the audits have got.
type AuditRequestStatus struct {
	Observed `json:",inline"`

	// Tally counts the answers.
	// +optional
	Tally *AuditTally `json:"tally,omitempty"`
}

// AuditRequest audits, one at a time, the answers that a provider has given unchecked since its last clean audit. A wrong one is
// fined, and loses its price.
// +kubebuilder:object:root=true
// +kubebuilder:subresource:status
// +kubebuilder:resource:shortName=ar,categories=spotcheck
// +kubebuilder:printcolumn:name=Contract,type=string,JSONPath=`.spec.contractRef.name`
// +kubebuilder:printcolumn:name=Provider,type=string,JSONPath=`.spec.providerRef.name`
// +kubebuilder:printcolumn:name=Answers,type=integer,JSONPath=`.status.tally.answers`
// +kubebuilder:printcolumn:name=Cheated,type=integer,JSONPath=`.status.tally.cheated`
// +kubebuilder:printcolumn:name=Reason,type=string,JSONPath=`.status.conditions[?(@.type=="Ready")].reason`
// +kubebuilder:printcolumn:name=Age,type=date,JSONPath=`.metadata.creationTimestamp`
type AuditRequest struct {
	metav1.TypeMeta   `json:",inline"`
	metav1.ObjectMeta `json:"metadata,omitempty"`

	Spec AuditRequestSpec `json:"spec"`
	// +kubebuilder:default={observedGeneration:-1}
	// +optional
	Status AuditRequestStatus `json:"status,omitzero"`
}

// AuditRequestList is a list of AuditRequest.
// +kubebuilder:object:root=true
type AuditRequestList struct {
	metav1.TypeMeta `json:",inline"`
	metav1.ListMeta `json:"metadata,omitempty"`
	Items           []AuditRequest `json:"items"`
}
