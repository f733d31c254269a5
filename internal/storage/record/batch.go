package record

import (
	"crypto/rand"
	"regexp"
	"strconv"
	"strings"
)

// A query that came through the gateway has no object, so it is given a name. The name says where its commit is stored.

// GatewayPrefix is how such a name begins.
const GatewayPrefix = "sql-"

// Batch is the commits of queries that ended together and need no check, written as one record.
type Batch struct {
	Commits []*Commit `json:"commits"`
}

// NewName returns a random name, for a batch or for a gateway query that has a commit of its own.
func NewName() string { return strings.ToLower(rand.Text()[:20]) }

// Named returns the query with name as its UID, and GatewayPrefix plus name as its Name.
func (q Query) Named(name string) Query {
	q.Name, q.UID = GatewayPrefix+name, name
	return q
}

// InBatch returns the query, named after its place in a batch.
func (q Query) InBatch(batch string, place int) Query {
	return q.Named(batch + "-" + strconv.Itoa(place))
}

var batched = regexp.MustCompile(`^[0-9a-f]+-([a-z2-7]{20})-(\d{1,6})$`)

// Batch says which batch holds the query's commit, and where. ok is false if it has a record of its own.
func (id ID) Batch() (batch string, place int, ok bool) {
	parts := batched.FindStringSubmatch(string(id))
	if parts == nil {
		return "", 0, false
	}
	place, _ = strconv.Atoi(parts[2]) // it is a few digits
	return parts[1], place, true
}
