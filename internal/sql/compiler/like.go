package compiler

import (
	"strings"

	pg "github.com/pganalyze/pg_query_go/v6"

	"github.com/spotcheck-dev/spotcheck/internal/sql/tree"
)

// withEscape takes the pattern and the escape character out of the call in which the parser puts ESCAPE.
func (b *binder) withEscape(s *scope, node *pg.Node, function string) (pattern expr, escape string) {
	call := node.GetFuncCall()
	if call == nil || lastName(call.GetFuncname()) != function || len(call.GetArgs()) == 0 {
		return b.expr(s, node), `\`
	}
	args := append(b.exprs(s, call.GetArgs()), b.string(`\`))
	escape = b.constantText(args[1], "the escape")
	if len([]rune(escape)) > 1 {
		b.refuse("the escape must be one character")
	}
	return args[0], escape
}

// like takes the operator as the parser spells it: ~~, with ! before it for NOT, and * after it for ILIKE.
// Engines differ on backslashes and on what may be escaped, so the pattern is written anew with !.
func (b *binder) like(op string, x, pattern expr, escape string) expr {
	x, pattern = b.expect(x, texts, "LIKE"), b.expect(pattern, texts, "LIKE")
	if pattern.constant != nil && !pattern.isNull() {
		pattern = b.constantLikePattern(pattern.constant.Text, escape)
	} else {
		pattern = b.computedLikePattern(pattern, escape)
	}
	if strings.HasSuffix(op, "*") {
		x, pattern = b.lower(x), b.lower(pattern)
	}
	return b.notIf(strings.HasPrefix(op, "!"), b.make(boolean, tree.Like, x, pattern))
}

func (b *binder) constantLikePattern(written, escape string) expr {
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
		b.refuse("a LIKE pattern must not end with its escape character")
	}
	return b.string(rewritten.String())
}

// computedLikePattern parks a literal ! as !1 and a literal escape as !2 while the other escapes are rewritten.
// An escape at the very end is dropped.
func (b *binder) computedLikePattern(pattern expr, escape string) expr {
	steps := [][2]string{
		{"!", "!1"}, {escape + escape, "!2"}, {escape + "%", "!%"}, {escape + "_", "!_"}, {escape, ""}, {"!2", escape}, {"!1", "!!"},
	}
	switch {
	case escape == "":
		steps = [][2]string{{"!", "!!"}}
	case strings.Contains("!12%_", escape):
		b.unsupported("the escape "+escape+" with a computed pattern", "use a backslash, or #")
	}
	longest := 2 * pattern.hi
	for _, step := range steps {
		pattern = b.replaced(pattern, step[0], step[1])
		pattern.hi = longest
	}
	return pattern
}
