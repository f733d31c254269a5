package dataset

import (
	"crypto/aes"
	"crypto/cipher"
	"crypto/hmac"
	"crypto/sha256"
	"encoding/hex"
	"errors"
	"fmt"
	"hash"

	"github.com/klauspost/compress/zstd"

	"github.com/spotcheck-dev/spotcheck/internal/sql/value"
	"github.com/spotcheck-dev/spotcheck/internal/storage/store"
)

// MinKeyBytes is the shortest key that is accepted.
const MinKeyBytes = 16

// Key is a dataset's secret. Everything is done under a subkey derived for one purpose.
type Key []byte

// ErrWrongKey is a record that does not open under the key at hand.
var ErrWrongKey = errors.New("the key is not the one that the dataset was published with, or the record is damaged")

// MAC returns an HMAC-SHA256 under the subkey for a purpose and its context.
func (k Key) MAC(purpose string, context ...string) hash.Hash {
	return hmac.New(sha256.New, k.derive(purpose, context...))
}

func (k Key) derive(purpose string, context ...string) []byte {
	label := value.String("spotcheck/1/" + purpose).Append(nil)
	for _, part := range context {
		label = value.String(part).Append(label)
	}
	mac := hmac.New(sha256.New, k)
	mac.Write(label)
	return mac.Sum(nil)
}

// ID tells keys apart without revealing them.
func (k Key) ID() string { return hex.EncodeToString(k.derive("id")[:8]) }

var (
	compressor, _   = zstd.NewWriter(nil, zstd.WithEncoderLevel(zstd.SpeedFastest), zstd.WithEncoderConcurrency(2))
	decompressor, _ = zstd.NewReader(nil, zstd.WithDecoderConcurrency(2))
)

// cipherFor binds a record to its place, so that one cannot stand in for another.
func (k Key) cipherFor(storeKey string) (cipher.AEAD, error) {
	block, err := aes.NewCipher(k.derive("store", storeKey))
	if err != nil {
		return nil, err
	}
	return cipher.NewGCMWithRandomNonce(block)
}

// encrypt returns a record as it is kept at storeKey: a format byte, then compressed bytes under AES-GCM.
func (k Key) encrypt(storeKey string, plain []byte) ([]byte, error) {
	aead, err := k.cipherFor(storeKey)
	if err != nil {
		return nil, err
	}
	//nolint:gosec // the AEAD draws its own nonce
	return aead.Seal([]byte{store.Format}, nil, compressor.EncodeAll(plain, nil), []byte{store.Format}), nil
}

func (k Key) decrypt(storeKey string, sealed []byte) ([]byte, error) {
	if len(sealed) == 0 {
		return nil, fmt.Errorf("%s is empty", storeKey)
	}
	if err := store.CheckFormat(int(sealed[0])); err != nil {
		return nil, fmt.Errorf("%s: %w", storeKey, err)
	}
	aead, err := k.cipherFor(storeKey)
	if err != nil {
		return nil, err
	}
	compressed, err := aead.Open(nil, nil, sealed[1:], sealed[:1])
	if err != nil {
		return nil, ErrWrongKey
	}
	return decompressor.DecodeAll(compressed, nil)
}
