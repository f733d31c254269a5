// Package scratch makes temporary files that even a crash cannot leave behind, and limits how much each namespace may use.
//
// It imports nothing of Spotcheck.
package scratch

import (
	"errors"
	"fmt"
	"os"
	"sync"
)

// usage is for the whole process, as the temporary folder is.
var usage = struct {
	sync.Mutex
	quota int64
	taken map[string]int64
	// audits counts the claims that Reserve has granted.
	audits map[string]int
}{taken: map[string]int64{}, audits: map[string]int{}}

// Exempt stands in for a namespace where no quota applies.
const Exempt = ""

// SetQuota sets how many bytes one namespace may take at once. 0 is no limit.
func SetQuota(bytes int64) {
	usage.Lock()
	defer usage.Unlock()
	usage.quota = bytes
}

// QuotaError is a namespace that needs more than its share.
type QuotaError struct {
	Namespace string
	Quota     int64
}

func (e *QuotaError) Error() string {
	return fmt.Sprintf("namespace %s would take over %d bytes of scratch space, which is the manager's --namespace-scratch-size",
		e.Namespace, e.Quota)
}

// Claim is scratch space that counts against a namespace's quota. It is not for concurrent use.
type Claim struct {
	Namespace string
	bytes     int64
	isAudit   bool
}

// Grow claims more bytes, or fails with a *QuotaError.
func (c *Claim) Grow(bytes int64) error {
	usage.Lock()
	defer usage.Unlock()
	if !c.fits(bytes) {
		return &QuotaError{c.Namespace, usage.quota}
	}
	c.take(bytes)
	return nil
}

// Reserve claims all that an audit is expected to need, or fails with a *QuotaError. Call it once.
//
// A quota must not keep a namespace from auditing, so an audit that runs alone is never refused. bytes is an estimate that may be far
// too high, so it counts as half the quota at most.
func (c *Claim) Reserve(bytes int64) error {
	usage.Lock()
	defer usage.Unlock()
	bytes = min(bytes, usage.quota/2)
	if usage.audits[c.Namespace] > 0 && !c.fits(bytes) {
		return &QuotaError{c.Namespace, usage.quota}
	}
	c.take(bytes)
	c.isAudit = true
	usage.audits[c.Namespace]++
	return nil
}

func (c *Claim) fits(bytes int64) bool {
	return usage.quota == 0 || c.Namespace == Exempt || usage.taken[c.Namespace]+bytes <= usage.quota
}

func (c *Claim) take(bytes int64) {
	usage.taken[c.Namespace] += bytes
	c.bytes += bytes
}

// Release gives back all that was claimed.
func (c *Claim) Release() {
	usage.Lock()
	defer usage.Unlock()
	c.take(-c.bytes)
	if c.isAudit {
		c.isAudit = false
		usage.audits[c.Namespace]--
	}
	if usage.taken[c.Namespace] == 0 && usage.audits[c.Namespace] == 0 {
		delete(usage.taken, c.Namespace)
		delete(usage.audits, c.Namespace)
	}
}

// File is a temporary file with no name, so the system frees it even if the process is killed.
type File struct {
	file  *os.File
	claim Claim
}

// New returns an empty file, whose bytes count against a namespace.
func New(namespace string) (*File, error) {
	file, err := os.CreateTemp("", "spotcheck-")
	if err != nil {
		return nil, err
	}
	if err := os.Remove(file.Name()); err != nil {
		return nil, errors.Join(err, file.Close())
	}
	return &File{file: file, claim: Claim{Namespace: namespace}}, nil
}

func (f *File) Write(p []byte) (int, error) {
	if err := f.claim.Grow(int64(len(p))); err != nil {
		return 0, err
	}
	return f.file.Write(p)
}

// ReadAt implements io.ReaderAt.
func (f *File) ReadAt(p []byte, offset int64) (int, error) { return f.file.ReadAt(p, offset) }

// Seek implements io.Seeker.
func (f *File) Seek(offset int64, whence int) (int64, error) { return f.file.Seek(offset, whence) }

// Close frees the file. There is nothing to lose, so it reports nothing.
func (f *File) Close() {
	_ = f.file.Close()
	f.claim.Release()
}
