// Package evidence writes down the grounds for a fine, and checks them again offline.
//
// A bundle is JSON Lines: a header, a line for each row of the fined answer, a line for each row
// of the answer that it is held against, the MAC of all that, and the SHA-256 of all before it.
// If the provider signs, the rows of the tables follow. They can be removed later, and the bundle keeps its digest.
//
// It may import evaluator, formats, task, and the packages under dataset, provider, storage and sql.
package evidence

import (
	"bytes"
	"crypto/sha256"
	"encoding/hex"
	"encoding/json"
	"hash"
	"io"
	"time"

	"github.com/shopspring/decimal"

	"github.com/spotcheck-dev/spotcheck/internal/dataset/manifest"
	"github.com/spotcheck-dev/spotcheck/internal/formats"
	"github.com/spotcheck-dev/spotcheck/internal/sql/value"
	"github.com/spotcheck-dev/spotcheck/internal/storage/record"
)

// Header is a bundle's first line.
type Header struct {
	Format formats.Format `json:"format"`
	Query  record.Query   `json:"query"`
	Terms  record.Terms   `json:"terms"`
	// Catalog describes the tables that the query reads.
	Catalog record.Catalog  `json:"catalog"`
	Answer  record.Answer   `json:"answer"`
	Proof   record.Proof    `json:"proof"`
	Amount  decimal.Decimal `json:"amount"`
	// AnsweredAt is when the answer went on record, and At when the verdict did.
	AnsweredAt time.Time `json:"answeredAt,omitzero"`
	At         time.Time `json:"at"`
	// CheckMethod and AuditMethod say how the offence was found. There is no audit for a Disagreement.
	CheckMethod record.CheckMethod `json:"checkMethod,omitempty"`
	AuditMethod record.AuditMethod `json:"auditMethod,omitempty"`
	// Grounds is set only for a signed answer. If that has none, Lacking says why.
	Grounds *Grounds `json:"grounds,omitempty"`
	Lacking string   `json:"lacking,omitempty"`
}

// ReadHeader reads a bundle's first line. It does not check the digest or the MAC.
func ReadHeader(bundle io.Reader) (h Header, err error) {
	if err = json.NewDecoder(bundle).Decode(&h); err == nil || h.Format > formats.Current {
		err = h.Format.Check()
	}
	return h, err
}

// line is any line after the header. One of its fields is set.
type line struct {
	Claimed value.Row `json:"claimed,omitempty"`
	Against value.Row `json:"against,omitempty"`
	MAC     *string   `json:"mac,omitempty"`
	Digest  string    `json:"digest,omitempty"`
}

// seals are the running hashes of a bundle. mac is nil where there is no key.
type seals struct{ digest, mac hash.Hash }

func newSeals(key manifest.Key) seals {
	if key == nil {
		return seals{digest: sha256.New()}
	}
	return seals{sha256.New(), key.MAC("evidence")}
}

func (s seals) Write(p []byte) (int, error) {
	if s.mac != nil {
		s.mac.Write(p)
	}
	return s.digest.Write(p)
}

func (s seals) macLine() line {
	tag := ""
	if s.mac != nil {
		tag = hex.EncodeToString(s.mac.Sum(nil))
	}
	return line{MAC: &tag}
}

func (s seals) digestLine() line {
	return line{Digest: digestOf(s.digest)}
}

func digestOf(h hash.Hash) string { return "sha256:" + hex.EncodeToString(h.Sum(nil)) }

func isDigestLine(text []byte) bool { return bytes.HasPrefix(text, []byte(`{"digest":`)) }

// Write writes a bundle up to its columns, and returns its digest. rows opens a stored answer. key is nil if there is no dataset.
func Write(w io.Writer, h Header, key manifest.Key, rows func(record.Result) value.Stream) (digest string, err error) {
	sealed := newSeals(key)
	out := json.NewEncoder(io.MultiWriter(w, sealed))
	out.SetEscapeHTML(false)

	claimed, against := rows(h.Answer.Result), value.Rows(nil)
	h.Format, h.Answer.Login, h.Answer.Result.Inline, h.Answer.Result.Blob = formats.Current, "", nil, ""
	if h.Proof.Against != nil {
		described := *h.Proof.Against
		against, described.Inline, described.Blob, h.Proof.Against = rows(*h.Proof.Against), nil, "", &described
	}
	if err := out.Encode(h); err != nil {
		return "", err
	}
	if err := claimed(func(row value.Row) error { return out.Encode(line{Claimed: row}) }); err != nil {
		return "", err
	}
	if err := against(func(row value.Row) error { return out.Encode(line{Against: row}) }); err != nil {
		return "", err
	}
	if err := out.Encode(sealed.macLine()); err != nil {
		return "", err
	}
	last := sealed.digestLine()
	return last.Digest, out.Encode(last)
}
