// Package signer is a provider's side of signing. It stands between the owner and the database, sees every write, and signs only what
// it knows to be true. The owner is not trusted: whatever it sends, an honest database must not come out looking like a liar.
//
// It may import the packages under provider and sql.
package signer

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"sync"
	"sync/atomic"
	"time"

	lru "github.com/hashicorp/golang-lru/v2"
	"go.etcd.io/bbolt"

	"github.com/spotcheck-dev/spotcheck/internal/provider"
	"github.com/spotcheck-dev/spotcheck/internal/provider/attest"
	"github.com/spotcheck-dev/spotcheck/internal/provider/httpapi"
	"github.com/spotcheck-dev/spotcheck/internal/sql/dialect"
)

// Signer is a provider.Provider whose writes are digested on their way to the database.
type Signer struct {
	provider.Provider
	limits Limits
	log    *journal
	saved  *bbolt.DB
	speaks atomic.Pointer[dialect.Name]

	// agreed has the terms, and views the tables, that answers may name. After a restart the owner asks for them again.
	agreed *lru.Cache[attest.Hash, attest.Note]
	views  *lru.Cache[attest.Hash, *view]

	mu sync.Mutex
	// tables is by name in lower case, since some engines ignore case.
	tables map[string]*table
}

const digestsFile = "digests.db"

// Open returns a signer that keeps its log and its digests in a folder.
func Open(database provider.Provider, keys []attest.PrivateKey, limits Limits, folder string) (*Signer, error) {
	saved, err := bbolt.Open(filepath.Join(folder, digestsFile), 0o600, &bbolt.Options{Timeout: 5 * time.Second})
	if err != nil {
		return nil, fmt.Errorf("open %s, which only one provider may use: %w", folder, err)
	}
	// Making a cache fails only if its size is not positive.
	agreed, _ := lru.New[attest.Hash, attest.Note](1024)
	views, _ := lru.New[attest.Hash, *view](4096)
	return &Signer{
		Provider: database, limits: limits, log: &journal{keys: keys, folder: filepath.Join(folder, logFolder)}, saved: saved,
		agreed: agreed, views: views, tables: map[string]*table{},
	}, nil
}

// ForgetDigests is for a provider that starts with no key. The tables may then change unseen, so a later signer must read them again.
func ForgetDigests(folder string) error {
	if err := os.Remove(filepath.Join(folder, digestsFile)); !errors.Is(err, fs.ErrNotExist) {
		return err
	}
	return nil
}

// Close closes the signer's files, and leaves the database open.
func (s *Signer) Close() {
	s.log.close()
	_ = s.saved.Close() // every transaction has been synced
}

// KeyIDs names the keys that it signs with.
func (s *Signer) KeyIDs() (ids []string) {
	for _, key := range s.log.keys {
		ids = append(ids, key.ID())
	}
	return ids
}

// sign returns a note once it is in the log.
func (s *Signer) sign(statement attest.Statement) (attest.Note, error) {
	signed, err := s.log.sign(statement)
	if err != nil {
		return "", &provider.Error{Fault: provider.Unreachable, Message: "it cannot log what it signs: " + err.Error()}
	}
	return signed, nil
}

func failure(code, format string, args ...any) error {
	return &provider.Error{Fault: provider.Rejected, Code: code, Message: fmt.Sprintf(format, args...)}
}

var errStale = failure(httpapi.Stale, "it has not signed those terms or holdings, or a table has changed since")
