package builtins

import (
	"strings"

	"github.com/spotcheck-dev/spotcheck/internal/sql/expr"
	"github.com/spotcheck-dev/spotcheck/internal/sql/plan"
	"github.com/spotcheck-dev/spotcheck/internal/sql/tree"
)

// Like builds LIKE. op is as the parser spells it: ~~, with ! before it for NOT, and * after it for ILIKE.
// Engines differ on backslashes and on what may be escaped, so the pattern is rewritten with ! as its escape.
func Like(b *expr.Builder, op string, x, pattern expr.Expr, escape string) expr.Expr {
	x, ignoresCase := matched(b, x, "LIKE")
	x, pattern = b.CollatedAlike(x, b.Expect(pattern, expr.Texts, "LIKE"))
	if pattern.Constant != nil && !pattern.IsNull() {
		pattern = constantLikePattern(b, pattern.Constant.Text, escape)
	} else {
		pattern = computedLikePattern(b, pattern, escape)
	}
	if x, pattern = b.CollatedAlike(x, pattern); ignoresCase || strings.HasSuffix(op, "*") {
		x, pattern = b.Lower(x), b.Lower(pattern)
	}
	x, pattern = b.Folded(x, pattern)
	return b.NotIf(strings.HasPrefix(op, "!"), b.Make(expr.Boolean, tree.Like, x, pattern))
}

// matched returns the text that a pattern is matched with. A char(n) keeps its padding for that, and a citext ignores case.
func matched(b *expr.Builder, x expr.Expr, use string) (_ expr.Expr, ignoresCase bool) {
	x = b.Expect(x, expr.Strings, use)
	return expr.AsHeld(x), x.Kind == expr.CitextKind
}

var endsWithEscape = expr.Fault(plan.InvalidEscape, "LIKE pattern must not end with escape character")

func constantLikePattern(b *expr.Builder, written, escape string) expr.Expr {
	var rewritten strings.Builder
	escaped := false
	for _, r := range written {
		if !escaped && string(r) == escape {
			escaped = true
			continue
		}
		if r == '!' || escaped && (r == '%' || r == '_') {
			rewritten.WriteByte('!')
		}
		rewritten.WriteRune(r)
		escaped = false
	}
	if escaped {
		b.RefuseAs(endsWithEscape.Code, "%s", endsWithEscape.Message)
	}
	return b.Text(rewritten.String())
}

// computedLikePattern rewrites a pattern's escapes at the engine.
// A literal ! is held as !1, and a literal escape as !2, until the other escapes are done.
func computedLikePattern(b *expr.Builder, pattern expr.Expr, escape string) expr.Expr {
	steps := [][2]string{
		{"!", "!1"}, {escape + escape, "!2"}, {escape + "%", "!%"}, {escape + "_", "!_"}, {escape, ""}, {"!2", escape}, {"!1", "!!"},
	}
	switch {
	case escape == "":
		steps = [][2]string{{"!", "!!"}}
	case strings.Contains("!12%_", escape):
		b.Unsupported("the escape "+escape+" with a computed pattern", "use a backslash, or #")
	}
	if escape != "" && pattern.Letters.MayHave([]rune(escape)[0]) {
		unpaired := b.LeftOrRight("right", b.ReplaceConstant(pattern, escape+escape, "!"), b.Int(1))
		pattern = b.FailsIf(b.Equal(unpaired, b.Text(escape)), pattern, endsWithEscape)
	}
	longest := 2 * pattern.Hi
	for _, step := range steps {
		pattern = b.ReplaceConstant(pattern, step[0], step[1])
		pattern.Hi = longest
	}
	return pattern
}
