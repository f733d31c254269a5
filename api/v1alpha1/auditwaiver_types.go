package v1alpha1

import metav1 "k8s.io/apimachinery/pkg/apis/meta/v1"

// AuditWaiverSpec names one pending audit, and says why it is given up. It cannot be changed.
// +kubebuilder:validation:XValidation:rule="self == oldSelf",message="an AuditWaiver is immutable"
type AuditWaiverSpec struct {
	// ContractRef names the contract, which need not exist any more.
	ContractRef Reference `json:"contractRef"`

	// Audit is the audit's id, from status.pendingAudits of the contract or of the provider.
	// +kubebuilder:validation:MaxLength=100
	// +kubebuilder:validation:Pattern=`^[0-9a-f]{12}-[-a-zA-Z0-9]+$`
	Audit string `json:"audit"`

	// Reason is why. It is kept in the query's receipt.
	// +kubebuilder:validation:MinLength=1
	// +kubebuilder:validation:MaxLength=500
	Reason string `json:"reason"`
}

// AuditWaiverStatus says whether the audit was given up.
type AuditWaiverStatus struct {
	Observed `json:",inline"`

	// Verdict is the query's: Inconclusive, or Cheated if the audit had already proved an offence.
	// +optional
	Verdict Verdict `json:"verdict,omitempty"`
}

// AuditWaiver gives up an audit that is owed.
// Its fine is no longer at stake, its price is held, and its provider is no longer contained for it.
// +kubebuilder:object:root=true
// +kubebuilder:subresource:status
// +kubebuilder:resource:shortName=aw,categories=spotcheck
// +kubebuilder:printcolumn:name=Contract,type=string,JSONPath=`.spec.contractRef.name`
// +kubebuilder:printcolumn:name=Reason,type=string,JSONPath=`.status.conditions[?(@.type=="Ready")].reason`
// +kubebuilder:printcolumn:name=Why,type=string,JSONPath=`.spec.reason`
// +kubebuilder:printcolumn:name=Age,type=date,JSONPath=`.metadata.creationTimestamp`
type AuditWaiver struct {
	metav1.TypeMeta   `json:",inline"`
	metav1.ObjectMeta `json:"metadata,omitempty"`

	Spec AuditWaiverSpec `json:"spec"`
	// +kubebuilder:default={observedGeneration:-1}
	// +optional
	Status AuditWaiverStatus `json:"status,omitzero"`
}

// AuditWaiverList is a list of AuditWaiver.
// +kubebuilder:object:root=true
type AuditWaiverList struct {
	metav1.TypeMeta `json:",inline"`
	metav1.ListMeta `json:"metadata,omitempty"`
	Items           []AuditWaiver `json:"items"`
}
