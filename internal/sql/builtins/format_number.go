package builtins

import (
	"fmt"
	"math"
	"regexp"
	"strings"

	"github.com/spotcheck-dev/spotcheck/internal/sql/expr"
	"github.com/spotcheck-dev/spotcheck/internal/sql/value"
)

// numberFormat is a format of to_char, such as FM$9,990.00.
type numberFormat struct {
	isTrimmed, alwaysSigned bool
	prefix, suffix          string
	// whole is the 9s, 0s and commas before the point, and fraction the 9s and 0s after it.
	whole, fraction string
}

var numberPattern = regexp.MustCompile(`^(FM|fm)?([$€£¥ ]*)(S?)([90](?:[,G]?[90])*)(?:[.D]([90]+))?([%$€£¥ ]*|\s*"[^"\\]*")$`)

func formatNumber(b *expr.Builder, x expr.Expr, written string) expr.Expr {
	match := numberPattern.FindStringSubmatch(written)
	if match == nil || len(match[4])+len(match[5]) > 30 {
		b.Unsupported("the format "+value.Quote(written),
			"use 9, 0, commas and a point, as in 'FM9,990.00', perhaps after S or a currency sign, or before %")
	}
	f := numberFormat{
		isTrimmed: match[1] != "", alwaysSigned: match[3] != "", prefix: match[2], suffix: strings.ReplaceAll(match[6], `"`, ""),
		whole: strings.ReplaceAll(match[4], "G", ","), fraction: match[5],
	}
	if x.Kind != value.Float {
		return f.apply(b, x, b.IsNegative)
	}
	// A float keeps its sign even if it is rounded to zero.
	return b.Let(x, func(x expr.Expr) expr.Expr {
		return f.apply(b, printedFloat(b, x, len(f.fraction)), func(expr.Expr) expr.Expr { return b.IsNegative(x) })
	})
}

// printedFloat rounds a float as C's printf does: by its exact value, and to an even digit if that lies halfway.
func printedFloat(b *expr.Builder, x expr.Expr, places int) expr.Expr {
	const mostPlaces, remedy = 11, "cast it to numeric first"
	digits := 15
	if x.IsReal() {
		digits = 6
	}
	if places >= digits || places > mostPlaces {
		b.Unsupported("to_char of a float with so many places", remedy)
	}
	largest := math.Pow10(digits-places) - 1 // PostgreSQL shows fewer places of a larger one
	if x.Magnitude() > largest || x.NonFinite {
		x = b.Within(x, b.Float(-largest), b.Float(largest), expr.Limit(fmt.Sprintf("to_char of a float, to over %d digits,", digits), remedy))
	}
	if x.Enclosure != nil { // its last digits are open
		return b.FloatToDecimal(x)
	}
	return b.Let(b.Multiply(x, b.Float(1)), func(x expr.Expr) expr.Expr {
		// Scaling may round to a half. The halves of x's digits scale exactly, and so show on which side of that the true product is.
		scale, spread := b.Float(math.Pow10(places)), b.Multiply(x, b.Float(1<<27+1))
		scaled, high := b.Multiply(x, scale), b.Subtract(spread, b.Subtract(spread, x))
		excess := b.Add(b.Subtract(b.Multiply(high, scale), scaled), b.Multiply(b.Subtract(x, high), scale))
		isHalf := b.Equal(b.Subtract(scaled, floor(b, scaled)), b.Float(0.5))
		nudge := b.Case(b.Not(isHalf), b.Float(0), b.IsNegative(excess), b.Float(-0.25), b.IsZero(excess), b.Float(0), b.Float(0.25))
		whole := expr.AssumeWithin(b.ToPlaces(b.Add(scaled, nudge), 0), -math.Pow10(digits), math.Pow10(digits))
		return b.Multiply(whole, b.PowerOfTen(-places))
	})
}

// apply formats a number that is not a float. isNegative is given it as rounded.
func (f numberFormat) apply(b *expr.Builder, x expr.Expr, isNegative func(expr.Expr) expr.Expr) expr.Expr {
	return b.Let(b.Round(x, len(f.fraction)), func(x expr.Expr) expr.Expr {
		width := len(strings.ReplaceAll(f.whole, ",", "")) + len(f.fraction)
		scaled := b.ToText(b.Round(b.Multiply(b.Abs(x), b.PowerOfTen(len(f.fraction))), 0))
		digits := b.Let(scaled, func(s expr.Expr) expr.Expr {
			return b.Case(b.Less(b.Int(int64(width)), b.Length(s)), b.Text(strings.Repeat("#", width)), b.ZeroPadded(s, width))
		})
		return b.Let(digits, func(digits expr.Expr) expr.Expr {
			return b.ConcatAll(b.Text(f.prefix), f.beforePoint(b, x, isNegative(x), digits), f.fromPoint(b, digits), b.Text(f.suffix))
		})
	})
}

// beforePoint builds the sign and the whole part. digits has one digit for each 9 and 0 of the format.
func (f numberFormat) beforePoint(b *expr.Builder, x, isNegative, digits expr.Expr) expr.Expr {
	var groups []expr.Expr
	used := 0
	for group := range strings.SplitSeq(f.whole, ",") {
		groups = append(groups, b.Text(","), b.Substring([]expr.Expr{digits, b.Int(int64(used + 1)), b.Int(int64(len(group)))}))
		used += len(group)
	}
	// Leading zeros are dropped, up to the first 0 of the format.
	least := len(f.whole) - strings.Index(f.whole+"0", "0")
	if f.fraction == "" {
		least = max(least, 1)
	}
	var choices []expr.Expr
	for at, pattern := range f.whole[:len(f.whole)-least] {
		if pattern != ',' {
			used--
			choices = append(choices, b.NotLess(b.Abs(x), b.PowerOfTen(used)), b.Int(int64(len(f.whole)-at)))
		}
	}
	if f.isTrimmed && least == 0 && !strings.Contains(f.fraction, "0") { // or zero would be a bare point
		choices = append(choices, b.IsZero(x), b.Int(1))
	}
	shown := b.Int(int64(least))
	if len(choices) > 0 {
		shown = b.Case(append(choices, shown)...)
	}
	positive := ""
	if f.alwaysSigned {
		positive = "+"
	}
	signed := b.Concat(b.Case(isNegative, b.Text("-"), b.Text(positive)), b.LeftOrRight("right", b.ConcatAll(groups[1:]...), shown))
	if f.isTrimmed {
		return signed
	}
	return b.LeftOrRight("right", b.Concat(b.Text(strings.Repeat(" ", len(f.whole)+1)), signed), b.Int(int64(len(f.whole)+1)))
}

func (f numberFormat) fromPoint(b *expr.Builder, digits expr.Expr) expr.Expr {
	if f.fraction == "" {
		return b.Text("")
	}
	fraction := b.LeftOrRight("right", digits, b.Int(int64(len(f.fraction))))
	if !f.isTrimmed {
		return b.Concat(b.Text("."), fraction)
	}
	kept := int64(strings.LastIndex(f.fraction, "0") + 1)
	return b.ConcatAll(b.Text("."), b.Left(fraction, b.Int(kept)), b.Trim("rtrim", b.Substring([]expr.Expr{fraction, b.Int(kept + 1)}), "0"))
}
