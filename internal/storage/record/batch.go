package record

import (
	"crypto/rand"
	"encoding/base32"
	"encoding/binary"
	"path"
	"regexp"
	"strconv"
	"strings"
	"time"
)

// A query that came through the gateway has no object, so it is given a name. The name says where its commit is stored.

// GatewayPrefix is how such a name begins.
const GatewayPrefix = "sql-"

// Batch is the commits of queries that ended together and await no check, written as one record.
type Batch struct {
	Commits []*Commit `json:"commits"`
}

// Cases returns each commit with its receipt.
func (b *Batch) Cases() []Case {
	cases := make([]Case, len(b.Commits))
	for i, c := range b.Commits {
		cases[i] = Case{Commit: c, Receipt: c.OwnReceipt()}
	}
	return cases
}

// StoredAnswers returns the keys of the answers that are too large for their commits, and the sum of their sizes.
func (b *Batch) StoredAnswers() (keys []string, bytes int64) {
	for _, c := range b.Commits {
		if size := c.StoredBytes(); size > 0 {
			keys, bytes = append(keys, c.Answer.Result.Blob), bytes+size
		}
	}
	return keys, bytes
}

// StoredBytes is the size of an answer that is stored apart from its commit, or else 0. An old key lacks the size, and counts as 1.
func (c *Commit) StoredBytes() int64 {
	if c.Answer == nil || c.Answer.Result.Blob == "" {
		return 0
	}
	size, _ := strconv.ParseInt(strings.TrimPrefix(path.Ext(c.Answer.Result.Blob), "."), 10, 64)
	return max(size, 1)
}

// sortable is base 32 whose texts sort as their bytes do.
var sortable = base32.NewEncoding("234567abcdefghijklmnopqrstuvwxyz")

// NewName returns a name for a batch, or for a gateway query that has a commit of its own. It is 32 bits of the time in seconds and then
// 68 random ones. So names sort by age, and a segment's first and last keys say whether it can hold one.
func NewName() string {
	var name [15]byte
	_, _ = rand.Read(name[:])                                      // it cannot fail
	binary.BigEndian.PutUint32(name[:], uint32(time.Now().Unix())) //nolint:gosec // when it wraps, look-ups only read a little more
	return sortable.EncodeToString(name[:])[:20]
}

// Named returns the query with name as its UID, and GatewayPrefix plus name as its Name.
func (q Query) Named(name string) Query {
	q.Name, q.UID = GatewayPrefix+name, name
	return q
}

// InBatch returns the query, named after its place in a batch.
func (q Query) InBatch(batch string, place int) Query {
	return q.Named(batch + "-" + strconv.Itoa(place))
}

var (
	ofGateway = regexp.MustCompile(`^[0-9a-f]+-[a-z2-7]{20}(-|$)`)
	batched   = regexp.MustCompile(`^[0-9a-f]+-([a-z2-7]{20})-(\d{1,6})$`)
)

// IsOfGateway reports whether the query came through the gateway, or reviews one that did.
func (id ID) IsOfGateway() bool { return ofGateway.MatchString(string(id)) }

// Batch says which batch holds the query's commit, and where. ok is false if it has a record of its own.
func (id ID) Batch() (batch string, place int, ok bool) {
	parts := batched.FindStringSubmatch(string(id))
	if parts == nil {
		return "", 0, false
	}
	place, _ = strconv.Atoi(parts[2]) // it is a few digits
	return parts[1], place, true
}
