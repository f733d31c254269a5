package v1alpha1

import metav1 "k8s.io/apimachinery/pkg/apis/meta/v1"

// Mode is how answers are checked.
// +kubebuilder:validation:Enum=Sample;CrossCheck;CrossCheckAudit
type Mode string

// The paper's contracts 3, 1 and 2.
const (
	ModeSample          Mode = "Sample"
	ModeCrossCheck      Mode = "CrossCheck"
	ModeCrossCheckAudit Mode = "CrossCheckAudit"
)

// Probability is a number from 0 to 1. It is used as the decimal that was written.
// +kubebuilder:validation:Minimum=0
// +kubebuilder:validation:Maximum=1
type Probability float64

// Money is an amount of up to 15 digits. It is used as the decimal that was written.
// +kubebuilder:validation:Minimum=0
// +kubebuilder:validation:Maximum=1000000000000000
type Money float64

// AfterConviction says what follows when a provider's own rows convict it.
// +kubebuilder:validation:Enum=FullAudit;Stop
type AfterConviction string

// The choices.
const (
	AfterConvictionFullAudit AfterConviction = "FullAudit"
	AfterConvictionStop      AfterConviction = "Stop"
)

// Probation checks every answer of a new or just-fined provider.
type Probation struct {
	// CleanChecks is how many checks in a row it must pass.
	// +kubebuilder:validation:Minimum=1
	// +kubebuilder:validation:Maximum=2147483647
	// +kubebuilder:default=10
	// +optional
	CleanChecks int32 `json:"cleanChecks,omitempty"`
}

