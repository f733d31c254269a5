package builtins

import (
	"math"
	"strings"
	"unicode"

	"github.com/spotcheck-dev/spotcheck/internal/sql/expr"
	"github.com/spotcheck-dev/spotcheck/internal/sql/plan"
	"github.com/spotcheck-dev/spotcheck/internal/sql/tree"
	"github.com/spotcheck-dev/spotcheck/internal/sql/value"
)

var (
	sized  = expr.Class{Name: "text or a bytea", Kinds: []value.Kind{value.Text, value.Bytea}}
	stored = expr.Class{Name: sized.Name, Kinds: []value.Kind{value.Text, value.Bytea, expr.CharKind}}

	substringFunction = Function{takes(expr.Texts, expr.Unchecked, expr.Integers).optionalLast(1), substringOrMatch}

	textFunctions = map[string]Function{
		"length":           unary(sized, (*expr.Builder).Length),
		"char_length":      unary(expr.Texts, (*expr.Builder).Length),
		"character_length": unary(expr.Texts, (*expr.Builder).Length),
		"octet_length":     unary(stored, (*expr.Builder).OctetLength),
		"lower":            unary(expr.Texts, (*expr.Builder).Lower),
		"upper":            unary(expr.Texts, (*expr.Builder).Upper),
		"left":             binary(expr.Texts, expr.Integers, (*expr.Builder).Left),
		"right": binary(expr.Texts, expr.Integers, func(b *expr.Builder, s, n expr.Expr) expr.Expr {
			return b.LeftOrRight("right", s, n)
		}),
		"substring": substringFunction,
		"substr":    {takes(expr.Texts, expr.Integers, expr.Integers).optionalLast(1), substring},
		"btrim":     trimming("btrim"),
		"ltrim":     trimming("ltrim"),
		"rtrim":     trimming("rtrim"),
		"strpos":    binary(expr.Texts, expr.Texts, (*expr.Builder).Position),
		"position":  binary(expr.Texts, expr.Texts, (*expr.Builder).Position),
		"starts_with": binary(expr.Texts, expr.Texts, func(b *expr.Builder, s, prefix expr.Expr) expr.Expr {
			return b.Make(expr.Boolean, tree.Equal, b.Left(s, b.Length(prefix)), prefix)
		}),
		"replace":    {takes(expr.Texts, expr.Texts, expr.Texts), (*expr.Builder).Replace},
		"translate":  {takes(expr.Texts, expr.Texts, expr.Texts), translate},
		"split_part": {takes(expr.Texts, expr.Texts, expr.Integers), (*expr.Builder).SplitPart},
		"overlay":    {takes(expr.Texts, expr.Texts, expr.Integers, expr.Integers).optionalLast(1), overlay},
		"concat":     {takes(expr.Values).repeatingLast(), concat},
		"concat_ws":  {takes(expr.Texts, expr.Values).repeatingLast(), concatWithSeparator},
		"format":     {takes(expr.Texts, expr.Values).optionalLast(1).repeatingLast(), formatText},
		"lpad":       padding(func(b *expr.Builder, s, fill expr.Expr) expr.Expr { return b.Concat(fill, s) }),
		"rpad":       padding((*expr.Builder).Concat),
		"repeat":     binary(expr.Texts, expr.Integers, repeat),
		"initcap":    unary(expr.Texts, (*expr.Builder).Capitalise),
		"reverse":    unary(expr.Texts, func(b *expr.Builder, s expr.Expr) expr.Expr { return b.Make(s.Type, "reverse", s) }),
		"md5": unary(expr.Texts, func(b *expr.Builder, s expr.Expr) expr.Expr {
			e := b.Make(expr.Text(32), "md5", s)
			e.Letters = "0123456789abcdef"
			return e
		}),
		"ascii": unary(expr.Texts, func(b *expr.Builder, s expr.Expr) expr.Expr {
			return b.Make(expr.Integer(0, unicode.MaxRune), "ascii", b.Left(s, b.Int(1)))
		}),
		"to_number":    binary(expr.Texts, expr.Texts, toNumber),
		"chr":          unary(expr.Integers, chr),
		"num_nulls":    counting((*expr.Builder).IsNull),
		"num_nonnulls": counting((*expr.Builder).IsNotNull),
	}
)

