// Package attest defines what a provider signs: terms, holdings, answers and reads. Each is a signed note, as in Go's checksum database.
// The provider, the owner and an arbiter all use it, so that they mean the same by a digest.
//
// It may import only provider and the packages under sql.
package attest

import (
	"crypto/rand"
	"errors"
	"fmt"
	"os"
	"strings"

	"golang.org/x/mod/sumdb/note"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/transform"
)

// PublicKey checks a provider's signatures.
type PublicKey struct {
	verifier note.Verifier
	line     string
}

// PrivateKey makes them.
type PrivateKey struct{ signer note.Signer }

const privatePrefix = "PRIVATE+KEY+"

// Generate returns a new Ed25519 key, as the lines of its two files.
func Generate(name string) (private, public string, err error) {
	if private, public, err = note.GenerateKey(rand.Reader, name); err != nil {
		return "", "", err
	}
	if _, err := ParsePublicKey(public); err != nil {
		return "", "", fmt.Errorf("%q cannot name a key: it must not be empty, or have a space or a plus sign", name)
	}
	return private, public, nil
}

// ParsePublicKey reads the line of a .pub file. No error quotes it, since it may be a private key.
func ParsePublicKey(line string) (PublicKey, error) {
	line = strings.TrimSpace(line)
	verifier, err := note.NewVerifier(line)
	switch {
	case strings.HasPrefix(line, privatePrefix):
		return PublicKey{}, errors.New("it is a private key, which only the provider may have: use the .pub file")
	case err != nil:
		return PublicKey{}, errors.New("it is not a public key from spotcheck keygen, or is not whole")
	}
	return PublicKey{verifier, line}, nil
}

// ParsePrivateKey reads the line of a .key file.
func ParsePrivateKey(line string) (PrivateKey, error) {
	signer, err := note.NewSigner(strings.TrimSpace(line))
	if err != nil {
		return PrivateKey{}, errors.New("it is not a private key from spotcheck keygen, or is not whole: use the .key file")
	}
	return PrivateKey{signer}, nil
}

// ReadKeys reads files that have a key on each line.
func ReadKeys[K PublicKey | PrivateKey](paths []string, parse func(string) (K, error)) (keys []K, err error) {
	for _, path := range paths {
		content, err := os.ReadFile(path)
		if err == nil {
			content, _, err = transform.Bytes(unicode.BOMOverride(transform.Nop), content)
		}
		if err != nil {
			return nil, err
		}
		lines := strings.Fields(string(content))
		if len(lines) == 0 {
			return nil, fmt.Errorf("%s is empty", path)
		}
		for _, line := range lines {
			key, err := parse(line)
			if err != nil {
				return nil, fmt.Errorf("%s: %w", path, err)
			}
			keys = append(keys, key)
		}
	}
	return keys, nil
}

func (k PublicKey) String() string { return k.line }

// ID is the key's name and short hash, with which its line begins.
func (k PublicKey) ID() string { return keyID(k.verifier.Name(), k.verifier.KeyHash()) }

// ID is that of the public key.
func (k PrivateKey) ID() string { return keyID(k.signer.Name(), k.signer.KeyHash()) }

func keyID(name string, hash uint32) string { return fmt.Sprintf("%s+%08x", name, hash) }
