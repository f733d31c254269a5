// Package reasons declares every reason that a condition or an Event can have. docs/troubleshooting.md says what to do about each.
//
// It imports nothing, so that any package can import it.
package reasons

// Reason says in one word why an object is in its state. Programs may rely on it, but not on the message beside it.
type Reason string

// Error is a failure that names its own reason. Package classify finds the reason for any other.
type Error struct {
	Reason  Reason
	Message string
}

func (e *Error) Error() string { return e.Message }

// Reasons for which an object is Ready. A query that has a verdict has that as its reason, unless it is Failed.
const (
	// Connected is a provider that answers.
	Connected Reason = "Connected"
	// Published is a dataset that every provider has returned intact.
	Published Reason = "Published"
	// ReloadNeeded is a version that an earlier release published without what its source means by its columns.
	ReloadNeeded Reason = "ReloadNeeded"
	// Active is a contract whose queries can run.
	Active Reason = "Active"
	// Suspended is a contract whose new queries wait, as it asks, and each of those queries.
	Suspended Reason = "Suspended"
	// Waived is an AuditWaiver that has ended its audit.
	Waived Reason = "Waived"
	// Audited is an AuditRequest whose audits have all ended.
	Audited Reason = "Audited"
)

// Reasons for work in progress.
const (
	// Pending is an object that the manager has not looked at yet.
	Pending Reason = "Pending"
	// Publishing is a dataset that is being read, loaded or read back.
	Publishing Reason = "Publishing"
	// Signing is a contract whose providers have been asked to sign its terms.
	Signing Reason = "Signing"
	// Queued is a query that waits for its turn at a provider.
	Queued Reason = "Queued"
	// Querying is a query that is at a provider.
	Querying Reason = "Querying"
	// Checking is an answer that is being checked.
	Checking Reason = "Checking"
	// Auditing is an answer that is being audited, or an AuditRequest at work.
	Auditing Reason = "Auditing"
	// CheckBlocked is a check that waits for something that may be the owner's fault.
	CheckBlocked Reason = "CheckBlocked"
)

// Reasons for which a provider cannot be used. They also appear on the datasets and queries that need it.
const (
	// ProviderNotFound is a QueryProvider that does not exist.
	ProviderNotFound Reason = "ProviderNotFound"
	// SecretNotFound is a Secret that does not exist.
	SecretNotFound Reason = "SecretNotFound"
	// InvalidSecret is a Secret that lacks an entry.
	InvalidSecret Reason = "InvalidSecret"
	// AuthenticationFailed is a login, or a bucket's key, that the server refuses.
	AuthenticationFailed Reason = "AuthenticationFailed"
	// Unreachable is a server that cannot be reached, or is not ready.
	Unreachable Reason = "Unreachable"
	// AddressRefused is an address that the manager's policy forbids.
	AddressRefused Reason = "AddressRefused"
	// Rejected is a statement that the server refuses.
	Rejected Reason = "Rejected"
	// MalformedAnswer is a reply that is not of the shape asked for.
	MalformedAnswer Reason = "MalformedAnswer"
	// BadSignature is a provider with a publicKey whose signature is missing or wrong.
	BadSignature Reason = "BadSignature"
	// TermsRefused is a provider that will not sign a contract's terms.
	TermsRefused Reason = "TermsRefused"
	// Contained is a provider that gets no new queries until it serves an audit.
	Contained Reason = "Contained"
	// AuditPending is the reason of such a provider's Contained condition.
	AuditPending Reason = "AuditPending"
	// ProviderContained is a query that waits for such a provider.
	ProviderContained Reason = "ProviderContained"
	// LoginUnproven is a login that has not shown that it can read the signed tables.
	LoginUnproven Reason = "LoginUnproven"
	// CopyOutOfService is a copy that was found altered, and has not been loaded again yet.
	CopyOutOfService Reason = "CopyOutOfService"
	// CopyBehind is a copy that has lost a snapshot or a table which it had, and is being caught up.
	CopyBehind Reason = "CopyBehind"
	// ProviderLagging is a provider that has not yet returned the snapshot that a query reads.
	ProviderLagging Reason = "ProviderLagging"
	// SnapshotErased is a query of a snapshot whose rows are due to be erased.
	SnapshotErased Reason = "SnapshotErased"
	// QuotaExceeded is a namespace that needs more scratch space, or room for stored answers or uploads, than the manager allows one.
	QuotaExceeded Reason = "QuotaExceeded"
	// SecretNotMarked is a Secret whose annotation spotcheck.dev/send-to is missing, or does not list where it would be sent.
	SecretNotMarked Reason = "SecretNotMarked"
	// AwaitingUpload is a dataset that names a file which has not been sent to the manager yet.
	AwaitingUpload Reason = "AwaitingUpload"
	// NotPublished is a version that a provider does not hold at its present address.
	NotPublished Reason = "NotPublished"
	// NoRoute is an audit that is stopped because the provider's name does not resolve, there is no route, or its certificate fails.
	NoRoute Reason = "NoRoute"
	// ConnectionLimit is an audit that is stopped because the provider allows no more connections.
	ConnectionLimit Reason = "ConnectionLimit"
	// Reloading is an audit that is stopped while the provider takes its copy again.
	Reloading Reason = "Reloading"
	// UnknownFailure is an audit that is stopped by an error which may be a driver's own.
	UnknownFailure Reason = "UnknownFailure"
	// OperatorError is any other failure on the owner's side.
	OperatorError Reason = "OperatorError"
)