// substringOrMatch is substring. If its second and last argument is text, that is a regular expression.
func substringOrMatch(b *expr.Builder, args []expr.Expr) expr.Expr {
	if from := args[1]; len(args) == 2 && (from.Kind == value.Text || from.Kind == "" && !from.IsNull()) {
		return captured(b, args[0], flaggedPattern(b, args[0], args[1:], ""), 1)
	}
	args[1] = b.Expect(args[1], expr.Integers, "substring")
	return substring(b, args)
}

func substring(b *expr.Builder, args []expr.Expr) expr.Expr {
	if len(args) == 2 || args[2].Lo >= 0 {
		return b.Substring(args)
	}
	return b.FailsIf(b.WhereGiven(b.IsNegative(args[2]), args[:2]...), b.Substring(args), negativeLength)
}

var negativeLength = expr.Fault(plan.InvalidSubstring, "negative substring length not allowed")

func trimming(op tree.Op) Function {
	return Function{takes(expr.Texts, expr.Texts).optionalLast(1), func(b *expr.Builder, args []expr.Expr) expr.Expr {
		return b.Trim(op, args[0], b.ConstantText(append(args, b.Text(" "))[1], "what to trim"))
	}}
}

// translate uses one replace for each character, since every engine has replace.
// It uses the engine's own translate if there are many characters, or if one replace could change the result of another.
func translate(b *expr.Builder, args []expr.Expr) expr.Expr {
	const mostReplaces = 32
	s, from, to := args[0], []rune(b.ConstantText(args[1], "what to translate")), []rune(b.ConstantText(args[2], "the translation"))
	var kept, with, dropped string
	isChain := len(from) <= mostReplaces
	for i, c := range from {
		switch {
		case strings.ContainsRune(kept+dropped, c):
		case i < len(to):
			isChain = isChain && !strings.ContainsRune(with, c)
			kept, with = kept+string(c), with+string(to[i])
		default:
			isChain, dropped = isChain && !strings.ContainsRune(with, c), dropped+string(c)
		}
	}
	if !isChain {
		return b.Make(s.Type, "translate", s, b.Text(kept+dropped), b.Text(with))
	}
	replacements := append(strings.Split(with, ""), make([]string, len(from))...)
	for i, c := range []rune(kept + dropped) {
		s = b.ReplaceConstant(s, string(c), replacements[i])
	}
	return s
}

func overlay(b *expr.Builder, args []expr.Expr) expr.Expr {
	return b.LetAll(append(args, b.Length(args[1]))[:4], func(v []expr.Expr) expr.Expr {
		s, start := v[0], b.NullOutside(v[2], b.Int(1), b.Int(1<<30))
		e := b.ConcatAll(b.Left(s, b.AddInt(start, -1)), v[1], b.Substring([]expr.Expr{s, b.Add(start, v[3])}))
		if v[2].Lo >= 1 && v[2].Hi <= 1<<30 {
			return e
		}
		return b.FailsIf(b.WhereGiven(b.IsNull(start), v...), e, negativeLength)
	})
}

// longestRepeat bounds what repeat and padding make.
const longestRepeat = 10_000

var tooLongRepeat = expr.Limit("repeating or padding to over 10,000", "bound the count with least")

func repeat(b *expr.Builder, s, count expr.Expr) expr.Expr {
	count = b.Within(b.AtLeast(count, 0), b.Int(0), b.Int(longestRepeat), tooLongRepeat)
	return b.MakeText(s.Hi*count.Hi, "repeat", s, b.TextPosition(count))
}

