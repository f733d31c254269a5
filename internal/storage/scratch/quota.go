package scratch

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"sync"
)

// Quotas are sizes in bytes. 0 is no limit.
type Quotas struct{ Namespace, Total int64 }

// usage is for the whole process, as the temporary folder is.
var usage = struct {
	sync.Mutex
	Quotas
	taken map[string]int64
	total int64
	// kept has the files that stay only while there is room, the least recently used first.
	kept []*Shared
}{taken: map[string]int64{}}

const checksSuffix = "/checks"

// ForChecks stands in for a namespace, where the answers that its checks need are spooled. Its own quota must not hold those up, so they
// have another, which is a quarter of the total.
func ForChecks(namespace string) string {
	return strings.TrimSuffix(namespace, checksSuffix) + checksSuffix
}

func (q Quotas) of(namespace string) int64 {
	if strings.HasSuffix(namespace, checksSuffix) {
		return q.Total / 4
	}
	return q.Namespace
}

// SetQuotas sets how much space may be taken at once.
func SetQuotas(q Quotas) {
	usage.Lock()
	defer usage.Unlock()
	usage.Quotas = q
}

// Limit returns the most that one namespace can take, or 0 if there is no limit.
func Limit() int64 {
	usage.Lock()
	defer usage.Unlock()
	if usage.Namespace == 0 || usage.Total != 0 && usage.Total < usage.Namespace {
		return usage.Total
	}
	return usage.Namespace
}

// QuotaError is a need for more space than is left.
type QuotaError struct {
	// Namespace is empty if it is the total that is used up.
	Namespace string
	Quota     int64
	// Taken is how much of the quota was in use.
	Taken int64
}

func (e *QuotaError) Error() string {
	if e.Namespace == "" {
		return fmt.Sprintf("the namespaces would together take over %d bytes of scratch space, which is the manager's --scratch-size", e.Quota)
	}
	if namespace, ok := strings.CutSuffix(e.Namespace, checksSuffix); ok {
		return fmt.Sprintf("the checks of namespace %s would take over %d bytes, which is their share of --scratch-size", namespace, e.Quota)
	}
	return fmt.Sprintf("namespace %s would take over %d bytes of scratch space, which is the manager's --namespace-scratch-size",
		e.Namespace, e.Quota)
}

// Claim is scratch space that counts against a namespace's quota. It is not for concurrent use.
type Claim struct {
	Namespace string
	bytes     int64
}

// Bytes returns how much is claimed.
func (c *Claim) Bytes() int64 { return c.bytes }

// Grow claims more bytes, or fails with a *QuotaError.
func (c *Claim) Grow(bytes int64) error {
	usage.Lock()
	defer usage.Unlock()
	if room, short := c.makeRoom(bytes); room < bytes {
		return short
	}
	c.take(bytes)
	return nil
}

// GrowAsFarAs claims as many of some bytes as there is room for. If that is not all, it also returns a *QuotaError.
func (c *Claim) GrowAsFarAs(bytes int64) error {
	usage.Lock()
	defer usage.Unlock()
	room, short := c.makeRoom(bytes)
	if c.take(min(bytes, room)); room < bytes {
		return short
	}
	return nil
}

// makeRoom deletes kept files until there is room for some bytes, or no file is left that would help. It returns the room, and the
// quota that bounds it.
func (c *Claim) makeRoom(bytes int64) (int64, *QuotaError) {
	for {
		room, bound := int64(math.MaxInt64), QuotaError{}
		if usage.Total > 0 {
			room, bound = usage.Total-usage.total, QuotaError{Quota: usage.Total, Taken: usage.total}
		}
		if own, quota := usage.taken[c.Namespace], usage.of(c.Namespace); quota > 0 && quota-own <= room {
			room, bound = quota-own, QuotaError{c.Namespace, quota, own}
		}
		if room >= bytes {
			return room, nil
		}
		at := slices.IndexFunc(usage.kept, func(f *Shared) bool {
			return f.users == 0 && (bound.Namespace == "" || f.claim.Namespace == bound.Namespace)
		})
		if at < 0 {
			return max(room, 0), new(bound)
		}
		usage.kept[at].discard()
	}
}

func (c *Claim) take(bytes int64) {
	usage.total += bytes
	c.bytes += bytes
	if usage.taken[c.Namespace] += bytes; usage.taken[c.Namespace] == 0 {
		delete(usage.taken, c.Namespace)
	}
}

// Release gives back all that was claimed.
func (c *Claim) Release() {
	usage.Lock()
	defer usage.Unlock()
	c.take(-c.bytes)
}
