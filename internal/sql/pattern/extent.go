package pattern

import (
	"errors"
	"regexp/syntax"
	"slices"
	"unicode"
)

// PostgreSQL takes the longest match, and other engines the first that they find. They agree on whether a pattern matches,
// but on where the match and its groups end only if the pattern has one of three forms:
//
//   - Linear: each piece is one character, or a repeat of one. Of two matches, taking the later end of each piece gives a third,
//     so the greedy match is the longest too.
//   - Predictable: the next character decides every choice, so there is only one way through any text.
//   - Anchored: it runs to the end of the text, so all matches are as long. Each group, and each stretch between groups,
//     is of one of the other forms, and so takes as much as it can in both kinds of engine.

// RequireOneExtent fails unless every engine finds the same match, and the same groups in it.
func (p Pattern) RequireOneExtent() error {
	switch {
	case has(p.root, func(r *syntax.Regexp) bool { return isRepeat(r) && r.Flags&syntax.NonGreedy != 0 }):
		return errors.New("engines differ on how much a lazy repeat takes: use a negated class, as in [^,]*")
	case has(p.root, func(r *syntax.Regexp) bool { return isRepeat(r) && !isAtMostOnce(r) && r.Sub[0].MaxCap() > 0 }):
		return errors.New("engines differ on what a repeated group holds: write it as (?:...)")
	case isUnambiguous(p.root), isAnchored(p.root):
		return nil
	default:
		return errors.New("it can match the same text in more than one way, and engines choose differently: " +
			"end it with $ or .*, or start each alternative with a different character")
	}
}

// CanMatchEmpty reports whether a match can be empty.
func (p Pattern) CanMatchEmpty() bool { return canBeEmpty(p.root) }

// AlwaysSets reports whether every match sets a group.
func (p Pattern) AlwaysSets(group int) bool {
	var sets func(*syntax.Regexp) bool
	sets = func(r *syntax.Regexp) bool {
		return r.Op == syntax.OpCapture && r.Cap == group ||
			(r.Op == syntax.OpCapture || r.Op == syntax.OpConcat) && slices.ContainsFunc(r.Sub, sets)
	}
	return sets(p.root)
}

func isUnambiguous(r *syntax.Regexp) bool { return isLinear(r) || isPredictable(r, nil) }

func isLinear(r *syntax.Regexp) bool {
	return !has(r, func(r *syntax.Regexp) bool {
		return r.Op == syntax.OpAlternate || isRepeat(r) && !isOneCharacter(r.Sub[0])
	})
}

// isPredictable reports whether the next character decides every choice in r. after is the characters that can follow r.
func isPredictable(r *syntax.Regexp, after class) bool {
	switch {
	case r.Op == syntax.OpAlternate:
		var taken class
		for _, sub := range r.Sub {
			if canBeEmpty(sub) || taken.overlaps(firstOf(sub)) || !isPredictable(sub, after) {
				return false
			}
			taken = slices.Concat(taken, firstOf(sub))
		}
		return true
	case isRepeat(r):
		least, most := counts(r)
		again := firstOf(r.Sub[0])
		if canBeEmpty(r.Sub[0]) || least != most && again.overlaps(after) {
			return false
		}
		if !isAtMostOnce(r) {
			after = slices.Concat(after, again)
		}
		return isPredictable(r.Sub[0], after)
	}
	for _, sub := range slices.Backward(r.Sub) {
		if !isPredictable(sub, after) {
			return false
		}
		if !canBeEmpty(sub) {
			after = nil
		}
		after = slices.Concat(after, firstOf(sub))
	}
	return true
}

