package value

import (
	"cmp"
	"math"
	"unicode/utf8"
)

// Stats bounds a column's values. The compiler uses it to rule out overflow, and sample tests to bound their error.
type Stats struct {
	// Min and Max bound the finite values: numbers by value, times by Unix seconds, text by its
	// characters and bytea by its bytes. They are floats, so each may be off by half a unit in the last place.
	Min float64 `json:"min"`
	Max float64 `json:"max"`
	// Least is the smallest magnitude other than zero, or 0 if there is none.
	Least float64 `json:"least,omitempty"`
	// NonFinite is whether NaN or an infinity occurs.
	NonFinite bool `json:"nonFinite,omitempty"`

	// Letters has the characters of a column of text. It is empty if they are not known: see Alphabet.
	Letters Letters `json:"letters,omitempty"`

	seen bool
}

// Alphabet returns the characters that a column of text may hold. Formats before 6 did not record them.
func (s Stats) Alphabet() Letters {
	if s.Letters == "" && s.Max > 0 {
		return AnyLetters
	}
	return s.Letters
}

// Add widens the bounds to hold v. It records no letters.
func (s *Stats) Add(k Kind, v Value) {
	if !v.Valid {
		return
	}
	x := Measure(k, v)
	if s.seen && x >= s.Min && x <= s.Max && (x == 0 || s.Least > 0 && math.Abs(x) >= s.Least) {
		return
	}
	if math.IsNaN(x) || math.IsInf(x, 0) {
		s.NonFinite = true
		return
	}
	if !s.seen {
		s.Min, s.Max, s.seen = x, x, true
	}
	s.Min, s.Max = min(s.Min, x), max(s.Max, x)
	if x != 0 && (s.Least == 0 || math.Abs(x) < s.Least) {
		s.Least = math.Abs(x)
	}
}

// Merge widens the bounds to hold all that was added to other.
func (s *Stats) Merge(other Stats) {
	s.NonFinite = s.NonFinite || other.NonFinite
	if !other.seen {
		return
	}
	if s.Alphabet() != AnyLetters {
		s.Letters = s.Letters.With(other.Letters)
	}
	if !s.seen {
		s.Min, s.Max, s.seen = other.Min, other.Max, true
	}
	s.Min, s.Max = min(s.Min, other.Min), max(s.Max, other.Max)
	if other.Least > 0 && (s.Least == 0 || other.Least < s.Least) {
		s.Least = other.Least
	}
}

// Widened returns s merged with by.
// It is for stored bounds, which no longer record whether the column was empty, so s counts as not empty.
func (s Stats) Widened(by Stats) Stats {
	s.seen = true
	s.Merge(by)
	s.seen = false
	return s
}

// Covers reports whether stored bounds hold all that was added to found.
func (s Stats) Covers(found Stats) bool {
	isWithin := s.Min <= found.Min && s.Max >= found.Max && (found.Least == 0 || found.Least >= cmp.Or(s.Least, 1))
	return (s.NonFinite || !found.NonFinite) && (!found.seen || isWithin) && s.Alphabet().With(found.Letters) == s.Alphabet()
}

// AddEncoded is Add for cells that are encoded end to end.
func (s *Stats) AddEncoded(k Kind, cells []byte) (err error) {
	if k == Text {
		letters, err := lettersIn(cells)
		if s.Letters = s.Letters.With(letters); err != nil {
			return err
		}
	}
	var added [256]bool // which one-byte cells have been added
	for rest := string(cells); rest != ""; {
		if len(rest) > 1 && rest[0] == oneByte && added[rest[1]] {
			rest = rest[2:]
			continue
		}
		var v Value
		if v, rest, err = Cut(rest); err != nil {
			return err
		}
		s.Add(k, v)
		if len(v.Text) == 1 {
			added[v.Text[0]] = true
		}
	}
	return nil
}

// Measure is the number by which Stats bounds a value.
func Measure(k Kind, v Value) float64 {
	switch {
	case k.IsInteger():
		return float64(v.Int64())
	case k.IsNumber():
		return v.Float64()
	case k.IsTime():
		return float64(v.Time().Unix())
	case k == Bytea:
		return float64(len(v.Text)/2 - 1)
	default:
		return float64(utf8.RuneCountInString(v.Text))
	}
}
