package expr

import (
	"fmt"
	"math"
	"strings"

	"github.com/spotcheck-dev/spotcheck/internal/sql/plan"
	"github.com/spotcheck-dev/spotcheck/internal/sql/tree"
	"github.com/spotcheck-dev/spotcheck/internal/sql/value"
)

// Engines read text in their own ways, so text is checked with a regular expression before an engine casts it.

// Matching trims the spaces around s. All that remains must match the pattern, in any case, or else it raises the fault.
func (b *Builder) Matching(s Expr, pattern string, f plan.Fault) Expr {
	return b.Let(b.trimSpace(s), func(s Expr) Expr {
		return b.requiringOfText(b.matchesWhole(s, pattern), s, f)
	})
}

func (b *Builder) matchesWhole(s Expr, pattern string) Expr {
	return b.Matches(s, b.Pattern("^(?:"+pattern+")$", true))
}

func (b *Builder) trimSpace(s Expr) Expr {
	for _, space := range "\t\n\r" {
		if s.Letters.MayHave(space) {
			s = b.ReplaceConstant(s, string(space), " ")
		}
	}
	return b.Trim("btrim", s, " ")
}

func invalidInput(code plan.Code, kind value.Kind) plan.Fault {
	return Fault(code, fmt.Sprint("invalid input syntax for type ", kind))
}

const decimalPattern = `[+-]?(\d+(\.\d*)?|\.\d+)(e[+-]?\d+)?`

func (b *Builder) fromText(s Expr, to value.Kind) Expr {
	invalid := invalidInput(plan.InvalidText, to)
	switch {
	case to.IsInteger():
		digits := b.Matching(s, `[+-]?\d+`, invalid)
		if s.Hi > 19 {
			digits = b.Matching(digits, `[+-]?0*\d{1,19}`, outOfRange(to))
		}
		largest := math.Pow10(int(min(s.Hi, 19)))
		return b.ToInteger(b.Make(Type{Kind: value.Bigint, Wide: s.Hi > 18, Bounds: Between(-largest, largest)}, tree.FromText, digits), to)
	case to == value.Numeric:
		return b.decimalFromText(b.Matching(s, decimalPattern+`|nan|[+-]?inf(inity)?`, invalid))
	case to == value.Float:
		number := b.Matching(b.Matching(s, decimalPattern+`|nan|[+-]?inf(inity)?`, invalid),
			`[+-]?(\d{1,20}(\.\d{0,30})?|\.\d{1,30})(e[+-]?0?[0-2]?\d)?`, Limit("reading so extreme a float from text", "leave that row out"))
		return b.Make(Float(Bounds{Lo: -1e50, Hi: 1e50, Least: 1e-60}), tree.FromText, number)
	case to == value.Boolean:
		return b.Matches(b.Matching(s, `t(r(ue?)?)?|y(es?)?|on|1|f(a(l(se?)?)?)?|no?|off?|0`, invalid), b.Pattern(`^(t|y|on|1)`, true))
	case to == value.UUID:
		return b.uuidFromText(s)
	case to == value.TimeOfDay:
		return b.timeOfDayFromText(s)
	case to.IsTime():
		return b.timeFromText(s, to)
	case to == value.Interval:
		b.Unsupported("a cast from text to interval", "multiply an interval by a number, as in n * interval '1 day'")
	}
	b.Unsupported("a cast from text to "+string(to), "")
	return Expr{}
}

// mostDigitsFromText limits the whole part of a numeric that is read from text.
const mostDigitsFromText = 18