func isAnchored(r *syntax.Regexp) bool {
	if r.Op != syntax.OpConcat || !reachesEnd(r) {
		return false
	}
	stretch := &syntax.Regexp{Op: syntax.OpConcat}
	for _, piece := range r.Sub {
		switch {
		case piece.MaxCap() == 0:
			stretch.Sub = append(stretch.Sub, piece)
		case piece.Op != syntax.OpCapture || piece.Sub[0].MaxCap() > 0 || !isUnambiguous(piece) || !isUnambiguous(stretch):
			return false
		default:
			stretch.Sub = nil
		}
	}
	return true // the last stretch has no choice of where it ends
}

func reachesEnd(r *syntax.Regexp) bool {
	if r.Op == syntax.OpConcat || r.Op == syntax.OpCapture {
		return reachesEnd(r.Sub[len(r.Sub)-1])
	}
	return r.Op == syntax.OpEndText || (r.Op == syntax.OpStar || r.Op == syntax.OpPlus) && r.Sub[0].Op == syntax.OpAnyChar
}

func isRepeat(r *syntax.Regexp) bool {
	return r.Op == syntax.OpStar || r.Op == syntax.OpPlus || r.Op == syntax.OpQuest || r.Op == syntax.OpRepeat
}

// counts are the least and the most rounds of a repeat. most is -1 for no limit.
func counts(r *syntax.Regexp) (least, most int) {
	switch r.Op {
	case syntax.OpStar:
		return 0, -1
	case syntax.OpPlus:
		return 1, -1
	case syntax.OpQuest:
		return 0, 1
	default:
		return r.Min, r.Max
	}
}

func isAtMostOnce(r *syntax.Regexp) bool {
	_, most := counts(r)
	return most == 0 || most == 1
}

func isOneCharacter(r *syntax.Regexp) bool {
	return r.Op == syntax.OpCharClass || r.Op == syntax.OpAnyChar || r.Op == syntax.OpAnyCharNotNL || r.Op == syntax.OpLiteral &&
		len(r.Rune) == 1
}

func canBeEmpty(r *syntax.Regexp) bool {
	switch {
	case r.Op == syntax.OpLiteral, r.Op == syntax.OpNoMatch, isOneCharacter(r):
		return false
	case r.Op == syntax.OpAlternate:
		return slices.ContainsFunc(r.Sub, canBeEmpty)
	case isRepeat(r):
		least, _ := counts(r)
		return least == 0 || canBeEmpty(r.Sub[0])
	default:
		return !slices.ContainsFunc(r.Sub, func(sub *syntax.Regexp) bool { return !canBeEmpty(sub) })
	}
}

// class is a set of characters: the least and the greatest of each of its ranges.
type class []rune

// firstOf is the characters that a match can start with.
func firstOf(r *syntax.Regexp) (first class) {
	switch r.Op {
	case syntax.OpLiteral:
		if other := unicode.SimpleFold(r.Rune[0]); r.Flags&syntax.FoldCase != 0 {
			first = class{other, other}
		}
		return append(first, r.Rune[0], r.Rune[0])
	case syntax.OpCharClass:
		return r.Rune
	case syntax.OpAnyChar:
		return class{0, unicode.MaxRune}
	case syntax.OpAnyCharNotNL:
		return class{'\n', '\n'}.complement()
	}
	for _, sub := range r.Sub {
		first = slices.Concat(first, firstOf(sub))
		if r.Op == syntax.OpConcat && !canBeEmpty(sub) {
			break
		}
	}
	return first
}

func (c class) overlaps(other class) bool {
	for i := 0; i < len(c); i += 2 {
		for j := 0; j < len(other); j += 2 {
			if c[i] <= other[j+1] && other[j] <= c[i+1] {
				return true
			}
		}
	}
	return false
}

// complement returns the characters that are not in c. The ranges of c must be in order.
func (c class) complement() (rest class) {
	next := rune(0)
	for i := 0; i+1 < len(c); i += 2 {
		if c[i] > next {
			rest = append(rest, next, c[i]-1)
		}
		next = c[i+1] + 1
	}
	if next <= unicode.MaxRune {
		rest = append(rest, next, unicode.MaxRune)
	}
	return rest
}