// Reasons for which a dataset is stalled.
const (
	// SourceNotFound is a source that is not there.
	SourceNotFound Reason = "SourceNotFound"
	// InvalidSource is a source that cannot be read for certain.
	InvalidSource Reason = "InvalidSource"
	// InvalidSpec is a spec, of any kind, that cannot be acted on.
	InvalidSpec Reason = "InvalidSpec"
	// UnsupportedValue is a name, a value or a row that a provider's engine cannot hold.
	UnsupportedValue Reason = "UnsupportedValue"
	// ReadBackFailed is a provider that did not return the rows that it was given.
	ReadBackFailed Reason = "ReadBackFailed"
	// KeyLost is a key whose Secret is gone.
	KeyLost Reason = "KeyLost"
	// KeyChanged is a Secret that no longer holds the version's key.
	KeyChanged Reason = "KeyChanged"
)

// Reasons of a dataset's other conditions.
const (
	// NotFollowed is a table that cannot be kept equal to its source.
	NotFollowed Reason = "NotFollowed"
	// NotInSpec is a column or a table that has appeared at the source, and is kept from the providers.
	NotInSpec Reason = "NotInSpec"
	// Compared is a table that names a publication, and is read whole all the same.
	Compared Reason = "Compared"
	// PenaltyOpen is dead rows that are kept for a Penalty that is neither paid nor waived.
	PenaltyOpen Reason = "PenaltyOpen"
)

// Reasons for which a contract or a query waits, or a query has Failed.
const (
	// ContractNotFound is a VerificationContract that does not exist.
	ContractNotFound Reason = "ContractNotFound"
	// DatasetNotFound is an OutsourcedDataset that does not exist.
	DatasetNotFound Reason = "DatasetNotFound"
	// DatasetNotReady is a dataset that has no version in service.
	DatasetNotReady Reason = "DatasetNotReady"
	// DataStale is a query of a table that is older than the dataset's maxLag allows, or is out of step with one that it is joined to.
	DataStale Reason = "DataStale"
	// ProvidersUnavailable is a contract with too few providers that can take queries.
	ProvidersUnavailable Reason = "ProvidersUnavailable"
	// ProviderSuspended is a provider that has reached suspendAfterPenalties.
	ProviderSuspended Reason = "ProviderSuspended"
	// NoProvider is a query that had no provider to try.
	NoProvider Reason = "NoProvider"
	// StoreChanged is a store that lacks what the cluster remembers of the books.
	StoreChanged Reason = "StoreChanged"
	// StoreUnavailable is a store that cannot be read or written.
	StoreUnavailable Reason = "StoreUnavailable"
	// InvalidSQL is a query that was refused before it was sent.
	InvalidSQL Reason = "InvalidSQL"
	// DataError is a query that met an error in the data, such as a zero divisor.
	DataError Reason = "DataError"
	// ServerLimit is a query that one of the server's settings keeps it from answering rightly.
	ServerLimit Reason = "ServerLimit"
	// ResultTooLarge is an answer past the manager's limit.
	ResultTooLarge Reason = "ResultTooLarge"
	// Timeout is a query that no provider answered in time.
	Timeout Reason = "Timeout"
)

// Reasons for which an AuditWaiver is stalled.
const (
	// AuditNotFound is an audit that is not on record.
	AuditNotFound Reason = "AuditNotFound"
	// AlreadySettled is an audit that had ended before it was waived.
	AlreadySettled Reason = "AlreadySettled"
)

// Reasons of the Deterrent condition.
const (
	// Deters holds against any way of cheating.
	Deters Reason = "Deters"
	// AssumesIndependentAnswers holds unless two providers give the same wrong answer.
	AssumesIndependentAnswers Reason = "AssumesIndependentAnswers"
	// AssumesDetectionRate holds only against the kind of cheater that detectionRate was measured on.
	AssumesDetectionRate Reason = "AssumesDetectionRate"
	// GainUnknown is a contract that does not say what cheating saves.
	GainUnknown Reason = "GainUnknown"
	// ClockStopped is a contract with an audit that cannot go on.
	ClockStopped Reason = "ClockStopped"
	// InconclusiveChecks is a contract with a recent check that was Inconclusive.
	InconclusiveChecks Reason = "InconclusiveChecks"
	// CheatingPays is a contract whose alpha or fine is too low.
	CheatingPays Reason = "CheatingPays"
	// OnlyWatches is a contract with neither a price nor a fine.
	OnlyWatches Reason = "OnlyWatches"
)
