package compiler

import (
	"regexp"
	"strings"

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

func (b *binder) formatNumber(x expr, written string) expr {
	match := numberPattern.FindStringSubmatch(written)
	if match == nil || len(match[4])+len(match[5]) > 30 {
		b.unsupported("the format "+value.Quote(written),
			"use 9, 0, commas and a point, as in 'FM9,990.00', perhaps after S or a currency sign, or before %")
	}
	f := numberFormat{
		isTrimmed: match[1] != "", alwaysSigned: match[3] != "", prefix: match[2], suffix: strings.ReplaceAll(match[6], `"`, ""),
		whole: strings.ReplaceAll(match[4], "G", ","), fraction: match[5],
	}
	if x.kind == value.Float {
		x = b.floatToDecimal(x)
	}
	return b.let(b.round(x, len(f.fraction)), func(x expr) expr {
		width := len(strings.ReplaceAll(f.whole, ",", "")) + len(f.fraction)
		scaled := b.toText(b.round(b.multiply(b.abs(x), b.powerOfTen(len(f.fraction))), 0))
		digits := b.let(scaled, func(s expr) expr {
			return b.choose(b.less(b.whole(int64(width)), b.length(s)), b.string(strings.Repeat("#", width)), b.padded(s, width))
		})
		return b.let(digits, func(digits expr) expr {
			return b.join(b.string(f.prefix), f.beforePoint(b, x, digits), f.fromPoint(b, digits), b.string(f.suffix))
		})
	})
}

// beforePoint is the sign and the whole part. digits has one for each 9 and 0 of the format.
func (f numberFormat) beforePoint(b *binder, x, digits expr) expr {
	var groups []expr
	used := 0
	for group := range strings.SplitSeq(f.whole, ",") {
		groups = append(groups, b.string(","), b.substring([]expr{digits, b.whole(int64(used + 1)), b.whole(int64(len(group)))}))
		used += len(group)
	}
	// Leading zeros are dropped, up to the first 0 of the format.
	least := len(f.whole) - strings.Index(f.whole+"0", "0")
	if f.fraction == "" {
		least = max(least, 1)
	}
	var choices []expr
	for at, pattern := range f.whole[:len(f.whole)-least] {
		if pattern != ',' {
			used--
			choices = append(choices, b.notLess(b.abs(x), b.powerOfTen(used)), b.whole(int64(len(f.whole)-at)))
		}
	}
	if f.isTrimmed && least == 0 && !strings.Contains(f.fraction, "0") { // or zero would be a bare point
		choices = append(choices, b.isZero(x), b.whole(1))
	}
	shown := b.whole(int64(least))
	if len(choices) > 0 {
		shown = b.choose(append(choices, shown)...)
	}
	positive := ""
	if f.alwaysSigned {
		positive = "+"
	}
	signed := b.concatenate(b.choose(b.isNegative(x), b.string("-"), b.string(positive)), b.end("right", b.join(groups[1:]...), shown))
	if f.isTrimmed {
		return signed
	}
	return b.end("right", b.concatenate(b.string(strings.Repeat(" ", len(f.whole)+1)), signed), b.whole(int64(len(f.whole)+1)))
}

func (f numberFormat) fromPoint(b *binder, digits expr) expr {
	if f.fraction == "" {
		return b.string("")
	}
	fraction := b.end("right", digits, b.whole(int64(len(f.fraction))))
	if !f.isTrimmed {
		return b.concatenate(b.string("."), fraction)
	}
	kept := int64(strings.LastIndex(f.fraction, "0") + 1)
	return b.join(b.string("."), b.left(fraction, b.whole(kept)), b.trim("rtrim", b.substring([]expr{fraction, b.whole(kept + 1)}), "0"))
}
