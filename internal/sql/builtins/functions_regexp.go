package builtins

import (
	"regexp"
	"strings"
	"unicode/utf8"

	"github.com/spotcheck-dev/spotcheck/internal/sql/expr"
	"github.com/spotcheck-dev/spotcheck/internal/sql/pattern"
	"github.com/spotcheck-dev/spotcheck/internal/sql/tree"
	"github.com/spotcheck-dev/spotcheck/internal/sql/value"
)

var (
	textPatternFlags = takes(expr.Texts, expr.Texts, expr.Texts).optionalLast(1)

	regexpFunctions = map[string]Function{
		"regexp_like": {textPatternFlags, func(b *expr.Builder, args []expr.Expr) expr.Expr {
			return b.Matches(args[0], flaggedPattern(b, args[0], args[1:], "ic"))
		}},
		"regexp_substr": binary(expr.Texts, expr.Texts, func(b *expr.Builder, s, written expr.Expr) expr.Expr {
			return captured(b, s, flaggedPattern(b, s, []expr.Expr{written}, ""), 0)
		}),
		"regexp_count": binary(expr.Texts, expr.Texts, func(b *expr.Builder, s, written expr.Expr) expr.Expr {
			return b.Make(expr.Integer(0, s.Hi), "regexp_count", s, repeatedPattern(b, flaggedPattern(b, s, []expr.Expr{written}, "")))
		}),
		"regexp_replace": {takes(expr.Texts, expr.Texts, expr.Texts, expr.Texts).optionalLast(1), regexpReplace},
	}
)

// flaggedPattern reads a pattern for s and, if there is one more argument, its flags.
func flaggedPattern(b *expr.Builder, s expr.Expr, args []expr.Expr, allowed string) pattern.Pattern {
	flags := b.ConstantText(append(args, b.Text(""))[1], "the flags")
	if strings.Trim(flags, allowed) != "" {
		b.Unsupported("the flags "+value.Quote(flags), "use "+strings.Join(strings.Split(allowed, ""), " or "))
	}
	s, _ = b.CollatedAlike(s, args[0])
	return b.PatternFor(s, b.ConstantText(args[0], "a regular expression"), strings.LastIndex(flags, "i") > strings.LastIndex(flags, "c"))
}

// matchOperator is ~, with ! before it for NOT, and * after it to ignore case.
func matchOperator(b *expr.Builder, op string, s, written expr.Expr) expr.Expr {
	s, ignoresCase := matched(b, s, op)
	s, _ = b.CollatedAlike(s, written)
	p := b.PatternFor(s, b.ConstantText(written, "a regular expression"), ignoresCase || strings.HasSuffix(op, "*"))
	return b.NotIf(strings.HasPrefix(op, "!"), b.Matches(s, p))
}

// Similar is s SIMILAR TO a constant pattern.
func Similar(b *expr.Builder, s, written expr.Expr, escape string) expr.Expr {
	escapeCharacter, _ := utf8.DecodeRuneInString(escape)
	translated := pattern.FromSimilar(b.ConstantText(written, "the pattern of SIMILAR TO"), escapeCharacter)
	s, ignoresCase := matched(b, s, "SIMILAR TO")
	return b.Matches(s, b.PatternFor(s, translated, ignoresCase))
}

func requireOneExtent(b *expr.Builder, p pattern.Pattern) {
	if err := p.RequireOneExtent(); err != nil {
		b.Unsupported("taking text out with this regular expression", err.Error())
	}
}

// repeatedPattern checks a pattern that is searched for again after each match, and returns it as an argument.
func repeatedPattern(b *expr.Builder, p pattern.Pattern) expr.Expr {
	requireOneExtent(b, p)
	if p.CanMatchEmpty() {
		b.Unsupported("searching again and again with a regular expression that can match nothing", "use + in place of *")
	}
	return expr.Part(tree.Regexp(p.String()))
}

// captured is a group of the first match. Group 0 is all of it, and so is group 1 of a pattern that has none.
func captured(b *expr.Builder, s expr.Expr, p pattern.Pattern, group int) expr.Expr {
	requireOneExtent(b, p)
	written := p.String()
	switch {
	case group == 0 || group == 1 && p.Groups() == 0:
		written, group = p.Wrapped(), 1
	case !p.AlwaysSets(group) || group > 9:
		b.Unsupported("taking a group that a match may leave out, or one past the ninth,", "write the others as (?:...)")
	}
	return b.Make(s.Type, tree.Captured, s, expr.Part(tree.Regexp(written)), expr.Part(tree.Number(group)))
}

var backReference = regexp.MustCompile(`(?s)\\.?`)

func regexpReplace(b *expr.Builder, args []expr.Expr) expr.Expr {
	s, flags := args[0], append(args, b.Text(""))[3]
	p := flaggedPattern(b, s, []expr.Expr{args[1], flags}, "gic")
	requireOneExtent(b, p)
	written, op := expr.Part(tree.Regexp(p.String())), tree.ReplaceFirst
	if strings.Contains(flags.Constant.Text, "g") {
		written, op = repeatedPattern(b, p), tree.ReplaceEvery
	}
	replacement, references := b.ConstantText(args[2], "the replacement"), 0.0
	for _, escape := range backReference.FindAllString(replacement, -1) {
		if isGroup := len(escape) == 2 && escape[1] >= '1' && int(escape[1]-'0') <= min(9, p.Groups()); !isGroup && escape != `\\` {
			b.Unsupported(escape+" in this replacement", `use \\ for a backslash, and \1 to \9 for the pattern's groups`)
		}
		references++
	}
	longest := s.Hi*(1+references) + float64(len(replacement))
	if op == tree.ReplaceEvery {
		longest += s.Hi * float64(len(replacement))
	}
	return b.MakeText(longest, op, s, written, b.Text(replacement))
}
