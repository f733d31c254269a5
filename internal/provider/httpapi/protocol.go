// Package httpapi defines Spotcheck's own HTTP protocol for providers, and is the adapter for it. docs/protocol.md describes it.
//
// It may import only provider, provider/adapter, provider/attest and the packages under sql.
package httpapi

import (
	"github.com/spotcheck-dev/spotcheck/internal/provider"
	"github.com/spotcheck-dev/spotcheck/internal/provider/attest"
	"github.com/spotcheck-dev/spotcheck/internal/sql/dialect"
	"github.com/spotcheck-dev/spotcheck/internal/sql/value"
)

// The routes.
const (
	InfoPath   = "/v1/info"
	QueryPath  = "/v1/query"
	TablesPath = "/v1/tables/"
	// ChangesPath, ErasuresPath and HoldingsPath follow a table's name.
	ChangesPath  = "/changes"
	ErasuresPath = "/erasures"
	HoldingsPath = "/holdings"
	TermsPath    = "/v1/terms"
	ReadPath     = "/v1/read"
	FinesPath    = "/v1/fines/"
)

// Info is the reply at InfoPath.
type Info struct {
	Dialect dialect.Name `json:"dialect"`
	// Changes, Erasures and Fines are set if the server serves those routes.
	Changes  bool `json:"changes,omitempty"`
	Erasures bool `json:"erasures,omitempty"`
	Fines    bool `json:"fines,omitempty"`
	// Keys has the ids of the keys that it signs with.
	Keys []string `json:"keys,omitempty"`
	// LongestText is the engine's limit on the bytes of a text, if it has one.
	LongestText int64 `json:"longestText,omitempty"`
}

// LayoutHeader is the header of a load that has its Layout.
const LayoutHeader = "Spotcheck-Layout"

// Layout is what a provider.Table says beyond its name and its columns. A server may ignore it.
type Layout struct {
	Indexes [][]int `json:"indexes,omitempty"`
	// Lengths has, for each column of text or bytes, the length of its longest value. It has 0 for the others.
	Lengths  []int  `json:"lengths,omitempty"`
	Grows    bool   `json:"grows,omitempty"`
	SetAside string `json:"setAside,omitempty"`
}

// ErasureRequest is the body posted to ErasuresPath.
type ErasureRequest struct {
	IDs []int64 `json:"ids"`
}

// QueryRequest is the body posted to QueryPath.
type QueryRequest struct {
	SQL  string   `json:"sql"`
	Sign *Signing `json:"sign,omitempty"`
}

// Signing asks for an attest.Answer, which follows the rows.
type Signing struct {
	Query string        `json:"query"`
	Terms attest.Hash   `json:"terms"`
	Roots []attest.Hash `json:"roots"`
	// Columns are the types in which to write the cells. Without them, those are the engine's.
	Columns []value.Column `json:"columns,omitempty"`
}

// HoldingsRequest is the body posted to HoldingsPath.
type HoldingsRequest struct {
	// Columns are the table's own.
	Columns     []value.Column `json:"columns"`
	MarksDeaths bool           `json:"marksDeaths"`
	Snapshot    int64          `json:"snapshot"`
	// Rows that were dead at the snapshot Erased are digested as NULLs.
	Erased int64       `json:"erased"`
	Salt   attest.Hash `json:"salt"`
	// The owner has the digests of the first Known blocks, which end at the id After. Ends has the last id of each further block.
	Known int     `json:"known"`
	After int64   `json:"after"`
	Ends  []int64 `json:"ends"`
}

// HoldingsReply has a signed attest.Holdings, and a block for each of the request's Ends.
type HoldingsReply struct {
	Note   attest.Note    `json:"note"`
	Blocks []attest.Block `json:"blocks"`
}

// ReadRequest is the body posted to ReadPath. The reply is rows, and then an attest.Read.
type ReadRequest struct {
	Query   string      `json:"query"`
	Root    attest.Hash `json:"root"`
	Block   int         `json:"block"`
	Columns []int       `json:"columns"`
}

// FailureHeader is the header of an error that has its Failure. The body is the message.
const FailureHeader = "Spotcheck-Failure"

// FailureMarker stands in place of a stream's next Arrow message if the statement fails midway. A Failure follows it.
const FailureMarker = "FAILURE:"

// Failure says more of an error than its status does.
type Failure struct {
	// Status and Message are set only after a FailureMarker.
	Status  int    `json:"status,omitempty"`
	Message string `json:"message,omitempty"`
	// Code is a SQLSTATE, or one of the codes below.
	Code       string                    `json:"code,omitempty"`
	Unholdable *provider.UnholdableError `json:"unholdable,omitempty"`
}

// The codes of a server that signs.
const (
	// Stale is terms or a root that it does not know, or no longer stands behind. The owner asks for them again.
	Stale = "stale"
	// Behind is a table that lacks the snapshot, and Damaged one whose ids or types are not those of a whole table.
	Behind  = "behind"
	Damaged = "damaged"
	// Refused is terms that are outside its limits.
	Refused = "refused"
)
