package finish

import (
	"math"
	"strconv"

	"github.com/cockroachdb/apd/v3"

	"github.com/spotcheck-dev/spotcheck/internal/sql/value"
)

// Formula is arithmetic on numerics. As in PostgreSQL, each number has its own count of places.
type Formula struct {
	Op   Op        `json:"op"`
	Args []Formula `json:"args,omitempty"`
	// Column is set for a Cell, and Text for a Constant.
	Column int    `json:"column,omitempty"`
	Text   string `json:"text,omitempty"`
}

// Op is what a formula does.
type Op string

// The operations.
const (
	Cell     Op = "cell"
	Constant Op = "constant"
	// Trimmed is a number without zeros at its end. Places takes a number, and how many places it shows.
	Trimmed Op = "trimmed"
	Places  Op = "places"
	// FromFloat keeps 15 digits of a float.
	FromFloat Op = "from float"
	// Choice takes a position from 1, and then the formulas to choose from.
	Choice   Op = "choice"
	Add      Op = "+"
	Subtract Op = "-"
	Multiply Op = "*"
	Divide   Op = "/"
	Abs      Op = "abs"
	// These four take a number and a count of places.
	Round Op = "round"
	Trunc Op = "trunc"
	Ceil  Op = "ceil"
	Floor Op = "floor"
	Sqrt  Op = "sqrt"
	// Deviation is the root of a quotient, to as many places as the quotient has.
	Deviation Op = "deviation"
	Ln        Op = "ln"
	Exp       Op = "exp"
	// Log takes the base first.
	Log   Op = "log"
	Power Op = "power"
)

// significant is the least number of digits that PostgreSQL gives a result which is not exact.
const significant = 16

var (
	// long has room for every exact result. It cuts the others short, so that rounding them is rounding once.
	long = apd.Context{Precision: 200, Rounding: apd.RoundDown, MaxExponent: 2000, MinExponent: -2000, Traps: apd.DefaultTraps}
	// short is for the functions whose time grows quickly with their digits.
	short     = long.WithPrecision(60)
	roundings = map[Op]apd.Rounder{Round: apd.RoundHalfUp, Trunc: apd.RoundDown, Ceil: apd.RoundCeiling, Floor: apd.RoundFloor}
)

// of returns the formula's value on a row, or nil if it has none.
func (f *Formula) of(row value.Row) *apd.Decimal {
	switch {
	case f == nil:
		return nil
	case f.Op == Cell:
		return number(row[f.Column].Text)
	case f.Op == Constant:
		return number(f.Text)
	case f.Op == Choice:
		if at := whole(f.Args[0].of(row)); at >= 1 && at < len(f.Args) {
			return f.Args[at].of(row)
		}
		return nil
	}
	args := make([]*apd.Decimal, 2)
	for i := range f.Args {
		if args[i] = f.Args[i].of(row); args[i] == nil {
			return nil
		}
	}
	result := f.Op.apply(args[0], args[1])
	if result != nil && result.IsZero() {
		result.Negative = false
	}
	return result
}

func (op Op) apply(x, y *apd.Decimal) *apd.Decimal {
	switch op {
	case Trimmed:
		return trimmed(x)
	case Places:
		return rounded(x, Round, max(places(trimmed(x)), min(whole(y), places(x))))
	case FromFloat:
		f, _ := x.Float64()
		return trimmed(number(strconv.FormatFloat(f, 'e', 14, 64)))
	case Add:
		return binary(long.Add, x, y)
	case Subtract:
		return binary(long.Sub, x, y)
	case Multiply:
		return binary(long.Mul, x, y)
	case Divide:
		return rounded(binary(long.Quo, x, y), Round, quotientPlaces(x, y))
	case Abs:
		return unary(long.Abs, x)
	case Round, Trunc, Ceil, Floor:
		return rounded(rounded(x, op, whole(y)), op, max(0, whole(y)))
	case Sqrt:
		weight, _ := leadingGroup(x)
		return rounded(unary(short.Sqrt, x), Round, max(significant-(2*weight+1), places(x)))
	case Deviation:
		return rounded(unary(short.Sqrt, Divide.apply(x, y)), Round, quotientPlaces(x, y))
	case Ln:
		return toSignificant(unary(short.Ln, x), places(x))
	case Exp:
		return toSignificant(unary(short.Exp, x), places(x))
	case Log:
		return toSignificant(binary(short.Quo, unary(short.Ln, y), unary(short.Ln, x)), max(places(x), places(y)))
	case Power:
		return toSignificant(binary(short.Pow, x, y), max(places(x), places(y)))
	default:
		return nil
	}
}

func number(text string) *apd.Decimal {
	n, _, err := long.NewFromString(text)
	if err != nil || n.Form != apd.Finite {
		return nil
	}
	return n
}

func whole(n *apd.Decimal) int {
	if n == nil {
		return 0
	}
	i, _ := n.Int64() // 0 if it is not one
	return int(i)
}

func places(n *apd.Decimal) int { return max(0, -int(n.Exponent)) }

func unary(f func(result, x *apd.Decimal) (apd.Condition, error), x *apd.Decimal) *apd.Decimal {
	return binary(func(result, x, _ *apd.Decimal) (apd.Condition, error) { return f(result, x) }, x, x)
}

func binary(f func(result, x, y *apd.Decimal) (apd.Condition, error), x, y *apd.Decimal) *apd.Decimal {
	if x == nil || y == nil {
		return nil
	}
	result := new(apd.Decimal)
	if _, err := f(result, x, y); err != nil || result.Form != apd.Finite {
		return nil
	}
	return result
}

func rounded(x *apd.Decimal, how Op, places int) *apd.Decimal {
	c := long
	c.Rounding = roundings[how]
	return unary(func(result, x *apd.Decimal) (apd.Condition, error) {
		exponent := int32(-places)                                            //nolint:gosec // it counts digits
		if !x.IsZero() && x.NumDigits()+int64(x.Exponent) < int64(exponent) { // Quantize would make 0 of it, even when rounding up
			x = apd.New(int64(x.Sign()), exponent-1)
		}
		return c.Quantize(result, x, exponent)
	}, x)
}

func trimmed(x *apd.Decimal) *apd.Decimal {
	reduced, _ := new(apd.Decimal).Reduce(x)
	return rounded(reduced, Round, places(reduced))
}

// leadingGroup returns the position and the value of a number's first group of four digits. PostgreSQL counts in those.
func leadingGroup(x *apd.Decimal) (weight, group int) {
	if x.IsZero() {
		return 0, 0
	}
	weight = int(math.Floor(float64(x.NumDigits()+int64(x.Exponent)-1) / 4))
	shifted := new(apd.Decimal).Abs(x)
	shifted.Exponent -= int32(4 * weight) //nolint:gosec // it counts digits
	return weight, whole(rounded(shifted, Trunc, 0))
}

// quotientPlaces is how many places PostgreSQL gives x / y.
func quotientPlaces(x, y *apd.Decimal) int {
	xWeight, xGroup := leadingGroup(x)
	yWeight, yGroup := leadingGroup(y)
	weight := xWeight - yWeight
	if xGroup <= yGroup {
		weight--
	}
	return max(significant-4*weight, places(x), places(y))
}

func toSignificant(x *apd.Decimal, leastPlaces int) *apd.Decimal {
	if x == nil || x.IsZero() {
		return rounded(x, Round, max(significant, leastPlaces))
	}
	f, _ := x.Float64()
	return rounded(x, Round, max(significant-int(max(-400, min(400, math.Log10(math.Abs(f))))), leastPlaces))
}
