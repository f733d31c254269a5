package manifest

import (
	"crypto/aes"
	"crypto/cipher"
	"crypto/hmac"
	"crypto/sha256"
	"encoding/hex"
	"errors"
	"fmt"
	"hash"
	"io"

	"github.com/klauspost/compress/zstd"

	"github.com/spotcheck-dev/spotcheck/internal/formats"
	"github.com/spotcheck-dev/spotcheck/internal/sql/value"
	"github.com/spotcheck-dev/spotcheck/internal/storage/store"
)

// MinKeyBytes is the shortest key that is accepted.
const MinKeyBytes = 16

// Key is a dataset's secret. It is never used directly: each purpose has a subkey of its own.
type Key []byte

// ErrWrongKey means that a record cannot be decrypted with the given key.
var ErrWrongKey = errors.New("the key is not the one that the dataset was published with, or the record is damaged")

// MAC returns an HMAC-SHA256 under the subkey for a purpose and its context.
func (k Key) MAC(purpose string, context ...string) hash.Hash {
	return hmac.New(sha256.New, k.Derive(purpose, context...))
}

// Derive returns the subkey for a purpose and its context.
func (k Key) Derive(purpose string, context ...string) []byte {
	label := value.String("spotcheck/1/" + purpose).Append(nil)
	for _, part := range context {
		label = value.String(part).Append(label)
	}
	mac := hmac.New(sha256.New, k)
	mac.Write(label)
	return mac.Sum(nil)
}

// ID tells keys apart without revealing them.
func (k Key) ID() string { return hex.EncodeToString(k.Derive("id")[:8]) }

var (
	compressor, _   = zstd.NewWriter(nil, zstd.WithEncoderLevel(zstd.SpeedFastest), zstd.WithEncoderConcurrency(2))
	decompressor, _ = zstd.NewReader(nil, zstd.WithDecoderConcurrency(2))
)

// cipherFor returns a cipher that depends on the store key, so that one record cannot be swapped for another.
func (k Key) cipherFor(storeKey string) (cipher.AEAD, error) {
	block, err := aes.NewCipher(k.Derive("store", storeKey))
	if err != nil {
		return nil, err
	}
	return cipher.NewGCMWithRandomNonce(block)
}

// encrypt returns a record as it is stored: a format byte, and then the compressed bytes encrypted with AES-GCM.
func (k Key) encrypt(storeKey string, plain []byte) (store.Content, error) {
	aead, err := k.cipherFor(storeKey)
	if err != nil {
		return nil, err
	}
	//nolint:gosec // the AEAD draws its own nonce
	encrypted := aead.Seal([]byte{byte(formats.Current)}, nil, compressor.EncodeAll(plain, nil), []byte{byte(formats.Current)})
	return func(w io.Writer) error {
		_, err := w.Write(encrypted)
		return err
	}, nil
}

func (k Key) decrypt(storeKey string, encrypted []byte) ([]byte, error) {
	if len(encrypted) == 0 {
		return nil, fmt.Errorf("%s is empty", storeKey)
	}
	if err := formats.Format(encrypted[0]).Check(); err != nil {
		return nil, fmt.Errorf("%s: %w", storeKey, err)
	}
	aead, err := k.cipherFor(storeKey)
	if err != nil {
		return nil, err
	}
	compressed, err := aead.Open(nil, nil, encrypted[1:], encrypted[:1])
	if err != nil {
		return nil, ErrWrongKey
	}
	return decompressor.DecodeAll(compressed, nil)
}
