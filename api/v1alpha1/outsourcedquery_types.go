package v1alpha1

import metav1 "k8s.io/apimachinery/pkg/apis/meta/v1"

// Verification says what decides whether an answer is checked.
// +kubebuilder:validation:Enum=Random;Check;Audit
type Verification string

// The choices.
const (
	VerificationRandom Verification = "Random"
	VerificationCheck  Verification = "Check"
	VerificationAudit  Verification = "Audit"
)

// Dialect is the SQL that a query is written in.
// +kubebuilder:validation:Enum=Portable;Native
type Dialect string

// The dialects.
const (
	DialectPortable Dialect = "Portable"
	DialectNative   Dialect = "Native"
)

// GatewayQueryPrefix is how the id of a query that came through the gateway begins. Such a query has no object.
const GatewayQueryPrefix = "sql-"

// Verdict is how a query ended.
type Verdict string

// The verdicts. The first four are Ready, and the rest Stalled.
const (
	VerdictUnchecked    Verdict = "Unchecked"
	VerdictPlausible    Verdict = "Plausible"
	VerdictCorroborated Verdict = "Corroborated"
	VerdictVerified     Verdict = "Verified"
	VerdictCheated      Verdict = "Cheated"
	VerdictDisputed     Verdict = "Disputed"
	VerdictInconclusive Verdict = "Inconclusive"
	VerdictFailed       Verdict = "Failed"
)

// OutsourcedQuerySpec is one query, run once. Only its TTL can be changed.
// +kubebuilder:validation:XValidation:rule="self.contractRef == oldSelf.contractRef && self.sql == oldSelf.sql && self.verification == oldSelf.verification && self.dialect == oldSelf.dialect && duration(self.timeout) == duration(oldSelf.timeout)",message="a query is immutable but for ttlSecondsAfterFinished: create a new one"
// +kubebuilder:validation:XValidation:rule="has(self.parameters) == has(oldSelf.parameters)",message="a query is immutable but for ttlSecondsAfterFinished: create a new one"
type OutsourcedQuerySpec struct {
	// ContractRef names the contract that it runs under.
	ContractRef Reference `json:"contractRef"`

	// SQL is one SELECT.
	// +kubebuilder:validation:MinLength=1
	// +kubebuilder:validation:MaxLength=65536
	SQL string `json:"sql"`

	// Parameters are the values of $1, $2 and so on. Each is a string, a whole number or null, and takes its type from its use,
	// as a quoted literal does.
	// +kubebuilder:validation:MaxItems=1000
	// +kubebuilder:validation:XValidation:rule="self == oldSelf",message="a query is immutable but for ttlSecondsAfterFinished: create a new one"
	// +listType=atomic
	// +optional
	Parameters []Parameter `json:"parameters,omitempty"`

	// Dialect is Portable, which is PostgreSQL's with byte-order collation in UTC, or Native, which is sent as written.
	// Native needs a CrossCheck contract with no dataset, and providers of one engine.
	// +kubebuilder:default=Portable
	// +optional
	Dialect Dialect `json:"dialect,omitempty"`

	// Verification is Random, which leaves it to the contract's coin; Check, which always checks; or Audit, which also audits.
	// +kubebuilder:default=Random
	// +optional
	Verification Verification `json:"verification,omitempty"`

	// Timeout is how long to try for an answer, from when the contract and its dataset are ready.
	// With no dataset it also bounds the wait for a second answer. An audit has no timeout.
	// +kubebuilder:validation:Type=string
	// +kubebuilder:validation:MaxLength=32
	// +kubebuilder:validation:XValidation:rule="duration(self) >= duration('1s')",message="must be a duration of at least 1s, such as 5m"
	// +kubebuilder:default="1h"
	// +optional
	Timeout *metav1.Duration `json:"timeout,omitempty"`

	// TTLSecondsAfterFinished deletes the query this long after its verdict. Its charges stay. Leave it out under GitOps, which would
	// create and run the query again.
	// +kubebuilder:validation:Minimum=0
	// +kubebuilder:validation:Maximum=2147483647
	// +optional
	TTLSecondsAfterFinished *int32 `json:"ttlSecondsAfterFinished,omitempty"`
}

// The parts of a receipt are marked atomic, so that the API server need not track an owner for each of their fields.

