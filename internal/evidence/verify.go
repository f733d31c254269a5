package evidence

import (
	"bufio"
	"bytes"
	"context"
	"crypto/hmac"
	"crypto/sha256"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"math"
	"time"

	"github.com/shopspring/decimal"

	"github.com/spotcheck-dev/spotcheck/internal/dataset/manifest"
	"github.com/spotcheck-dev/spotcheck/internal/evaluator"
	"github.com/spotcheck-dev/spotcheck/internal/provider"
	"github.com/spotcheck-dev/spotcheck/internal/provider/attest"
	"github.com/spotcheck-dev/spotcheck/internal/sql/bind"
	"github.com/spotcheck-dev/spotcheck/internal/sql/compare"
	"github.com/spotcheck-dev/spotcheck/internal/sql/value"
	"github.com/spotcheck-dev/spotcheck/internal/storage/record"
	"github.com/spotcheck-dev/spotcheck/internal/storage/results"
	"github.com/spotcheck-dev/spotcheck/internal/task"
)

// Report is what a bundle was found to show.
type Report struct {
	Header
	Digest string
	// Shown lists what was checked, and Unshown what could not be.
	Shown, Unshown []string
	// Finding is set if the signatures show an offence. IsProved says that their key is one that was given as the provider's.
	// Otherwise the offence rests on the owner's word.
	Finding  *Finding
	IsProved bool
	// SignedAt is when the provider says that it answered.
	SignedAt       time.Time
	ColumnsRemoved bool
}

// Finding is an offence, and the reason for it in the arbiter's own words.
type Finding struct {
	Offence record.Offence
	Why     string
}

// Options are what an arbiter has. Any may be left out, but a signed bundle needs the Evaluator.
type Options struct {
	ProviderKeys []attest.PublicKey
	DatasetKey   manifest.Key
	Evaluator    evaluator.Evaluator
	// PostgreSQL is a database in which the signed SQL is run too.
	PostgreSQL provider.Provider
}

// Verify checks a bundle's seals, and then how far its contents amount to the offence. It fails if they contradict the claim.
func Verify(ctx context.Context, bundle io.ReaderAt, o Options) (*Report, error) {
	r := &Report{}
	sealed, columns, err := r.checkSeals(bundle, o.DatasetKey)
	if err != nil {
		return nil, err
	}
	rows := func(pick func(line) value.Row, described record.Result) value.Stream {
		return results.Verified(described.Digest, func(sink value.Sink) error {
			return eachLine(io.NewSectionReader(bundle, 0, sealed), func(text []byte) error {
				var l line
				if err := json.Unmarshal(text, &l); err != nil || pick(l) == nil {
					return err
				}
				if len(pick(l)) != len(described.Columns) {
					return errors.New("a row has the wrong number of cells")
				}
				return sink(pick(l))
			})
		})
	}
	claimed := rows(func(l line) value.Row { return l.Claimed }, r.Answer.Result)
	if err := claimed(value.Discard); err != nil {
		return nil, err
	}
	for _, amount := range []decimal.Decimal{r.Amount, r.Terms.Fine, r.Terms.AuditCost, r.Terms.Price} {
		if !attest.IsAmount(amount) {
			return nil, errors.New("an amount is not one that a contract can have")
		}
	}
	if !r.Amount.Equal(r.Terms.Penalty()) {
		return nil, fmt.Errorf("the amount is %s, but the terms give %s", r.Amount, r.Terms.Penalty())
	}
	r.Shown = append(r.Shown, "the answer has the digest that was committed", "the amount follows from the terms")

	if r.Answer.Signed == nil {
		r.Unshown = append(r.Unshown, "that the provider gave this answer, or agreed to these terms: nothing in the bundle has its signature")
	} else if isDecided, err := (&arbiter{Report: r, Options: o, claimed: claimed, columns: columns}).checkSigned(ctx); err != nil {
		return nil, err
	} else if isDecided {
		return r, nil
	}
	return r, r.checkOwnersWord(o.DatasetKey, claimed, func(against record.Result) value.Stream {
		return rows(func(l line) value.Row { return l.Against }, against)
	})
}