func padding(attach func(b *expr.Builder, s, fill expr.Expr) expr.Expr) Function {
	return Function{takes(expr.Texts, expr.Integers, expr.Texts).optionalLast(1), func(b *expr.Builder, args []expr.Expr) expr.Expr {
		width := b.Within(b.AtLeast(args[1], 0), b.Int(0), b.Int(longestRepeat), tooLongRepeat)
		e := b.LetAll([]expr.Expr{args[0], width, append(args, b.Text(" "))[2]}, func(v []expr.Expr) expr.Expr {
			s, width, fill := v[0], v[1], v[2]
			missing := expr.AssumeWithin(b.AtLeast(b.Subtract(width, b.Length(s)), 0), 0, width.Hi)
			return attach(b, b.Left(s, width), b.Left(repeat(b, fill, missing), missing))
		})
		e.Hi = width.Hi
		return e
	}}
}

// chr is the character with code point n.
func chr(b *expr.Builder, n expr.Expr) expr.Expr {
	const firstSurrogate, lastSurrogate = 0xd800, 0xdfff
	noSuch := expr.Fault(plan.LimitExceeded, "requested character not valid for encoding")
	n = b.Within(n, b.Int(0), b.Int(math.MaxInt32), expr.Fault(plan.InvalidParameter, "character number must be positive"))
	n = b.Within(n, b.Int(1), b.Int(unicode.MaxRune), noSuch)
	if n.Hi >= firstSurrogate {
		n = b.Let(n, func(n expr.Expr) expr.Expr {
			return b.Requiring(b.Not(b.IsBetween(n, b.Int(firstSurrogate), b.Int(lastSurrogate))), n, noSuch)
		})
	}
	e := b.Make(expr.Text(1), "chr", b.TextPosition(n))
	if n.Hi <= unicode.MaxLatin1 {
		e.Letters = value.LettersBetween(rune(n.Lo), rune(n.Hi))
	} else if n.Lo == n.Hi {
		e.Letters = value.Letters(rune(n.Lo))
	}
	return e
}

func orEmpty(b *expr.Builder, e expr.Expr) expr.Expr { return b.Coalesce(e, b.Text("")) }

// concat skips NULLs, unlike ||.
func concat(b *expr.Builder, args []expr.Expr) expr.Expr {
	for i, arg := range args {
		args[i] = orEmpty(b, b.OutputText(arg))
	}
	return b.ConcatAll(args...)
}

// concatWithSeparator puts the separator before each text, and then cuts the first off.
func concatWithSeparator(b *expr.Builder, args []expr.Expr) expr.Expr {
	separator, pieces := args[0], args[1:]
	for i, piece := range pieces {
		pieces[i] = orEmpty(b, b.Concat(separator, b.OutputText(piece)))
	}
	return b.Substring([]expr.Expr{b.ConcatAll(pieces...), b.AddInt(b.Length(separator), 1)})
}

func formatText(b *expr.Builder, args []expr.Expr) expr.Expr {
	written, values := b.ConstantText(args[0], "the format"), args[1:]
	var pieces []expr.Expr
	for rest := written; ; {
		before, after, found := strings.Cut(rest, "%")
		pieces = append(pieces, b.Text(before))
		switch {
		case !found:
			return concat(b, pieces)
		case strings.HasPrefix(after, "%"):
			pieces = append(pieces, b.Text("%"))
		case strings.HasPrefix(after, "s") && len(values) > 0:
			pieces, values = append(pieces, values[0]), values[1:]
		default:
			b.Unsupported("the format "+value.Quote(written), "use %% and one %s for each value")
		}
		rest = after[1:]
	}
}

// counting is a function that counts the arguments which pass a test.
func counting(test func(*expr.Builder, expr.Expr) expr.Expr) Function {
	return Function{takes(expr.Values).repeatingLast(), func(b *expr.Builder, args []expr.Expr) expr.Expr {
		count := b.Int(0)
		for _, arg := range args {
			count = b.Add(count, b.Cast(test(b, arg), value.Integer))
		}
		return count
	}}
}