// Terms are the contract and the dataset as they stood at dispatch. Numbers are exact decimals.
// +structType=atomic
type Terms struct {
	// ContractGeneration is the contract's generation.
	ContractGeneration int64 `json:"contractGeneration"`
	// Mode is its mode.
	Mode Mode `json:"mode"`
	// Alpha is the chance of a check.
	Alpha string `json:"alpha"`
	// Fine is the fine.
	Fine string `json:"fine"`
	// Price is the price.
	Price string `json:"price"`
	// AuditCost is the cost of an audit.
	AuditCost string `json:"auditCost"`
	// AuditFloor is the share of checks that are audited regardless.
	AuditFloor string `json:"auditFloor"`
	// Epsilon is the fixed ε, if there was one.
	// +optional
	Epsilon string `json:"epsilon,omitempty"`
	// SampleSize is k.
	// +optional
	SampleSize int32 `json:"sampleSize,omitempty"`
	// Currency labels the amounts.
	// +optional
	Currency string `json:"currency,omitempty"`
	// Dataset is the dataset's name.
	// +optional
	Dataset string `json:"dataset,omitempty"`
	// DatasetVersion is its version.
	// +optional
	DatasetVersion string `json:"datasetVersion,omitempty"`
	// Snapshot is the snapshot of that version, if the dataset is updated in place.
	// +optional
	Snapshot int64 `json:"snapshot,omitempty"`
	// Now is the time that now() and similar functions gave, in RFC 3339, if the query reads the clock.
	// +optional
	Now string `json:"now,omitempty"`
}

// Result is a query's answer. If an audit found the right answer, that is the result.
// +structType=atomic
type Result struct {
	// Columns are its columns.
	Columns []Column `json:"columns"`
	// Rows are its first rows, up to 16 KiB. Times are in RFC 3339.
	Rows [][]Cell `json:"rows"`
	// RowCount is how many rows there are in all.
	RowCount int64 `json:"rowCount"`
	// Truncated is whether rows holds fewer than that.
	Truncated bool `json:"truncated"`
	// Summary is its one value, or its number of rows.
	Summary string `json:"summary"`
	// Digest is the SHA-256 of the whole answer as it is stored.
	Digest string `json:"digest"`
	// URL serves the whole result as CSV, or with ?format=jsonl or ?format=parquet. The link is the only credential.
	// +optional
	URL string `json:"url,omitempty"`
}

// Estimate is one cell of an answer beside what the sample says of it.
type Estimate struct {
	// Column is the cell's column.
	Column string `json:"column"`
	// Group is its GROUP BY keys.
	// +optional
	Group string `json:"group,omitempty"`
	// Claim is what the provider answered.
	Claim string `json:"claim"`
	// Estimate is what the sample suggests, if it has any such rows.
	// +optional
	Estimate string `json:"estimate,omitempty"`
	// Low is the least claim that is accepted, if there is one.
	// +optional
	Low string `json:"low,omitempty"`
	// High is the greatest claim that is accepted, if there is one.
	// +optional
	High string `json:"high,omitempty"`
	// Passed is whether the claim is accepted.
	Passed bool `json:"passed"`
}

// Trigger is why there was a check or an audit.
type Trigger string

// The triggers.
const (
	TriggerCoin      Trigger = "Coin"
	TriggerProbation Trigger = "Probation"
	TriggerRequested Trigger = "Requested"
	TriggerCheck     Trigger = "Check"
	TriggerFloor     Trigger = "Floor"
)

// Method is how a check or an audit was made.
type Method string

// The methods.
const (
	MethodSample         Method = "Sample"
	MethodSecondProvider Method = "SecondProvider"
	MethodNone           Method = "None"
	MethodShowYourWork   Method = "ShowYourWork"
	MethodFull           Method = "Full"
	MethodTrustedEngine  Method = "TrustedEngine"
)

// Check is what a check found.
// +structType=atomic
type Check struct {
	// Trigger is why there was one: Coin, Probation or Requested.
	Trigger Trigger `json:"trigger"`
	// Method is Sample, SecondProvider, or None if no check could be made and an audit took its place.
	Method Method `json:"method"`
	// Passed is whether the answer passed.
	Passed bool `json:"passed"`
	// Problem is why it did not.
	// +optional
	Problem string `json:"problem,omitempty"`
	// SampleSize is how many draws were used.
	// +optional
	SampleSize int32 `json:"sampleSize,omitempty"`
	// Estimates are the first cells that were tested, and the one that failed.
	// +optional
	Estimates []Estimate `json:"estimates,omitempty"`
	// SecondProvider is who else answered.
	// +optional
	SecondProvider string `json:"secondProvider,omitempty"`
	// Answers sums up the first answer and the second.
	// +optional
	Answers []string `json:"answers,omitempty"`
}

// Audit is what an audit did.
// +structType=atomic
type Audit struct {
	// Trigger is why there was one: Check, Floor or Requested.
	Trigger Trigger `json:"trigger"`
	// Method is how far it went: ShowYourWork, Full or TrustedEngine.
	Method Method `json:"method"`
	// Rows is how many rows it authenticated.
	Rows int64 `json:"rows"`
	// Cached is whether an earlier audit had authenticated those rows, so that they were not read again.
	// +optional
	Cached bool `json:"cached,omitempty"`
}

// Payment is a price that a provider earned or that is held back.
type Payment struct {
	// Provider is who answered.
	Provider string `json:"provider"`
	// Earned is what it is owed.
	Earned string `json:"earned"`
	// Held is what is held back because the check was Inconclusive.
	Held string `json:"held"`
}