// checkOwnersWord checks that what the owner says would amount to the offence.
func (r *Report) checkOwnersWord(key manifest.Key, claimed value.Stream, rowsOf func(record.Result) value.Stream) error {
	if r.AnsweredAt.IsZero() || r.Answer.Address == "" {
		r.Unshown = append(r.Unshown, "when and where the answer was given: the bundle does not say")
	}
	switch p := r.Proof; {
	case p.Tampering != nil && (p.Offence == record.MissingRows && p.Tampering.Missing ||
		p.Offence == record.ForgedRows && !p.Tampering.Missing):
		return r.checkRows(key)
	case p.Offence == record.AuditRefused && p.Waited >= r.Terms.AuditDeadline:
		r.Unshown = append(r.Unshown, "that the provider stayed silent rests on the owner's clock")
		return nil
	case p.Offence == record.WrongAnswer && p.RightExceeds > 0:
		r.Unshown = append(r.Unshown, "that the right answer is so much larger: run the query on the data")
		return nil
	case p.Against != nil && (p.Offence == record.WrongAnswer || p.Offence == record.Disagreement):
		return task.Safely(func() error { return r.checkDiffers(claimed, rowsOf(*p.Against)) }) // the catalog may be anything
	default:
		return fmt.Errorf("the bundle holds no grounds for %s", value.Quote(string(p.Offence)))
	}
}

func eachLine(bundle io.Reader, visit func([]byte) error) error {
	lines := bufio.NewScanner(bundle)
	lines.Buffer(nil, 8*value.MaxRowBytes)
	lines.Split(func(data []byte, atEOF bool) (int, []byte, error) { // keep line endings: they are sealed too
		end := bytes.IndexByte(data, '\n') + 1
		if end == 0 && atEOF {
			end = len(data)
		}
		if end == 0 {
			return 0, nil, nil
		}
		return end, data[:end], nil
	})
	for lines.Scan() {
		if err := visit(lines.Bytes()); err != nil {
			return err
		}
	}
	return lines.Err()
}

// eachSealedLine visits the lines up to the one that has the bundle's digest, and that one. It reports whether there is one.
func eachSealedLine(bundle io.Reader, visit func([]byte) error) (hasDigest bool, err error) {
	errAtColumns := errors.New("the columns follow")
	err = eachLine(bundle, func(text []byte) error {
		if err := visit(text); err != nil || !isDigestLine(text) {
			return err
		}
		return errAtColumns
	})
	if errors.Is(err, errAtColumns) {
		return true, nil
	}
	return false, err
}

var errNotWhole = errors.New("the content does not match its digest: it was changed or cut short, or is no bundle")

// checkSeals reads the header. It returns the size of the part that the digest covers, and the columns that follow it.
func (r *Report) checkSeals(bundle io.ReaderAt, key manifest.Key) (size int64, columns *io.SectionReader, err error) {
	var (
		header []byte
		last   [2][]byte
	)
	sealed := newSeals(key)
	_, err = eachSealedLine(io.NewSectionReader(bundle, 0, math.MaxInt64), func(text []byte) error {
		if header == nil {
			header = bytes.Clone(text)
		}
		_, err := sealed.Write(last[0])
		size, last[0], last[1] = size+int64(len(text)), last[1], append(last[0][:0], text...)
		return err
	})
	if err != nil {
		return 0, nil, err
	}
	is := func(text []byte, want line) bool {
		encoded, err := json.Marshal(want)
		return err == nil && hmac.Equal(text, append(encoded, '\n'))
	}
	authentic := is(last[0], sealed.macLine())
	sealed.digest.Write(last[0])
	r.Digest = sealed.digestLine().Digest
	if !is(last[1], sealed.digestLine()) {
		return 0, nil, errNotWhole
	}
	if r.Header, err = ReadHeader(bytes.NewReader(header)); err != nil {
		return 0, nil, fmt.Errorf("the bundle cannot be read: %w", err)
	}
	if columns, err = r.checkColumnsSeal(bundle, size); err != nil {
		return 0, nil, err
	}
	r.Shown = append(r.Shown, "the content matches its digest")
	switch {
	case key != nil && !authentic:
		return 0, nil, errors.New("the bundle was not sealed with this key")
	case key != nil:
		r.Shown = append(r.Shown, "a holder of the dataset's key sealed it")
	case r.Answer.Signed == nil:
		r.Unshown = append(r.Unshown, "who wrote it: compare the digest with the Penalty's, or give the dataset's key")
	}
	return size, columns, nil
}

