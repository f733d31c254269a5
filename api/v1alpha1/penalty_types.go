package v1alpha1

import metav1 "k8s.io/apimachinery/pkg/apis/meta/v1"

// PenaltyReason is what a provider is fined for.
// +kubebuilder:validation:Enum=WrongAnswer;ForgedRows;MissingRows;AuditRefused;Disagreement
type PenaltyReason string

// The reasons.
const (
	ReasonWrongAnswer  PenaltyReason = "WrongAnswer"
	ReasonForgedRows   PenaltyReason = "ForgedRows"
	ReasonMissingRows  PenaltyReason = "MissingRows"
	ReasonAuditRefused PenaltyReason = "AuditRefused"
	ReasonDisagreement PenaltyReason = "Disagreement"
)

// Resolution is what became of a fine.
// +kubebuilder:validation:Enum=Open;Disputed;Paid;Waived
type Resolution string

// The resolutions.
const (
	ResolutionOpen     Resolution = "Open"
	ResolutionDisputed Resolution = "Disputed"
	ResolutionPaid     Resolution = "Paid"
	ResolutionWaived   Resolution = "Waived"
)

// QueryReference names a query that may since have been deleted.
type QueryReference struct {
	// Name is its name.
	// +kubebuilder:validation:MaxLength=253
	Name string `json:"name"`
	// UID tells it from a later query of that name.
	// +kubebuilder:validation:MaxLength=64
	// +optional
	UID string `json:"uid,omitempty"`
}

// Evidence locates the grounds for a fine. `spotcheck evidence verify` checks them offline.
type Evidence struct {
	// Key is the bundle's place in the store.
	// +kubebuilder:validation:MaxLength=1024
	Key string `json:"key"`
	// Digest is its SHA-256.
	// +kubebuilder:validation:MaxLength=128
	Digest string `json:"digest"`
	// URL serves it. The link is the only credential.
	// +kubebuilder:validation:MaxLength=2048
	// +optional
	URL string `json:"url,omitempty"`
}

// PenaltySpec is a copy of a fine in a receipt. Only its resolution, and the reason for that, can be changed.
// +kubebuilder:validation:XValidation:rule="self.contractRef == oldSelf.contractRef && self.queryRef == oldSelf.queryRef && self.providerRef == oldSelf.providerRef && self.reason == oldSelf.reason && self.amount == oldSelf.amount && has(self.currency) == has(oldSelf.currency) && (!has(self.currency) || self.currency == oldSelf.currency) && has(self.message) == has(oldSelf.message) && (!has(self.message) || self.message == oldSelf.message) && has(self.issuedAt) == has(oldSelf.issuedAt) && (!has(self.issuedAt) || self.issuedAt == oldSelf.issuedAt) && has(self.evidence) == has(oldSelf.evidence) && (!has(self.evidence) || self.evidence == oldSelf.evidence)",message="a Penalty is immutable but for its resolution"
type PenaltySpec struct {
	// ContractRef names the contract.
	ContractRef Reference `json:"contractRef"`
	// QueryRef names the query.
	QueryRef QueryReference `json:"queryRef"`
	// ProviderRef names who is fined.
	ProviderRef Reference `json:"providerRef"`

	// Reason is WrongAnswer, ForgedRows, MissingRows, AuditRefused or Disagreement.
	Reason PenaltyReason `json:"reason"`

	// Amount is what is owed, as an exact decimal.
	// +kubebuilder:validation:MaxLength=400
	// +kubebuilder:validation:Pattern=`^[0-9]+(\.[0-9]+)?$`
	Amount string `json:"amount"`

	// Currency is the contract's.
	// +kubebuilder:validation:MaxLength=16
	// +optional
	Currency string `json:"currency,omitempty"`

	// Message says what was found.
	// +kubebuilder:validation:MaxLength=4096
	// +optional
	Message string `json:"message,omitempty"`

	// IssuedAt is the time of the verdict, in RFC 3339.
	// +kubebuilder:validation:MaxLength=40
	// +optional
	IssuedAt string `json:"issuedAt,omitempty"`

	// Evidence locates the grounds.
	// +optional
	Evidence *Evidence `json:"evidence,omitempty"`

	// Resolution is Open until you set it to Disputed, Paid or Waived. An Open or Disputed fine is withheld from what is payable.
	// +kubebuilder:default=Open
	// +optional
	Resolution Resolution `json:"resolution,omitempty"`

	// ResolutionReason says why, for the history. Change it together with the resolution.
	// +kubebuilder:validation:MaxLength=1024
	// +optional
	ResolutionReason string `json:"resolutionReason,omitempty"`
}

// Resolved is one change of a Penalty's resolution.
type Resolved struct {
	// Resolution is what it became.
	Resolution Resolution `json:"resolution"`
	// Reason is the resolutionReason that came with the change.
	// +optional
	Reason string `json:"reason,omitempty"`
	// Time is when the manager saw it.
	Time metav1.Time `json:"time"`
}

// PenaltyStatus is a copy of what the store says has become of the fine.
type PenaltyStatus struct {
	// ObservedGeneration is the generation whose resolution is on record.
	// +optional
	ObservedGeneration int64 `json:"observedGeneration,omitempty"`
	// History has the latest 200 changes of the resolution, oldest first. The store has them all.
	// +optional
	History []Resolved `json:"history,omitempty"`
	// ProviderToldAt is when the provider took the bundle. Only `spotcheck provider` does: send it to any other yourself.
	// +optional
	ProviderToldAt *metav1.Time `json:"providerToldAt,omitempty"`
	// ColumnsRemovedAt is when the tables' rows were removed from the bundle.
	// +optional
	ColumnsRemovedAt *metav1.Time `json:"columnsRemovedAt,omitempty"`
}

// Penalty is a fine that a provider owes. The operator writes it, and writes it again if it is deleted while its contract exists.
// +kubebuilder:object:root=true
// +kubebuilder:subresource:status
// +kubebuilder:resource:shortName=pen,categories=spotcheck
// +kubebuilder:selectablefield:JSONPath=`.spec.contractRef.name`
// +kubebuilder:selectablefield:JSONPath=`.spec.providerRef.name`
// +kubebuilder:selectablefield:JSONPath=`.spec.resolution`
// +kubebuilder:printcolumn:name=Provider,type=string,JSONPath=`.spec.providerRef.name`
// +kubebuilder:printcolumn:name=Reason,type=string,JSONPath=`.spec.reason`
// +kubebuilder:printcolumn:name=Amount,type=string,JSONPath=`.spec.amount`
// +kubebuilder:printcolumn:name=Resolution,type=string,JSONPath=`.spec.resolution`
// +kubebuilder:printcolumn:name=Query,type=string,JSONPath=`.spec.queryRef.name`
// +kubebuilder:printcolumn:name=Message,type=string,priority=1,JSONPath=`.spec.message`
// +kubebuilder:printcolumn:name=Age,type=date,JSONPath=`.metadata.creationTimestamp`
type Penalty struct {
	metav1.TypeMeta   `json:",inline"`
	metav1.ObjectMeta `json:"metadata,omitempty"`

	Spec PenaltySpec `json:"spec"`
	// +optional
	Status PenaltyStatus `json:"status,omitzero"`
}

// PenaltyList is a list of Penalty.
// +kubebuilder:object:root=true
type PenaltyList struct {
	metav1.TypeMeta `json:",inline"`
	metav1.ListMeta `json:"metadata,omitempty"`
	Items           []Penalty `json:"items"`
}
