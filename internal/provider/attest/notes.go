package attest

import (
	"crypto/sha256"
	"encoding/json"
	"hash"
	"regexp"
	"slices"
	"strings"
	"time"

	"github.com/shopspring/decimal"
	"golang.org/x/mod/sumdb/tlog"

	"github.com/spotcheck-dev/spotcheck/internal/sql/dialect"
	"github.com/spotcheck-dev/spotcheck/internal/sql/value"
)

// Hash is a SHA-256 digest. In JSON it is base64.
type Hash = tlog.Hash

// Note is a statement, as a line that names its kind and a line of JSON, and then the proof that it is in a batch that was signed.
type Note string

// Statement is what a note can say.
type Statement interface {
	// heading keeps a note of one kind from passing for another.
	heading() string
}

// Terms are the part of a contract that says what a provider earns and risks.
type Terms struct {
	// Contract is NAMESPACE/NAME, and Provider is the owner's name for the provider.
	Contract string          `json:"contract"`
	Provider string          `json:"provider"`
	Price    decimal.Decimal `json:"price"`
	// Fine is all that one conviction costs, with any cost of the audit.
	Fine                 decimal.Decimal `json:"fine"`
	Currency             string          `json:"currency,omitempty"`
	Mode                 string          `json:"mode"`
	AuditDeadlineSeconds float64         `json:"auditDeadlineSeconds"`
}

// Holdings says what a provider holds of one table at one snapshot.
type Holdings struct {
	Table    string `json:"table"`
	Snapshot int64  `json:"snapshot"`
	Root     Hash   `json:"root"`
}

// Answer says that a statement, on the tables that have those roots, gives the rows that have that digest.
type Answer struct {
	Terms   Hash         `json:"terms"`
	Roots   []Hash       `json:"roots"`
	Query   string       `json:"query"`
	Dialect dialect.Name `json:"dialect"`
	SQL     Hash         `json:"sql"`
	// Types is the digest of the types in which the cells were written.
	Types Hash      `json:"types"`
	Rows  Hash      `json:"rows"`
	At    time.Time `json:"at"`
}

// IsOf reports whether two answers say the same, but for their times.
func (a Answer) IsOf(other Answer) bool {
	return a.Terms == other.Terms && slices.Equal(a.Roots, other.Roots) && a.Query == other.Query && a.Dialect == other.Dialect &&
		a.SQL == other.SQL && a.Types == other.Types && a.Rows == other.Rows
}

// Read says what a provider's database has in some columns of one block. Each row has those, its id, and any mark of its death.
type Read struct {
	Root    Hash      `json:"root"`
	Query   string    `json:"query"`
	Block   int       `json:"block"`
	First   int64     `json:"first"`
	Last    int64     `json:"last"`
	Columns []int     `json:"columns"`
	Rows    Hash      `json:"rows"`
	At      time.Time `json:"at"`
}

func (Terms) heading() string    { return "spotcheck terms v1\n" }
func (Holdings) heading() string { return "spotcheck holdings v1\n" }
func (Answer) heading() string   { return "spotcheck answer v1\n" }
func (Read) heading() string     { return "spotcheck read v1\n" }

// TextOf returns the lines of a statement.
func TextOf(s Statement) string {
	encoded, _ := json.Marshal(s) // no field of a statement can fail
	return s.heading() + string(encoded) + "\n"
}

// IsAmount reports whether a contract can have an amount. A huge exponent would be costly even to print.
func IsAmount(d decimal.Decimal) bool {
	const mostDigits = 400
	return !d.IsNegative() && d.Exponent() >= -mostDigits && d.Exponent() <= mostDigits && d.Coefficient().BitLen() <= 4*mostDigits
}

// IsWellFormed reports whether a contract can have the terms.
func (t Terms) IsWellFormed() bool {
	const longestNames = 1024
	return IsAmount(t.Price) && IsAmount(t.Fine) && len(t.Contract+t.Provider+t.Currency+t.Mode) <= longestNames
}

// IsQueryID reports whether a text can be a query's id, which goes into a comment.
var IsQueryID = regexp.MustCompile(`^[-A-Za-z0-9]{1,64}$`).MatchString

// Digest is how an answer names its terms.
func (t Terms) Digest() Hash { return Sum(TextOf(t)) }

// Sum is the digest of a text.
func Sum(text string) Hash { return sha256.Sum256([]byte(text)) }

// SumTypes is the digest of the types that engines hold some columns as.
func SumTypes(columns []value.Column) Hash {
	var names strings.Builder
	for _, c := range columns {
		names.WriteString(c.Type.String() + "\n")
	}
	return Sum(names.String())
}

// RowsHash digests canonical rows, in their order.
type RowsHash struct {
	hash hash.Hash
	Add  value.Sink
}

// NewRowsHash returns the digest of no rows.
func NewRowsHash() RowsHash {
	h := sha256.New()
	return RowsHash{h, value.WriteTo(h)}
}

// Before returns a sink that digests each row and then passes it on.
func (r RowsHash) Before(sink value.Sink) value.Sink {
	return func(row value.Row) error {
		if err := r.Add(row); err != nil {
			return err
		}
		return sink(row)
	}
}

// Sum is the digest of the rows so far.
func (r RowsHash) Sum() Hash { return Hash(r.hash.Sum(nil)) }

// Peek returns what a note says, if it is of that kind. It checks no signature.
func Peek[S Statement](n Note) (s S, ok bool) {
	rest, isKind := strings.CutPrefix(string(n), s.heading())
	line, _, _ := strings.Cut(rest, "\n")
	ok = isKind && json.Unmarshal([]byte(line), &s) == nil
	return s, ok
}