func (r *Report) checkColumnsSeal(bundle io.ReaderAt, start int64) (*io.SectionReader, error) {
	digest := sha256.New()
	size, err := io.Copy(digest, io.NewSectionReader(bundle, start, math.MaxInt64-start))
	r.ColumnsRemoved = [sha256.Size]byte(digest.Sum(nil)) == sha256.Sum256([]byte(removedLine))
	switch {
	case err != nil:
		return nil, err
	case r.Grounds == nil && size > 0, r.Grounds != nil && !r.ColumnsRemoved && r.Grounds.Columns != digestOf(digest):
		return nil, errNotWhole
	}
	return io.NewSectionReader(bundle, start, size), nil
}

func (r *Report) checkRows(key manifest.Key) error {
	proof := r.Proof.Tampering
	table, known := r.Catalog.Tables[proof.Table]
	switch {
	case proof.Missing:
		r.Unshown = append(r.Unshown, "that the rows were left out: a bundle cannot hold their absence, so it rests on the owner's record")
		return nil
	case len(proof.Rows) == 0:
		r.Unshown = append(r.Unshown, "that any row was forged: the bundle holds no rows, so it rests on the owner's record")
		return nil
	case key == nil:
		r.Unshown = append(r.Unshown, "that the offending rows fail their MACs: give the dataset's key")
		return nil
	case !known || r.Terms.Dataset == nil:
		return errors.New("the offending rows are of no table that the query reads")
	}
	signer := manifest.NewSigner(key, *r.Terms.Dataset, proof.Table, table)
	for _, row := range proof.Rows {
		if len(row) != len(table.Columns)+2 || signer.Authentic(row) {
			return errors.New("a row that is called forged is authentic, or not of its table")
		}
	}
	r.Shown = append(r.Shown, fmt.Sprintf("the %d offending rows fail their MACs", len(proof.Rows)))
	return nil
}

func (r *Report) checkDiffers(claimed, against value.Stream) error {
	shape := compare.Native(r.Answer.Result.Columns, r.Proof.Against.Columns...)
	if !r.Query.Native {
		plan, err := bind.Compile(r.Query.SQL, r.Catalog.Portable(r.Query, &r.Terms))
		if sent := r.Answer.Result; err == nil && plan.Shape.Tolerance == nil { // an earlier release may have asked for other columns
			plan.Shape.Columns, plan.Shape.Visible = sent.Columns, sent.Visible
		}
		if err != nil || len(plan.Shape.Columns) != len(r.Answer.Result.Columns) {
			r.Unshown = append(r.Unshown, "that the two answers differ: this release cannot compile the query as it was sent")
			return nil //nolint:nilerr // the report says so
		}
		shape = plan.Shape
	}
	if len(shape.Columns) == len(r.Answer.Result.Columns) && len(shape.Columns) == len(r.Proof.Against.Columns) {
		if same, err := shape.Agree(against, claimed); err != nil {
			return err
		} else if same {
			return errors.New("the two answers agree")
		}
	}
	r.Shown = append(r.Shown, "the two answers differ by more than honest engines can")
	if r.Proof.Offence != record.Disagreement {
		r.Unshown = append(r.Unshown, "that the other answer is the right one: run the query on the data")
	}
	return nil
}
