// Package record defines what is written down in the life of a query. These types are a stored
// format: add fields freely, but never change what an existing one means.
//
// It may import api/reasons, and those packages under sql that do not need the parser.
package record

import (
	"cmp"
	"crypto/sha256"
	"encoding/hex"
	"maps"
	"reflect"
	"slices"
	"strings"
	"time"

	"github.com/shopspring/decimal"

	"github.com/spotcheck-dev/spotcheck/api/reasons"
	"github.com/spotcheck-dev/spotcheck/internal/sql/collation"
	"github.com/spotcheck-dev/spotcheck/internal/sql/dialect"
	"github.com/spotcheck-dev/spotcheck/internal/sql/finish"
	"github.com/spotcheck-dev/spotcheck/internal/sql/plan"
	"github.com/spotcheck-dev/spotcheck/internal/sql/tree"
	"github.com/spotcheck-dev/spotcheck/internal/sql/value"
)

// Contract names a contract, and so a ledger. A contract that is made again under the same name continues the same ledger.
type Contract struct {
	Namespace string `json:"namespace"`
	Name      string `json:"name"`
}

// Verification says what decides whether an answer is checked.
type Verification string

// Random leaves it to the coin. The others are the user's demand for a check, or for a check and an audit.
const (
	Random      Verification = "Random"
	AlwaysCheck Verification = "Check"
	AlwaysAudit Verification = "Audit"
)

// Query is what the user asked.
type Query struct {
	Contract   Contract      `json:"contract"`
	Name       string        `json:"name"`
	UID        string        `json:"uid"`
	SQL        string        `json:"sql"`
	Parameters []value.Value `json:"parameters,omitempty"`
	// ParameterKinds has the kinds that a client gave its parameters, if it gave any.
	ParameterKinds []value.Kind `json:"parameterKinds,omitempty"`
	Native         bool         `json:"native,omitempty"`
	Verification   Verification `json:"verification"`
	// SentAs is the SentID of a gateway query. Its name depends on whether it is checked, and so comes too late.
	SentAs string `json:"sentAs,omitempty"`
	// Asker is who asked through the gateway. TimeZone is that session's, unless it is UTC.
	Asker    string `json:"asker,omitempty"`
	TimeZone string `json:"timeZone,omitempty"`
	// Began is the start of the session's transaction. It is stored only if the query reads the clock.
	Began time.Time `json:"began,omitzero"`
	// Timeout bounds the wait for an answer and, where there is no dataset to audit, the wait for a second one.
	Timeout time.Duration `json:"timeout"`
}

// Equal reports whether two queries are the same in every field.
func (q Query) Equal(other Query) bool { return reflect.DeepEqual(q, other) }

// ID is a query's key in its contract's records: a digest of its name, and then its UID. A restored query has a new UID, and finds its
// records by the digest.
type ID string

// ID returns the query's key.
func (q Query) ID() ID { return ID(q.NamePrefix() + q.UID) }

// SentID is the id by which providers know the query. It says nothing of the query's name, time or check.
func (q Query) SentID() string { return cmp.Or(q.SentAs, strings.TrimSuffix(q.UID, reviewSuffix)) }

// NamePrefix is how the IDs of all queries of this name begin.
func (q Query) NamePrefix() string {
	digest := sha256.Sum256([]byte(q.Name))
	return hex.EncodeToString(digest[:6]) + "-"
}

// NamePrefix returns the digest of the query's name, with which the ID begins.
func (id ID) NamePrefix() string { return string(id[:strings.IndexByte(string(id), '-')+1]) }

// PenaltyName names the Penalty that this query would bring on a provider.
func (q Query) PenaltyName(provider string) string {
	digest := sha256.Sum256([]byte(q.UID + "/" + provider))
	return strings.TrimRight(q.Name[:min(len(q.Name), 52)], ".-") + "-" + hex.EncodeToString(digest[:5])
}

// Mode is how answers are checked.
type Mode string

// The modes.
const (
	Sample          Mode = "Sample"
	CrossCheck      Mode = "CrossCheck"
	CrossCheckAudit Mode = "CrossCheckAudit"
)

// Stakes are a contract's numbers, as they are stored. verifier/game says what each means.
type Stakes struct {
	Mode          Mode            `json:"mode"`
	Alpha         decimal.Decimal `json:"alpha"`
	Fine          decimal.Decimal `json:"fine"`
	Price         decimal.Decimal `json:"price"`
	AuditCost     decimal.Decimal `json:"auditCost"`
	Gain          decimal.Decimal `json:"gain"`
	AuditFloor    decimal.Decimal `json:"auditFloor"`
	DetectionRate decimal.Decimal `json:"detectionRate"`
}

