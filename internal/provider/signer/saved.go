package signer

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"slices"

	"go.etcd.io/bbolt"
	berrors "go.etcd.io/bbolt/errors"

	"github.com/spotcheck-dev/spotcheck/internal/provider"
	"github.com/spotcheck-dev/spotcheck/internal/provider/attest"
)

// Digests are saved so that a restart need not read the tables again. Each table has a bucket, with a record for each block and for each
// change's deaths. Its outline is missing while a write is under way, so after a crash the table is read again.

var (
	outlineKey                = []byte("outline")
	blockPrefix, deathsPrefix = []byte("block/"), []byte("deaths/")
)

func numbered(prefix []byte, n int64) []byte { return fmt.Appendf(slices.Clip(prefix), "%020d", n) }

func put[T outline | attest.Block | []provider.Death](bucket *bbolt.Bucket, key []byte, record T) error {
	encoded, err := json.Marshal(record)
	if err != nil {
		return err
	}
	return bucket.Put(key, encoded)
}

// save writes the outline, the blocks from a position on, and some new deaths.
func (s *Signer) save(t *table, from int, deaths []provider.Death) error {
	d := t.digests
	return s.saved.Update(func(tx *bbolt.Tx) error {
		bucket, err := tx.CreateBucketIfNotExists([]byte(t.key))
		blocks := d.tree.Blocks()
		for n := from; err == nil && n < len(blocks); n++ {
			err = put(bucket, numbered(blockPrefix, int64(n)), blocks[n])
		}
		for n := int64(len(blocks)); err == nil && bucket.Get(numbered(blockPrefix, n)) != nil; n++ {
			err = bucket.Delete(numbered(blockPrefix, n))
		}
		if err == nil && len(deaths) > 0 {
			err = put(bucket, numbered(deathsPrefix, d.deaths.Through()), deaths)
		}
		if err != nil {
			return err
		}
		return put(bucket, outlineKey, d.outline)
	})
}

// doubt marks the saved digests as unusable until the next save.
func (s *Signer) doubt(t *table) error {
	return s.saved.Update(func(tx *bbolt.Tx) error {
		if bucket := tx.Bucket([]byte(t.key)); bucket != nil {
			return bucket.Delete(outlineKey)
		}
		return nil
	})
}

func (s *Signer) unsave(key string) error {
	err := s.saved.Update(func(tx *bbolt.Tx) error { return tx.DeleteBucket([]byte(key)) })
	if errors.Is(err, berrors.ErrBucketNotFound) {
		return nil
	}
	return err
}

// restore returns nil if there are no whole digests of a table.
func (s *Signer) restore(key string) *digests {
	d := &digests{}
	err := s.saved.View(func(tx *bbolt.Tx) error {
		bucket := tx.Bucket([]byte(key))
		if bucket == nil {
			return berrors.ErrBucketNotFound
		}
		if err := json.Unmarshal(bucket.Get(outlineKey), &d.outline); err != nil {
			return err
		}
		return bucket.ForEach(func(name, encoded []byte) (err error) {
			var (
				block  attest.Block
				deaths []provider.Death
			)
			if bytes.HasPrefix(name, blockPrefix) {
				if err = json.Unmarshal(encoded, &block); err == nil {
					d.tree.Append(block)
				}
			} else if bytes.HasPrefix(name, deathsPrefix) {
				err = json.Unmarshal(encoded, &deaths)
				d.addDeaths(deaths)
			}
			return err
		})
	})
	if err != nil {
		return nil
	}
	return d
}