// VerificationContractSpec is the terms under which queries run. A query keeps those that it was dispatched under.
// +kubebuilder:validation:XValidation:rule="self.mode == 'CrossCheck' || has(self.datasetRef)",message="datasetRef is required unless mode is CrossCheck"
// +kubebuilder:validation:XValidation:rule="self.mode == 'Sample' || size(self.providerRefs) >= 2",message="CrossCheck and CrossCheckAudit need at least two providerRefs"
// +kubebuilder:validation:XValidation:rule="!has(self.maxGain) || !has(self.price) || self.price == 0.0 || self.maxGain <= self.price",message="maxGain cannot exceed price: a provider saves at most what it is paid"
// +kubebuilder:validation:XValidation:rule="has(self.price) || has(self.fine) || has(self.alpha)",message="a contract with neither price nor fine only watches, and needs an alpha"
// +kubebuilder:validation:XValidation:rule="!has(self.auditorRef) || has(self.datasetRef)",message="auditorRef needs a datasetRef"
// +kubebuilder:validation:XValidation:rule="!has(self.auditorRef) || self.providerRefs.all(p, p.name != self.auditorRef.name)",message="the auditor cannot be one of the providerRefs"
type VerificationContractSpec struct {
	// Mode is Sample, which tests an answer against a local sample and audits if in doubt; CrossCheck, which asks
	// a second provider and fines both if they differ; or CrossCheckAudit, which audits a difference and fines whoever is wrong.
	// +kubebuilder:default=Sample
	// +optional
	Mode Mode `json:"mode,omitempty"`

	// DatasetRef names the dataset that is queried. Without it, CrossCheck runs on tables that the providers already hold.
	// +optional
	DatasetRef *Reference `json:"datasetRef,omitempty"`

	// ProviderRefs are the providers. Each query goes to one of them at random.
	// +kubebuilder:validation:MinItems=1
	// +kubebuilder:validation:MaxItems=32
	// +listType=map
	// +listMapKey=name
	ProviderRefs []Reference `json:"providerRefs"`

	// Alpha (α) is the chance that an answer is checked.
	// Without it, the least that deters is used, or 1 if there is no gain to work that out from.
	// +optional
	Alpha *Probability `json:"alpha,omitempty"`

	// Fine (F) is what a provider owes when it is caught. It also loses the price.
	// With neither a fine nor a price the contract only watches: it reports wrong answers, and does not deter.
	// +optional
	Fine Money `json:"fine"`

	// Price (P) is what a provider earns for an answer.
	// +optional
	Price Money `json:"price"`

	// AuditCost (C(A)) is what an audit costs the owner. In Sample it is added to the fine.
	// +kubebuilder:default=0
	// +optional
	AuditCost Money `json:"auditCost,omitempty"`

	// MaxGain (G) is the most that cheating on one query saves a provider. It defaults to the price, and cannot exceed one that is set.
	// +optional
	MaxGain *Money `json:"maxGain,omitempty"`

	// Currency labels the amounts.
	// +kubebuilder:validation:MaxLength=16
	// +optional
	Currency string `json:"currency,omitempty"`

	// Epsilon (ε) makes a sample test flag an answer that differs from the estimate by more than this share of the estimate. Without
	// it the test is calibrated to falseAlarmRate.
	// +kubebuilder:validation:Minimum=0
	// +kubebuilder:validation:Maximum=1000
	// +optional
	Epsilon *float64 `json:"epsilon,omitempty"`

	// FalseAlarmRate is the greatest chance that a calibrated test flags an honest answer. A false alarm costs an audit, never a fine.
	// +kubebuilder:validation:XValidation:rule="self > 0.0 && self < 1.0",message="must be above 0 and below 1"
	// +kubebuilder:default=0.001
	// +optional
	FalseAlarmRate *Probability `json:"falseAlarmRate,omitempty"`

	// SampleSize (k) is how many of the dataset's draws a test uses.
	// +kubebuilder:validation:Minimum=1
	// +kubebuilder:validation:Maximum=5000000
	// +kubebuilder:default=10000
	// +optional
	SampleSize int32 `json:"sampleSize,omitempty"`

	// AuditFloor is the share of checks that are audited whatever they show. It is what deters errors too small
	// for a sample to see, and two providers who give the same wrong answer. CrossCheck has no floor.
	// +kubebuilder:default=0.1
	// +optional
	AuditFloor *Probability `json:"auditFloor,omitempty"`

	// DetectionRate is a measured chance that a check catches one kind of cheater. A contract that needs it has Deterrent=Unknown.
	// +optional
	DetectionRate *Probability `json:"detectionRate,omitempty"`

	// AuditDeadline is how long a provider may keep an audit waiting before it is fined. Time counts only while a fault on your side
	// is ruled out.
	// +kubebuilder:validation:Type=string
	// +kubebuilder:validation:MaxLength=32
	// +kubebuilder:validation:XValidation:rule="duration(self) >= duration('1s')",message="must be a duration of at least 1s, such as 24h"
	// +kubebuilder:default="24h"
	// +optional
	AuditDeadline *metav1.Duration `json:"auditDeadline,omitempty"`

	// AfterConviction says what follows when the rows that a provider shows for its answer convict it:
	// a FullAudit, which finds the right answer, or Stop, which is cheaper and verifies nothing.
	// +kubebuilder:default=FullAudit
	// +optional
	AfterConviction AfterConviction `json:"afterConviction,omitempty"`

	// AuditorRef names a QueryProvider of your own whose answer settles audits, in place of the operator's engine.
	// It must be among the dataset's providerRefs.
	// +optional
	AuditorRef *Reference `json:"auditorRef,omitempty"`

	// Probation, if set, checks every answer of a new or just-fined provider until it has passed enough checks in a row.
	// +optional
	Probation *Probation `json:"probation,omitempty"`

	// SuspendAfterPenalties stops sending queries to a provider once it has this many penalties that are not Waived.
	// +kubebuilder:validation:Minimum=1
	// +kubebuilder:validation:Maximum=2147483647
	// +optional
	SuspendAfterPenalties int32 `json:"suspendAfterPenalties,omitempty"`

	// ForbidNative refuses queries whose dialect is Native, since Spotcheck cannot tell whether honest providers would agree on them.
	// +optional
	ForbidNative bool `json:"forbidNative,omitempty"`

	// FineNative agrees that providers are fined if they differ on a Native query. Without it, such a query is Inconclusive.
	// +optional
	FineNative bool `json:"fineNative,omitempty"`

	// MaxReplicaLag is how long two providers may go on differing before they are fined, if the contract has no datasetRef.
	// +kubebuilder:validation:Type=string
	// +kubebuilder:validation:MaxLength=32
	// +kubebuilder:default="15s"
	// +kubebuilder:validation:XValidation:rule="duration(self) >= duration('1s')",message="must be a duration of at least 1s, such as 15s"
	// +optional
	MaxReplicaLag *metav1.Duration `json:"maxReplicaLag,omitempty"`

	// Gateway lets PostgreSQL clients log in with a password. Without it, only a service account's token opens this contract.
	// +optional
	Gateway *Gateway `json:"gateway,omitempty"`

	// Suspend makes new queries wait. Those already answered are still checked.
	// +optional
	Suspend bool `json:"suspend,omitempty"`
}

// Deterrence is the contract's arithmetic, as decimals. A bound is rounded up, and left out if no value would do.
type Deterrence struct {
	// Alpha is the α in force.
	Alpha string `json:"alpha"`
	// MinimumAlpha is the least α that deters at this fine.
	// +optional
	MinimumAlpha string `json:"minimumAlpha,omitempty"`
	// MinimumFine is the least fine that deters at this α.
	// +optional
	MinimumFine string `json:"minimumFine,omitempty"`
	// ExpectedOverhead is what checking honest providers costs, as a share of the price.
	// +optional
	ExpectedOverhead string `json:"expectedOverhead,omitempty"`
}

