package builtins

import (
	"strings"

	"github.com/spotcheck-dev/spotcheck/internal/sql/expr"
	"github.com/spotcheck-dev/spotcheck/internal/sql/tree"
)

// Like builds LIKE. op is as the parser spells it: ~~, with ! before it for NOT, and * after it for ILIKE.
// Engines differ on backslashes and on what may be escaped, so the pattern is rewritten with ! as its escape.
func Like(b *expr.Builder, op string, x, pattern expr.Expr, escape string) expr.Expr {
	x, pattern = b.Expect(x, expr.Texts, "LIKE"), b.Expect(pattern, expr.Texts, "LIKE")
	if pattern.Constant != nil && !pattern.IsNull() {
		pattern = constantLikePattern(b, pattern.Constant.Text, escape)
	} else {
		pattern = computedLikePattern(b, pattern, escape)
	}
	if strings.HasSuffix(op, "*") {
		x, pattern = b.Lower(x), b.Lower(pattern)
	}
	return b.NotIf(strings.HasPrefix(op, "!"), b.Make(expr.Boolean, tree.Like, x, pattern))
}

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
		b.Refuse("a LIKE pattern must not end with its escape character")
	}
	return b.Text(rewritten.String())
}

// computedLikePattern rewrites a pattern's escapes at the engine.
// A literal ! is held as !1, and a literal escape as !2, until the other escapes are done. An escape at the very end is dropped.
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
	longest := 2 * pattern.Hi
	for _, step := range steps {
		pattern = b.ReplaceConstant(pattern, step[0], step[1])
		pattern.Hi = longest
	}
	return pattern
}