// decimalFromText reads text that PostgreSQL takes for a numeric.
func (b *Builder) decimalFromText(s Expr) Expr {
	whole, places := int(min(s.Hi, mostDigitsFromText)), int(min(s.Hi, float64(b.Places())))
	if s.Letters.MayHave('e') || s.Letters.MayHave('E') {
		s, whole, places = b.withoutExponent(s), mostDigitsFromText, b.Places()
	}
	whole, places = max(whole, 1), max(min(places, value.MaxPrecision-whole), 1)
	fits := b.Matching(s, fmt.Sprintf(`[+-]?0*\d{0,%d}(\.\d{0,%d}0*)?`, whole, places),
		Limit(fmt.Sprintf("reading a numeric of over %d digits and %d places from text", whole, places), "cast it to double precision"))
	return b.DecimalOfDigits(fits, whole, places)
}

// DecimalOfDigits reads text that is known to be a plain number, with at most so many digits before and after its point.
func (b *Builder) DecimalOfDigits(s Expr, whole, places int) Expr {
	largest := math.Pow10(whole) * (1 - 2*Slack)
	e := b.Make(decimal(places, Between(-largest, largest)), tree.FromText, s)
	e.Rounding = Padded
	return e
}

// withoutExponent writes a number such as 1.5e3 as 1500. It leaves one whose exponent is past 39 as it is.
func (b *Builder) withoutExponent(s Expr) Expr {
	const padding = 40
	zeros := b.Text(strings.Repeat("0", padding))
	return b.Let(b.LowerASCII(s), func(s Expr) Expr {
		hasExponent := b.matchesWhole(s, `[^e]{1,60}e[+-]?0*[0-3]?\d`)
		kept := b.OnlyIf(hasExponent, s)
		mantissa := b.ReplaceConstant(b.ReplaceConstant(b.SplitAt(kept, "e", 1), "-", ""), "+", "")
		exponent := b.Make(Integer(-padding, padding), tree.FromText, b.SplitAt(kept, "e", 2))
		shifted := b.LetPair(mantissa, exponent, func(mantissa, exponent Expr) Expr {
			digits := b.ConcatAll(zeros, b.ReplaceConstant(mantissa, ".", ""), zeros)
			point := AssumeWithin(b.AddInt(b.Add(b.Length(b.SplitAt(mantissa, ".", 1)), exponent), padding), 1, 4*padding)
			number := b.ConcatAll(b.Left(digits, point), b.Text("."), b.Substring([]Expr{digits, b.AddInt(point, 1)}))
			return b.Concat(b.Text("0"), b.Trim("btrim", number, "0"))
		})
		sign := b.Case(b.Equal(b.Left(s, b.Int(1)), b.Text("-")), b.Text("-"), b.Text(""))
		return b.Case(hasExponent, b.Concat(sign, shifted), s)
	})
}

// uuidFromText reads a uuid. As in PostgreSQL it may be in braces, and have a dash after any four digits, or none.
func (b *Builder) uuidFromText(s Expr) Expr {
	const groups = `[0-9a-f]{4}(-?[0-9a-f]{4}){7}`
	digits := b.Let(s, func(s Expr) Expr {
		matches := b.matchesWhole(s, groups+`|\{`+groups+`\}`)
		return b.requiringOfText(matches, s, invalidInput(plan.InvalidText, value.UUID))
	})
	for _, mark := range "-{}" {
		digits = b.ReplaceConstant(digits, string(mark), "")
	}
	dashed := b.Let(b.LowerASCII(digits), func(s Expr) Expr {
		var pieces []Expr
		for _, group := range [][2]int64{{1, 8}, {9, 4}, {13, 4}, {17, 4}, {21, 12}} {
			pieces = append(pieces, b.Text("-"), b.Substring([]Expr{s, b.Int(group[0]), b.Int(group[1])}))
		}
		return b.ConcatAll(pieces[1:]...)
	})
	return b.Make(Type{Kind: value.UUID}, tree.FromText, dashed)
}

// DigitsFromText reads text that is known to hold at most so many digits and nothing else. Empty text is 0.
func (b *Builder) DigitsFromText(s Expr, digits int) Expr {
	return b.Make(Integer(0, math.Pow10(digits)-1), tree.FromText, b.Concat(b.Text("0"), s))
}
