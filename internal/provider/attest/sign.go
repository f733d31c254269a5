package attest

import (
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"
	"sync"

	lru "github.com/hashicorp/golang-lru/v2"
	"golang.org/x/mod/sumdb/note"
	"golang.org/x/mod/sumdb/tlog"

	"github.com/spotcheck-dev/spotcheck/internal/sql/value"
)

// A signature costs more than a small query does. So statements that are made together are the leaves of a Merkle tree, and only its
// root is signed. After its statement, a note has a line with the leaf's position and path, and then the signed size and root.

const batchHeading = "spotcheck batch v1\n"

// Sign signs the texts of some statements with every key, so that an owner may know any one of them.
func Sign(texts []string, keys []PrivateKey) ([]Note, error) {
	var tree hashes
	for i, text := range texts {
		tree = tree.plus(i, tlog.RecordHash([]byte(text)))
	}
	signers := make([]note.Signer, len(keys))
	for i, key := range keys {
		signers[i] = key.signer
	}
	batch, err := note.Sign(&note.Note{Text: batchHeading + proofLine(len(texts), []Hash{tree.root(len(texts))})}, signers...)
	notes := make([]Note, len(texts))
	for i, text := range texts {
		path, _ := tlog.ProveRecord(int64(len(texts)), int64(i), tree)
		notes[i] = Note(text + proofLine(i, path) + string(batch))
	}
	return notes, err
}

func proofLine(number int, hashes []Hash) string {
	line := strconv.Itoa(number)
	for _, h := range hashes {
		line += " " + h.String()
	}
	return line + "\n"
}

var errWrongSignature = errors.New("its signature is wrong")

func parseProofLine(line string) (number int64, hashes []Hash, err error) {
	fields := strings.Split(strings.TrimSuffix(line, "\n"), " ")
	number, err = strconv.ParseInt(fields[0], 10, 32)
	hashes = make([]Hash, len(fields)-1)
	for i := 0; err == nil && i < len(hashes); i++ {
		hashes[i], err = tlog.ParseHash(fields[i+1])
	}
	if err != nil {
		return 0, nil, errWrongSignature
	}
	return number, hashes, nil
}

// Open returns what a note says, if one of the keys has signed it.
func Open[S Statement](n Note, keys ...PublicKey) (s S, err error) {
	lines := strings.SplitAfterN(string(n), "\n", 4)
	if n == "" {
		return s, errors.New("it is not signed")
	} else if len(lines) < 4 {
		return s, errWrongSignature
	}
	text, proof, signed := lines[0]+lines[1], lines[2], lines[3]
	batch, err := openOnce(signed, keys)
	if err != nil {
		return s, err
	}
	at, path, err := parseProofLine(proof)
	if err != nil || tlog.CheckRecord(path, batch.N, batch.Hash, at, tlog.RecordHash([]byte(text))) != nil {
		return s, errWrongSignature
	}
	s, ok := Peek[S](n)
	if !ok {
		return s, errors.New("what is signed is something else")
	}
	return s, nil
}

// opened has the latest batches, by the digest of their keys and their text. Making it fails only if its size is not positive.
var opened, _ = lru.New[Hash, func() (tlog.Tree, error)](256)

func openOnce(signed string, keys []PublicKey) (tlog.Tree, error) {
	name := ""
	for _, key := range keys {
		name += key.line + " "
	}
	open := sync.OnceValues(func() (tlog.Tree, error) { return openBatch(signed, keys) })
	if earlier, ok, _ := opened.PeekOrAdd(Sum(name+"\n"+signed), open); ok {
		return earlier()
	}
	return open()
}

func openBatch(signed string, keys []PublicKey) (batch tlog.Tree, err error) {
	var verifiers []note.Verifier
	for i, key := range keys {
		if !slices.ContainsFunc(keys[:i], func(other PublicKey) bool { return other.line == key.line }) {
			verifiers = append(verifiers, key.verifier)
		}
	}
	verified, err := note.Open([]byte(signed), note.VerifierList(verifiers...))
	if other, ok := errors.AsType[*note.UnverifiedNoteError](err); ok {
		signature := other.Note.UnverifiedSigs[0]
		return batch, fmt.Errorf("it is signed with another key, %s", value.Quote(keyID(signature.Name, signature.Hash)))
	} else if err != nil {
		return batch, errWrongSignature
	}
	line, isBatch := strings.CutPrefix(verified.Text, batchHeading)
	size, root, err := parseProofLine(line)
	if !isBatch || err != nil || len(root) != 1 {
		return batch, errWrongSignature
	}
	return tlog.Tree{N: size, Hash: root[0]}, nil
}