// Penalty is what a provider that is caught under these stakes owes. Stored evidence is checked against it, so it can never change.
func (s Stakes) Penalty() decimal.Decimal {
	if s.Mode == Sample {
		return s.Fine.Add(s.AuditCost)
	}
	return s.Fine
}

// Terms are the contract as it stood at dispatch.
type Terms struct {
	Stakes
	Generation int64    `json:"generation"`
	Currency   string   `json:"currency,omitempty"`
	Providers  []string `json:"providers"`

	// Now is what the query's now() gives. It is zero if the query does not read the clock.
	Now time.Time `json:"now,omitzero"`

	// Dataset is nil for tables that the providers already hold.
	Dataset   *DatasetRef `json:"dataset,omitempty"`
	KeySecret string      `json:"keySecret,omitempty"`
	// Snapshot is set if the dataset is followed in place.
	Snapshot Snapshot `json:"snapshot,omitzero"`

	Epsilon        *float64 `json:"epsilon,omitempty"`
	FalseAlarmRate float64  `json:"falseAlarmRate"`
	SampleSize     int      `json:"sampleSize"`

	AuditDeadline    time.Duration `json:"auditDeadline"`
	StopAtConviction bool          `json:"stopAtConviction,omitempty"`
	Auditor          string        `json:"auditor,omitempty"`
	ForbidNative     bool          `json:"forbidNative,omitempty"`
	// FineNative lets a Native query be fined. MaxReplicaLag is how long providers with no dataset may differ before they are.
	FineNative    bool          `json:"fineNative,omitempty"`
	MaxReplicaLag time.Duration `json:"maxReplicaLag,omitempty"`

	// ProbationStreak is how many clean checks end probation, and SuspendAfter how many penalties suspend. 0 is off.
	ProbationStreak int64 `json:"probationStreak,omitempty"`
	SuspendAfter    int64 `json:"suspendAfter,omitempty"`
}

// View names the rows that the query reads. The terms must have a dataset.
func (t *Terms) View() View { return View{DatasetRef: *t.Dataset, Snapshot: t.Snapshot} }

// Result is a whole answer: in Inline if it is small, and otherwise at Blob in the store.
type Result struct {
	// Columns are all that were returned. The user sees the first Visible.
	Columns []value.Column `json:"columns"`
	Visible int            `json:"visible"`
	// Finish makes the cells that the user sees from those that were returned.
	Finish []finish.Output `json:"finish,omitempty"`
	Count  int64           `json:"count"`
	// Digest is the SHA-256 of the rows, as value.WriteTo encodes them.
	Digest string      `json:"digest"`
	Inline []value.Row `json:"inline,omitempty"`
	Blob   string      `json:"blob,omitempty"`
	// Fault is set on an audit's answer that stands in for an error in the data. It can convict, but is never delivered.
	Fault *plan.Fault `json:"fault,omitempty"`
}

// Shown returns the columns that the user sees.
func (r Result) Shown() []value.Column { return finish.Columns(r.Columns, r.Finish)[:r.Visible] }

// Answer is what one provider said.
type Answer struct {
	Provider string       `json:"provider"`
	Dialect  dialect.Name `json:"dialect"`
	// SQL is the statement as it was sent, less the column by which the provider says that it has the snapshot.
	SQL string `json:"sql"`
	// Login is a digest of the address and the Secret that fetched the answer.
	Login string `json:"login"`
	// Address says, for people, where it was fetched from.
	Address string `json:"address,omitempty"`
	Result  Result `json:"result"`
	// Signed is nil unless the provider has a public key.
	Signed *Signed `json:"signed,omitempty"`
}

// Signed is a provider's signature on its answer, as package attest defines it, and the public key that it was checked with.
type Signed struct {
	Note string `json:"note"`
	Key  string `json:"key"`
}

// Coins are a query's random choices. Check and Floor are drawn only after its answer has arrived.
type Coins struct {
	Check bool `json:"check"`
	// Floor says that a check is followed by an audit even if it passes.
	Floor bool `json:"floor"`
	// Others is the order in which other providers are asked.
	Others []string `json:"others,omitempty"`
}

// Failure is why a query has no answer.
type Failure struct {
	Reason  reasons.Reason `json:"reason"`
	Message string         `json:"message"`
	// Code is the SQLSTATE of an error in the data.
	Code plan.Code `json:"code,omitempty"`
}

// Catalog is the engines that a query was admitted for, and the tables that it read, unless those have a manifest.
type Catalog struct {
	Dialects []dialect.Name        `json:"dialects,omitempty"`
	Tables   map[string]plan.Table `json:"tables,omitempty"`
	// Collations and Types are the dataset's. Only evidence has them.
	Collations []*collation.Collation `json:"collations,omitempty"`
	Types      []value.Type           `json:"types,omitempty"`
}

