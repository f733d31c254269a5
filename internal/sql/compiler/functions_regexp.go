package compiler

import (
	"regexp"
	"strings"
	"unicode/utf8"

	"github.com/spotcheck-dev/spotcheck/internal/sql/pattern"
	"github.com/spotcheck-dev/spotcheck/internal/sql/tree"
	"github.com/spotcheck-dev/spotcheck/internal/sql/value"
)

var (
	textPatternFlags = signature{params: []class{texts, texts, texts}, optional: 1}

	regexpFunctions = map[string]function{
		"regexp_like": {textPatternFlags, func(b *binder, args []expr) expr { return b.matches(args[0], b.flaggedPattern(args[1:], "ic")) }},
		"regexp_substr": binary(texts, texts, func(b *binder, s, written expr) expr {
			return b.captured(s, b.flaggedPattern([]expr{written}, ""), 0)
		}),
		"regexp_count": binary(texts, texts, func(b *binder, s, written expr) expr {
			return b.make(integer(0, s.hi), "regexp_count", s, b.repeatable(b.flaggedPattern([]expr{written}, "")))
		}),
		"regexp_replace": {signature{params: []class{texts, texts, texts, texts}, optional: 1}, (*binder).regexpReplace},
	}
)

func (b *binder) pattern(written string, ignoreCase bool) pattern.Pattern {
	p, err := pattern.Parse(written, ignoreCase)
	if err != nil {
		b.unsupported("the regular expression "+value.Quote(written), err.Error())
	}
	return p
}

// flaggedPattern reads a pattern and, if there is one more argument, its flags.
func (b *binder) flaggedPattern(args []expr, allowed string) pattern.Pattern {
	flags := b.constantText(append(args, b.string(""))[1], "the flags")
	if strings.Trim(flags, allowed) != "" {
		b.unsupported("the flags "+value.Quote(flags), "use "+strings.Join(strings.Split(allowed, ""), " or "))
	}
	return b.pattern(b.constantText(args[0], "a regular expression"), strings.LastIndex(flags, "i") > strings.LastIndex(flags, "c"))
}

func (b *binder) matches(s expr, p pattern.Pattern) expr {
	return b.make(boolean, tree.Matches, s, part(tree.Regexp(p.String())))
}

// matchOperator is ~, with ! before it for NOT, and * after it to ignore case.
func (b *binder) matchOperator(op string, s, written expr) expr {
	p := b.pattern(b.constantText(written, "a regular expression"), strings.HasSuffix(op, "*"))
	return b.notIf(strings.HasPrefix(op, "!"), b.matches(b.expect(s, texts, op), p))
}

func (b *binder) similar(s, written expr, escape string) expr {
	escapeCharacter, _ := utf8.DecodeRuneInString(escape)
	translated := pattern.FromSimilar(b.constantText(written, "the pattern of SIMILAR TO"), escapeCharacter)
	return b.matches(b.expect(s, texts, "SIMILAR TO"), b.pattern(translated, false))
}

func (b *binder) requireOneExtent(p pattern.Pattern) {
	if err := p.RequireOneExtent(); err != nil {
		b.unsupported("taking text out with this regular expression", err.Error())
	}
}

// repeatable is a pattern that is searched for again after each match.
func (b *binder) repeatable(p pattern.Pattern) expr {
	b.requireOneExtent(p)
	if p.MatchesNothingToo() {
		b.unsupported("searching again and again with a regular expression that can match nothing", "use + in place of *")
	}
	return part(tree.Regexp(p.String()))
}

// captured is a group of the first match. Group 0 is all of it, and so is group 1 of a pattern that has none.
func (b *binder) captured(s expr, p pattern.Pattern, group int) expr {
	b.requireOneExtent(p)
	written := p.String()
	switch {
	case group == 0 || group == 1 && p.Groups() == 0:
		written, group = p.Wrapped(), 1
	case !p.AlwaysSets(group) || group > 9:
		b.unsupported("taking a group that a match may leave out, or one past the ninth,", "write the others as (?:...)")
	}
	return b.make(s.typ, tree.Captured, s, part(tree.Regexp(written)), part(tree.Number(group)))
}

var backReference = regexp.MustCompile(`(?s)\\.?`)

func (b *binder) regexpReplace(args []expr) expr {
	s, flags := args[0], append(args, b.string(""))[3]
	p := b.flaggedPattern([]expr{args[1], flags}, "gic")
	b.requireOneExtent(p)
	written, op := part(tree.Regexp(p.String())), tree.ReplaceFirst
	if strings.Contains(flags.constant.Text, "g") {
		written, op = b.repeatable(p), tree.ReplaceEvery
	}
	replacement, references := b.constantText(args[2], "the replacement"), 0.0
	for _, escape := range backReference.FindAllString(replacement, -1) {
		if isGroup := len(escape) == 2 && escape[1] >= '1' && int(escape[1]-'0') <= min(9, p.Groups()); !isGroup && escape != `\\` {
			b.unsupported(escape+" in this replacement", `use \\ for a backslash, and \1 to \9 for the pattern's groups`)
		}
		references++
	}
	longest := s.hi*(1+references) + float64(len(replacement))
	if op == tree.ReplaceEvery {
		longest += s.hi * float64(len(replacement))
	}
	return b.makeText(longest, op, s, written, b.string(replacement))
}