// QueryPenalty is a fine that a query brought on a provider.
type QueryPenalty struct {
	// Name is the Penalty's name.
	Name string `json:"name"`
	// Provider is who is fined.
	Provider string `json:"provider"`
	// Reason is the offence.
	Reason PenaltyReason `json:"reason"`
	// Amount is how much.
	Amount string `json:"amount"`
}

// OutsourcedQueryStatus is a copy of the query's receipt.
type OutsourcedQueryStatus struct {
	Observed `json:",inline"`

	// Verdict is Unchecked (the coin said no), Plausible (it passed the sample test), Corroborated (two providers agree),
	// Verified (an audit proved it right), Cheated (a provider was proved wrong), Disputed (two providers differ, and both
	// are fined), Inconclusive (the check was waived, or could not decide) or Failed (there is no answer).
	// +optional
	Verdict Verdict `json:"verdict,omitempty"`

	// Provider is who answered first.
	// +optional
	Provider string `json:"provider,omitempty"`

	// Accountable is whom the verdict is about: the providers that were fined or, if none was, the one that answered first.
	// +optional
	Accountable string `json:"accountable,omitempty"`

	// Checked is whether the answer was checked.
	// +optional
	Checked *bool `json:"checked,omitempty"`

	// Audited is whether it was audited.
	// +optional
	Audited *bool `json:"audited,omitempty"`

	// SentAs is the id in the comment that providers were sent, if it came through the gateway. For an object that id is its UID.
	// +optional
	SentAs string `json:"sentAs,omitempty"`

	// Asker is the login that asked it, if it came through the gateway.
	// +optional
	Asker string `json:"asker,omitempty"`

	// DataAge is how long it had been, when it was asked, since the tables that it read were last known to equal their sources.
	// +optional
	DataAge *metav1.Duration `json:"dataAge,omitempty"`

	// Terms are what it ran under.
	// +optional
	Terms *Terms `json:"terms,omitempty"`

	// Result is the answer.
	// +optional
	Result *Result `json:"result,omitempty"`

	// Check explains the check.
	// +optional
	Check *Check `json:"check,omitempty"`

	// Audit explains the audit.
	// +optional
	Audit *Audit `json:"audit,omitempty"`

	// Payments are the prices of the answers that were not fined.
	// +optional
	Payments []Payment `json:"payments,omitempty"`

	// Penalties are the fines.
	// +optional
	Penalties []QueryPenalty `json:"penalties,omitempty"`

	// Fined is their sum.
	// +optional
	Fined string `json:"fined,omitempty"`

	// StartTime is when it was first sent to a provider. The timeout runs from then.
	// +optional
	StartTime *metav1.Time `json:"startTime,omitempty"`

	// CompletionTime is when it got its verdict.
	// +optional
	CompletionTime *metav1.Time `json:"completionTime,omitempty"`
}

// OutsourcedQuery is one SELECT to run at a provider, under a contract.
// +kubebuilder:object:root=true
// +kubebuilder:subresource:status
// +kubebuilder:resource:shortName=oq,categories=spotcheck
// +kubebuilder:selectablefield:JSONPath=`.spec.contractRef.name`
// +kubebuilder:selectablefield:JSONPath=`.status.verdict`
// +kubebuilder:printcolumn:name=Contract,type=string,JSONPath=`.spec.contractRef.name`
// +kubebuilder:printcolumn:name=Verdict,type=string,JSONPath=`.status.verdict`
// +kubebuilder:printcolumn:name=Provider,type=string,JSONPath=`.status.accountable`,description="Who was fined or, if nobody was, who answered"
// +kubebuilder:printcolumn:name=Answer,type=string,JSONPath=`.status.result.summary`
// +kubebuilder:printcolumn:name=Fine,type=string,JSONPath=`.status.fined`
// +kubebuilder:printcolumn:name=Reason,type=string,JSONPath=`.status.conditions[?(@.type=="Ready")].reason`
// +kubebuilder:printcolumn:name=Asked-First,type=string,priority=1,JSONPath=`.status.provider`
// +kubebuilder:printcolumn:name=Message,type=string,priority=1,JSONPath=`.status.conditions[?(@.type=="Ready")].message`
// +kubebuilder:printcolumn:name=Age,type=date,JSONPath=`.metadata.creationTimestamp`
type OutsourcedQuery struct {
	metav1.TypeMeta   `json:",inline"`
	metav1.ObjectMeta `json:"metadata,omitempty"`

	Spec OutsourcedQuerySpec `json:"spec"`
	// +kubebuilder:default={observedGeneration:-1}
	// +optional
	Status OutsourcedQueryStatus `json:"status,omitzero"`
}

// OutsourcedQueryList is a list of OutsourcedQuery.
// +kubebuilder:object:root=true
type OutsourcedQueryList struct {
	metav1.TypeMeta `json:",inline"`
	metav1.ListMeta `json:"metadata,omitempty"`
	Items           []OutsourcedQuery `json:"items"`
}