func (c Catalog) namedType(name string) (value.Type, bool) {
	named := slices.Clip(c.Types)
	for _, table := range slices.Sorted(maps.Keys(c.Tables)) {
		named = append(named, c.Tables[table].NamedTypes()...)
	}
	return plan.TypeNamed(name, named)
}

// SentPlan is the part of a query's plan that a check needs. With it, a later release that renders the query differently can still
// finish the check.
type SentPlan struct {
	SQL      dialect.Statement `json:"sql"`
	Claiming dialect.Statement `json:"claiming,omitempty"`
	Total    *plan.Rendering   `json:"total,omitempty"`
	Faults   []plan.Fault      `json:"faults,omitempty"`
	// Columns has, for each table that is read, the positions of the columns that are touched.
	Columns map[string][]int `json:"columns,omitempty"`
	// Ordered is whether the answer is a sequence, and Inexact whether honest engines may round it differently.
	Ordered bool `json:"ordered,omitempty"`
	Inexact bool `json:"inexact,omitempty"`
}

// Commit records a query's answer and its coins together. It has either an Answer or a Failure.
type Commit struct {
	Query   Query    `json:"query"`
	Terms   Terms    `json:"terms"`
	Catalog Catalog  `json:"catalog,omitzero"`
	Answer  *Answer  `json:"answer,omitempty"`
	Failure *Failure `json:"failure,omitempty"`
	Coins   Coins    `json:"coins"`
	// Passed is set if the coin said to check, and this very answer had passed that check before. Nothing more is then to be done.
	Passed *Check `json:"passed,omitempty"`
	// SentPlan is set if a check is still to be made, unless the query is Native.
	SentPlan *SentPlan `json:"meaning,omitempty"`
	// Failed lists the providers that were asked, and failed to answer.
	Failed []string `json:"failed,omitempty"`
	// Age is set if it is known how fresh the tables were.
	Age *DataAge `json:"age,omitempty"`
	// Reviews is set if this is no new answer, but the audit of an old one.
	Reviews *Reviewed `json:"reviews,omitempty"`
	// Probation says that the provider was on probation, which forces a check.
	Probation bool `json:"probation,omitempty"`
	// Committer is the process that wrote the commit, if a check is due. It owns the case at first.
	Committer string `json:"committer,omitempty"`
	// Token makes the result's link unguessable.
	Token string    `json:"token"`
	At    time.Time `json:"at"`
}

// DataAge says how fresh the tables of a query were when it was asked.
type DataAge struct {
	// Of is the time since all of them were last known to equal their sources.
	Of time.Duration `json:"of"`
	// Warning says which could not be followed, and why.
	Warning string `json:"warning,omitempty"`
}

// CheckDue reports whether the answer is to be checked.
func (c *Commit) CheckDue() bool {
	return c.Answer != nil && (c.Coins.Check || c.Probation || c.Query.Verification != Random)
}

// AwaitsCheck reports whether the commit needs a receipt of its own.
func (c *Commit) AwaitsCheck() bool { return c.CheckDue() && c.Passed == nil }

// AuditDue reports whether a check is to be audited even if it passes.
func (c *Commit) AuditDue() bool {
	return c.Query.Verification == AlwaysAudit || c.Coins.Floor && c.Terms.Mode != CrossCheck
}

// Second records the second answer, or that there will be none.
type Second struct {
	Answer *Answer `json:"answer,omitempty"`
	// Problem says why no other provider answered.
	Problem string `json:"silence,omitempty"`
	// Failed lists the providers that were asked for it, and failed to answer.
	Failed []string `json:"failed,omitempty"`
}

// Case is a query's commit, and its receipt once it has one.
type Case struct {
	Commit  *Commit
	Receipt *Receipt
}

// Portable returns all that a query was compiled with, in the form that the compiler takes.
func (c Catalog) Portable(q Query, t *Terms) plan.Catalog {
	signed := t.Dataset != nil
	lookup := func(name tree.TableName) (plan.Table, error) {
		if signed {
			name = tree.TableName{Name: strings.ToLower(name.Name)}
		}
		table, ok := c.Tables[name.String()]
		if !ok {
			return table, &plan.Refusal{Reason: "table " + name.String() + " is not on record"}
		}
		return table, nil
	}
	return plan.Catalog{
		Collations: c.Collations, NamedType: c.namedType,
		Signed: signed, Dialects: c.Dialects, Now: t.Now, Began: q.Began, TimeZone: q.TimeZone, Lookup: lookup,
		Parameters: q.Parameters, ParameterKinds: q.ParameterKinds,
	}
}

// LogValues names the query in a log line.
func (q Query) LogValues() []any {
	values := []any{"namespace", q.Contract.Namespace, "contract", q.Contract.Name, "query", q.Name}
	if q.Asker != "" {
		values = append(values, "asker", q.Asker)
	}
	return values
}