// Account is what one provider did and is owed, in one currency. Amounts are exact decimals.
type Account struct {
	// Provider is the QueryProvider's name.
	Provider string `json:"provider"`
	// Currency is the contract's, as it stood when the queries ran.
	// +optional
	Currency string `json:"currency,omitempty"`
	// Answered counts its answers, first and second.
	Answered int64 `json:"answered"`
	// Checked counts those that were checked.
	Checked int64 `json:"checked"`
	// Audited counts those that were audited.
	Audited int64 `json:"audited"`
	// Penalties counts those that it was fined for.
	Penalties int64 `json:"penalties"`
	// Failed counts the queries that it was given and failed to answer.
	// +optional
	Failed int64 `json:"failed"`
	// Withheld counts the answers for which it did not show its signed rows, so that a full audit had to be made.
	// +optional
	Withheld int64 `json:"withheld"`
	// Earned is the sum of its prices.
	Earned string `json:"earned"`
	// Held is the sum of the prices of answers whose check was Inconclusive.
	Held string `json:"held"`
	// Fined is the sum of its penalties.
	Fined string `json:"fined"`
	// Outstanding is the part of that whose resolution is Open.
	Outstanding string `json:"outstanding"`
	// Disputed is the part of it that is Disputed. It is withheld too.
	// +optional
	Disputed string `json:"disputed,omitempty"`
	// Paid is the part of it that the provider has paid.
	// +optional
	Paid string `json:"paid,omitempty"`
	// Waived is the part of it that you have waived.
	// +optional
	Waived string `json:"waived,omitempty"`
	// AuditCost is what the audits of its answers cost you, at the contract's auditCost for each.
	// +optional
	AuditCost string `json:"auditCost,omitempty"`
	// AtStake is the sum of the fines that its pending audits could bring.
	// +optional
	AtStake string `json:"atStake,omitempty"`
	// Payable is what to pay it: earned, less outstanding, disputed and atStake. It may be negative.
	// +optional
	Payable string `json:"payable,omitempty"`
}

// OwedAudit is an answer whose check or audit has not ended.
type OwedAudit struct {
	// ID is what an AuditWaiver names it by.
	ID string `json:"id"`
	// Query is the query that was answered.
	Query string `json:"query"`
	// Providers are those that it could still fine.
	// +optional
	Providers []string `json:"providers,omitempty"`
	// AtStake is the fine that it could bring on each.
	AtStake string `json:"atStake"`
	// Since is when it became due.
	Since metav1.Time `json:"since"`
	// Stopped is the reason why it cannot go on, if that may be on your side. No deadline runs meanwhile.
	// +optional
	Stopped string `json:"stopped,omitempty"`
}

// Books says where a contract's books are kept, and how far they have got. It lets the manager notice an empty, wrong or older store.
type Books struct {
	// Store is the store's identity.
	Store string `json:"store"`
	// Sequence grows with each answer and each receipt.
	Sequence int64 `json:"sequence"`
	// Epoch counts the times that the namespace's store may have been restored. A store that has a lower count has been restored again.
	// +optional
	Epoch int64 `json:"epoch,omitempty"`
	// Pending is how many checks and audits have not ended.
	Pending int64 `json:"pending"`
	// WrittenTo is the contract's UID when this status was written. If the UID is now another, the status was restored from a backup.
	WrittenTo string `json:"writtenTo"`
	// MorePending has a digest of each pending audit that pendingAudits has no room for, up to 20,000.
	// +optional
	MorePending string `json:"morePending,omitempty"`
	// Charged has a digest of each query that the ledger counts, and that shows no verdict yet. If the store is lost, it is not charged again.
	// +optional
	Charged string `json:"charged,omitempty"`
	// Dropped counts the unchecked gateway queries whose records were dropped early, to stay within the manager's --gateway-records-size.
	// Their prices are in the ledger, but they can no longer be explained or audited.
	// +optional
	Dropped int64 `json:"dropped,omitempty"`
	// DroppedUntil is when the latest of those was answered.
	// +optional
	DroppedUntil *metav1.Time `json:"droppedUntil,omitempty"`
}

// Period is the accounts of one month.
type Period struct {
	// Month is the UTC month of the verdicts, such as 2026-12.
	Month string `json:"month"`
	// Accounts has an entry for each provider that answered in it.
	Accounts []Account `json:"accounts"`
}

