package builtins

import (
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
	if x.Kind == value.Float {
		x = b.FloatToDecimal(x)
	}
	return b.Let(b.Round(x, len(f.fraction)), func(x expr.Expr) expr.Expr {
		width := len(strings.ReplaceAll(f.whole, ",", "")) + len(f.fraction)
		scaled := b.ToText(b.Round(b.Multiply(b.Abs(x), b.PowerOfTen(len(f.fraction))), 0))
		digits := b.Let(scaled, func(s expr.Expr) expr.Expr {
			return b.Case(b.Less(b.Int(int64(width)), b.Length(s)), b.Text(strings.Repeat("#", width)), b.ZeroPadded(s, width))
		})
		return b.Let(digits, func(digits expr.Expr) expr.Expr {
			return b.ConcatAll(b.Text(f.prefix), f.beforePoint(b, x, digits), f.fromPoint(b, digits), b.Text(f.suffix))
		})
	})
}

// beforePoint builds the sign and the whole part. digits has one digit for each 9 and 0 of the format.
func (f numberFormat) beforePoint(b *expr.Builder, x, digits expr.Expr) expr.Expr {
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
	signed := b.Concat(b.Case(b.IsNegative(x), b.Text("-"), b.Text(positive)), b.LeftOrRight("right", b.ConcatAll(groups[1:]...), shown))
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
