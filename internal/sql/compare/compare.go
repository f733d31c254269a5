package compare

import (
	"crypto/hmac"
	"crypto/rand"
	"crypto/sha256"
	"encoding/binary"
	"math"
	"math/bits"
	"slices"

	"github.com/spotcheck-dev/spotcheck/internal/sql/value"
)

// Matches reports whether claim is a right answer, given that honest is one.
// Exact answers of any size are compared in constant memory.
func (s Shape) Matches(honest, claim value.Stream) (bool, error) {
	if s.Tolerance != nil {
		return s.matchesWithin(honest, claim)
	}
	key := []byte(rand.Text())
	want, err := s.fingerprint(key, honest)
	if err != nil {
		return false, err
	}
	got, err := s.fingerprint(key, claim)
	return want == got, err
}

// Agree reports whether two answers, neither of them trusted, could both be right.
func (s Shape) Agree(a, b value.Stream) (bool, error) {
	same, err := s.Matches(a, b)
	if !same || err != nil || s.Tolerance == nil {
		return same, err
	}
	return s.Matches(b, a) // otherwise a could claim an error bound wide enough to match anything
}

type fingerprint [4]uint64

// fingerprint is MSet-Add-Hash (Clarke et al., 2003): the sum of each row's MAC, modulo 2^256.
// The key is drawn after the answers are fixed, so nobody can search for a collision.
func (s Shape) fingerprint(key []byte, rows value.Stream) (fingerprint, error) {
	var (
		sum          fingerprint
		position     uint64
		encoded, tag []byte
	)
	mac := hmac.New(sha256.New, key)
	err := rows(func(row value.Row) error {
		if s.Ordered {
			position++
		}
		encoded = row.Append(binary.AppendUvarint(encoded[:0], position))
		mac.Reset()
		mac.Write(encoded)
		tag = mac.Sum(tag[:0])
		var carry uint64
		for i := range sum {
			sum[i], carry = bits.Add64(sum[i], binary.LittleEndian.Uint64(tag[8*i:]), carry)
		}
		return nil
	})
	return sum, err
}

func (s Shape) matchesWithin(honest, claim value.Stream) (bool, error) {
	want, _, err := s.paired(honest)
	if err != nil {
		return false, err
	}
	got, sorted, err := s.paired(claim)
	if err != nil || !sorted || len(got) != len(want) {
		return false, err
	}
	var honestRow, claimed value.Row
	for i := range want {
		if honestRow, err = value.Decode(honestRow[:0], want[i].row); err != nil {
			return false, err
		}
		if claimed, err = value.Decode(claimed[:0], got[i].row); err != nil || want[i].key != got[i].key {
			return false, err
		}
		for _, c := range s.Tolerance.Inexact {
			if claimed[c.Column] != honestRow[c.Column] && !c.Admits(honestRow, claimed[c.Column]) {
				return false, nil
			}
		}
	}
	return true, nil
}

type keyedRow struct {
	key, row string
	floats   []float64
}

// paired returns the rows sorted so that they line up with another answer's.
// It also reports whether they arrived in the order that the query asked for.
func (s Shape) paired(rows value.Stream) (all []keyedRow, sorted bool, err error) {
	var previous value.Row
	sorted = true
	err = rows(func(row value.Row) error {
		sorted = sorted && (previous == nil || s.inOrder(previous, row))
		previous = append(previous[:0], row...)
		keyed := keyedRow{key: row.Pick(s.Tolerance.Exact).Key(), row: row.Key()}
		for _, c := range s.Tolerance.Inexact {
			if !row[c.Column].Valid {
				keyed.floats = append(keyed.floats, math.Inf(-1))
				continue
			}
			keyed.floats = append(keyed.floats, row[c.Column].Float64())
		}
		all = append(all, keyed)
		return nil
	})
	slices.SortFunc(all, func(a, b keyedRow) int {
		if a.key != b.key {
			return value.Compare(value.Text, value.String(a.key), value.String(b.key))
		}
		return slices.Compare(a.floats, b.floats)
	})
	return all, sorted, err
}

func (s Shape) inOrder(a, b value.Row) bool {
	for _, key := range s.Tolerance.Order {
		x, y := a[key.Column], b[key.Column]
		switch {
		case x == y:
		case x.Valid != y.Valid:
			return y.Valid == key.NullsFirst
		default:
			return value.Compare(s.Columns[key.Column].Type.Kind, x, y) < 0 != key.Descending
		}
	}
	return true
}