// VerificationContractStatus is whether the contract deters, and its books.
type VerificationContractStatus struct {
	Observed `json:",inline"`

	// Deterrence is the arithmetic behind the Deterrent condition.
	// +optional
	Deterrence *Deterrence `json:"deterrence,omitempty"`

	// Ledger sums every receipt ever written under this contract's name.
	// +optional
	Ledger []Account `json:"ledger,omitempty"`

	// Periods splits the ledger by month, for the latest 36.
	// +optional
	Periods []Period `json:"periods,omitempty"`

	// PendingAudits are the oldest 100 of the checks and audits that have not ended.
	// +optional
	PendingAudits []OwedAudit `json:"pendingAudits,omitempty"`

	// Books is where the ledger comes from.
	// +optional
	Books *Books `json:"books,omitempty"`

	// UncheckedURL lists the answers that `kubectl spotcheck unchecked` shows. The link is the only credential.
	// +optional
	UncheckedURL string `json:"uncheckedURL,omitempty"`

	// ItemsURL serves the line items that `kubectl spotcheck ledger --items` prints. The link is the only credential.
	// +optional
	ItemsURL string `json:"itemsURL,omitempty"`

	// QueriesURL, followed by the id of a query that came through the gateway, serves that query as `kubectl spotcheck explain` shows it.
	// +optional
	QueriesURL string `json:"queriesURL,omitempty"`

	// OnProbation lists the providers whose every answer is being checked.
	// +optional
	OnProbation []string `json:"onProbation,omitempty"`

	// SuspendedProviders lists those that have reached suspendAfterPenalties.
	// +optional
	SuspendedProviders []string `json:"suspendedProviders,omitempty"`
}

// VerificationContract says how often answers are checked, and what a wrong one costs.
// +kubebuilder:object:root=true
// +kubebuilder:subresource:status
// +kubebuilder:resource:shortName=vc,categories=spotcheck
// +kubebuilder:printcolumn:name=Mode,type=string,JSONPath=`.spec.mode`
// +kubebuilder:printcolumn:name=Alpha,type=string,JSONPath=`.status.deterrence.alpha`
// +kubebuilder:printcolumn:name=Fine,type=number,JSONPath=`.spec.fine`
// +kubebuilder:printcolumn:name=Deterrent,type=string,JSONPath=`.status.conditions[?(@.type=="Deterrent")].status`
// +kubebuilder:printcolumn:name=Ready,type=string,JSONPath=`.status.conditions[?(@.type=="Ready")].status`
// +kubebuilder:printcolumn:name=Reason,type=string,priority=1,JSONPath=`.status.conditions[?(@.type=="Ready")].reason`
// +kubebuilder:printcolumn:name=Why,type=string,priority=1,JSONPath=`.status.conditions[?(@.type=="Deterrent")].message`
// +kubebuilder:printcolumn:name=Age,type=date,JSONPath=`.metadata.creationTimestamp`
type VerificationContract struct {
	metav1.TypeMeta   `json:",inline"`
	metav1.ObjectMeta `json:"metadata,omitempty"`

	Spec VerificationContractSpec `json:"spec"`
	// +kubebuilder:default={observedGeneration:-1}
	// +optional
	Status VerificationContractStatus `json:"status,omitzero"`
}

// VerificationContractList is a list of VerificationContract.
// +kubebuilder:object:root=true
type VerificationContractList struct {
	metav1.TypeMeta `json:",inline"`
	metav1.ListMeta `json:"metadata,omitempty"`
	Items           []VerificationContract `json:"items"`
}

// Gateway is how PostgreSQL clients log in to a contract.
// +kubebuilder:validation:XValidation:rule="has(self.secretRef) || has(self.logins)",message="give secretRef or logins"
type Gateway struct {
	// SecretRef names a Secret with a username and a password. Changing it ends the sessions that it opened.
	// +optional
	SecretRef *Reference `json:"secretRef,omitempty"`

	// Logins has one for each person or application. Each query's record names the username that asked it.
	// +kubebuilder:validation:MaxItems=256
	// +listType=atomic
	// +optional
	Logins []Login `json:"logins,omitempty"`
}

// Login is one of a contract's logins.
type Login struct {
	// SecretRef names a Secret with a username and a password. Changing or removing it ends the sessions that it opened.
	SecretRef Reference `json:"secretRef"`
}

// Secrets lists the Secrets of all the logins. g may be nil.
func (g *Gateway) Secrets() (secrets []Reference) {
	if g == nil {
		return nil
	}
	if g.SecretRef != nil {
		secrets = append(secrets, *g.SecretRef)
	}
	for _, login := range g.Logins {
		secrets = append(secrets, login.SecretRef)
	}
	return secrets
}
