package collation

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"

	"golang.org/x/text/unicode/norm"

	"github.com/spotcheck-dev/spotcheck/internal/sql/value"
)

// Sorter has the source sort some texts. It returns the rank of each, which is the same for texts that are equal there.
type Sorter func(texts []string) ([]int, error)

// ErrUnlearnable means that the source does not sort as any Order does, as when it reads digits as numbers.
var ErrUnlearnable = errors.New("its order is not one of letters, accents and case")

// Alphabet returns the letters to learn for a dataset that has the given ones: those, their other cases, and the ones that any query may
// bring.
func Alphabet(letters value.Letters) value.Letters {
	letters = letters.With(value.LettersBetween(1, unicode.MaxASCII)).With(value.LettersBetween('\u00a0', 'ÿ')).With("–’€")
	full, others := &Collation{Casing: Full}, "ıİς"
	for _, r := range letters {
		others += full.Lower(r) + full.Upper(r) + Unicode.Lower(r) + Unicode.Upper(r)
		if parts := norm.NFKD.String(string(r)); parts != norm.NFD.String(string(r)) { // ¼ sorts as 1⁄4
			others += parts
		}
	}
	return value.Letters(strings.TrimPrefix(string(letters.With(value.LettersOf(others))), "\x00"))
}

// Learn sets the collation's order, for texts of some letters, which come from Alphabet. If the source does not sort the trials in the
// order that was found, the error is ErrUnlearnable, and the collation is left IsUnordered.
func (c *Collation) Learn(sort Sorter, letters value.Letters, trials []string) (err error) {
	// With no units, an order is that of the bytes.
	if err = (&Order{}).Test(sort, slices.Concat(trials, []string{"a "})); !errors.Is(err, ErrUnlearnable) {
		return err
	}
	if c.Order, err = learnOrder(sort, letters, trials); errors.Is(err, ErrUnlearnable) {
		c.Order, c.IsUnordered = nil, true
	}
	return err
}

func learnOrder(sort Sorter, letters value.Letters, trials []string) (*Order, error) {
	isWeight := func(r rune) bool { return r >= firstWeight && r < firstWeight+mostWeights }
	// Texts must not be taken for weights.
	letters = value.Letters(strings.Join(strings.FieldsFunc(string(letters), isWeight), ""))
	l := &learner{sort: sort, order: &Order{Units: map[string]Weights{}}}
	units, ignorable := l.splitIgnorable(strings.Split(string(letters), ""))
	if len(units) < 2 || len(units) > mostWeights/2 {
		return nil, cmp.Or(l.err, ErrUnlearnable)
	}
	l.lo, l.hi = units[0], units[len(units)-1]
	groups := l.groupByLetter(append(units, l.sequences(units, ignorable)...))
	unspelt := l.spellOut(groups)
	l.weighGroups(groups)
	for _, unit := range unspelt { // it would sort wrongly before some letters, so a query that meets it is refused
		if utf8.RuneCountInString(unit) == 1 && first(unit) > unicode.MaxASCII {
			delete(l.order.Units, unit)
		}
	}
	l.weighIgnorable(ignorable)
	l.weighPunctuation(ignorable)
	l.ask("15a", "1.5a", "15", "1.5")
	l.order.Skips = l.less("1.5", "15") && l.less("15a", "1.5a")
	l.ask("a", "a ", "A", "á", "a\u0001", "\u0001a")
	l.order.Pads = l.rank["a"] == l.rank["a "] && !slices.Contains(ignorable, " ")
	l.order.IsBlind = len(slices.Compact(slices.Sorted(maps.Values(l.rank)))) < len(l.rank)
	if l.err != nil {
		return nil, l.err
	}
	return l.order, l.order.Test(sort, trials)
}

// learner asks its questions in batches. Each puts something after the units that it compares, to bring out one kind of difference.
type learner struct {
	sort  Sorter
	order *Order
	// lo and hi are the first and the last unit.
	lo, hi string
	// rank has the answers to the last batch. After an error they are all 0.
	rank map[string]int
	err  error
}

func (l *learner) ask(texts ...string) {
	l.rank = map[string]int{}
	if l.err != nil {
		return
	}
	var ranks []int
	if ranks, l.err = l.sort(texts); l.err == nil {
		for i, text := range texts {
			l.rank[text] = ranks[i]
		}
	}
}

func (l *learner) less(a, b string) bool { return l.rank[a] < l.rank[b] }

func (l *learner) sortBy(units []string, suffix string) {
	slices.SortStableFunc(units, func(a, b string) int { return l.rank[a+suffix] - l.rank[b+suffix] })
}

func withEach(units []string, suffixes ...string) (texts []string) {
	for _, unit := range units {
		for _, suffix := range suffixes {
			texts = append(texts, unit+suffix)
		}
	}
	return texts
}

// splitIgnorable sorts the units, and sets apart those that leave the order to whatever follows them.
func (l *learner) splitIgnorable(all []string) (units, ignorable []string) {
	l.ask(append(withEach(all, "0", "9"), "1")...)
	l.sortBy(all, "0")
	for _, unit := range all {
		if l.less(unit+"0", "1") && l.less("1", unit+"9") {
			ignorable = append(ignorable, unit)
		} else {
			units = append(units, unit)
		}
	}
	return units, ignorable
}

// sequences finds the runs of characters that must be weighed as one: a letter with its accent, or a pair that sorts apart from its
// first letter.
func (l *learner) sequences(units, ignorable []string) (found []string) {
	const mostAccented = 2000
	latin := slices.DeleteFunc(slices.Clone(units), func(u string) bool {
		return !unicode.IsLetter(first(u)) || len(u) > 1 && u != "ž" && u != "Ž"
	})
	l.ask(withEach(latin, append(slices.Clone(latin), l.lo, l.hi+l.hi)...)...)
	for _, pair := range withEach(latin, latin...) {
		if head := string(first(pair)); l.less(pair, head+l.lo) || l.less(head+l.hi+l.hi, pair) {
			found = append(found, pair)
		}
	}
	if slices.Contains(found, "zs") { // Hungarian has longer ones
		for unit := range strings.FieldsSeq("dzs ccs ddz ddzs ggy lly nny ssz tty zzs") {
			found = append(found, unit, strings.ToUpper(unit), strings.ToUpper(unit[:1])+unit[1:])
		}
	}
	accents := slices.DeleteFunc(slices.Clone(ignorable), func(u string) bool { return first(u) < 0x300 || first(u) > 0x36f })
	bases := slices.DeleteFunc(slices.Clone(units), func(u string) bool { return !strings.Contains("aceinosuyzACEINOSUYZ", u) })
	accented := withEach(bases, accents...)
	return append(found, accented[:min(len(accented), mostAccented)]...)
}

func first(unit string) rune { return []rune(unit)[0] }

// group is the units that differ only in accents and case, in order.
type group struct {
	units []string
	// spelling has the groups that it sorts as, if there are several, as for ß. Until spellOut it has only the first.
	spelling []*group
	weight   int
}

func (l *learner) groupByLetter(units []string) (groups []*group) {
	low, high, last := l.lo+l.lo, l.lo+l.hi, l.hi+l.hi
	l.ask(withEach(units, low, high, last)...)
	l.sortBy(units, low)
	var letter *group
	for i, unit := range units {
		if i > 0 && l.less(unit+low, units[i-1]+high) {
			groups[len(groups)-1].units = append(groups[len(groups)-1].units, unit)
			continue
		}
		g := &group{units: []string{unit}, weight: len(groups)}
		if letter != nil && l.less(unit+low, letter.units[0]+last) {
			g.spelling = []*group{letter}
		} else {
			letter = g
		}
		groups = append(groups, g)
	}
	return groups
}

func (g *group) spelt() (text string) {
	for _, letter := range g.spelling {
		text += letter.units[0]
	}
	return text
}

// spellOut finds the other letters of each group that sorts as several, one letter in each round. If they are not among the units,
// the group stays a letter of its own, and its units are returned.
func (l *learner) spellOut(groups []*group) (unspelt []string) {
	const mostRounds, mostLetters = 3, 400
	low, high := l.lo+l.lo, l.lo+l.hi
	letters := slices.DeleteFunc(slices.Clone(groups), func(g *group) bool { return g.spelling != nil })
	letters = letters[:min(len(letters), mostLetters)]
	open := slices.DeleteFunc(slices.Clone(groups), func(g *group) bool { return g.spelling == nil })
	for round := 0; round < mostRounds && len(open) > 0; round++ {
		var texts []string
		for _, g := range open {
			texts = append(texts, g.units[0]+low, g.units[0]+high)
			for _, next := range letters {
				texts = append(texts, withEach([]string{g.spelt() + next.units[0]}, low, high)...)
			}
		}
		l.ask(texts...)
		open = slices.DeleteFunc(open, func(g *group) bool {
			prefix, next := g.spelt(), letters[0]
			for _, letter := range letters {
				if l.less(prefix+letter.units[0]+low, g.units[0]+high) {
					next = letter
				}
			}
			g.spelling = append(g.spelling, next)
			return l.less(g.units[0]+low, g.spelt()+high)
		})
	}
	for _, g := range open {
		g.spelling, unspelt = nil, append(unspelt, g.units...)
	}
	return unspelt
}

// accent is for making two texts that differ only in an accent.
const accent = "\u0301"

// weighGroups ranks the units within each group. Of two neighbours, the second has another accent if even a later accent cannot bring it
// before the first, and likewise for case.
func (l *learner) weighGroups(groups []*group) {
	var all []string
	for _, g := range groups {
		if g.spelling != nil {
			g.units = slices.Insert(g.units, 0, g.spelt())
		}
		all = append(all, g.units...)
	}
	// Digits keep the unit and the accent from joining a letter. The accent comes last, where it makes glibc skip nothing.
	const plain, accented, capital = "0z0", "0z0" + accent, "0Z0"
	l.ask(append(withEach(all, plain, accented, capital), plain, capital)...)
	early, late := plain, capital
	if l.less(late, early) {
		early, late = late, early
	}
	for _, g := range groups {
		accents, cases := 0, 0
		for i, unit := range g.units {
			switch before := g.units[max(0, i-1)]; {
			case l.rank[unit+plain] == l.rank[before+plain], l.less(unit+early, before+late):
			case l.less(unit+plain, before+accented):
				cases++
			default:
				accents, cases = accents+1, 0
			}
			if i > 0 || g.spelling == nil {
				l.order.Units[unit] = g.weights(accents, cases)
			}
		}
	}
}

// afterAccents is above the rank of any accent.
const afterAccents = 200

func (g *group) weights(accents, cases int) Weights {
	if g.spelling == nil {
		return Weights{{g.weight}, {accents}, {2 * cases}}
	}
	// It differs from its plain spelling by more than any accent does, or else by less than a capital does.
	w := Weights{nil, make([]int, len(g.spelling)), make([]int, len(g.spelling))}
	for _, letter := range g.spelling {
		w[0] = append(w[0], letter.weight)
	}
	if w[2][0] = max(0, 2*cases-1); accents > 0 {
		w[1][0] = afterAccents + accents
	}
	return w
}

// weighIgnorable gives a weight to each accent that stands alone. The other units that are ignored as letters get none.
func (l *learner) weighIgnorable(units []string) {
	// An accent would join a letter. Anything else goes between letters, since glibc takes it for an accent between digits.
	around := func(unit string) string {
		if unicode.IsMark(first(unit)) {
			return "0"
		}
		return "b"
	}
	between := func(unit, last string) string { return around(unit) + unit + around(unit) + last }
	texts := []string{"00z", "00Z", "bbz", "bbZ"}
	for _, unit := range units {
		texts = append(texts, between(unit, "z"), between(unit, "Z"))
	}
	l.ask(texts...)
	for i, unit := range units {
		var w Weights
		plain := around(unit) + around(unit)
		if least := min(l.rank[between(unit, "z")], l.rank[between(unit, "Z")]); least > max(l.rank[plain+"z"], l.rank[plain+"Z"]) {
			w[1] = []int{2*afterAccents + i}
		}
		l.order.Units[unit] = w
	}
}

// weighPunctuation adds the last level, if what is otherwise ignored comes before any letter, whatever its bytes.
func (l *learner) weighPunctuation(ignorable []string) {
	marks := slices.DeleteFunc(slices.Clone(ignorable), func(unit string) bool { return len(l.order.Units[unit][1]) > 0 })
	if l.ask(append(withEach(marks, "B"), "B")...); !slices.Contains(marks, "_") || !l.less("_B", "B") {
		return
	}
	l.sortBy(marks, "B")
	for unit, w := range l.order.Units {
		w[levels-1] = slices.Repeat([]int{len(marks)}, len(w[0]))
		if at := slices.Index(marks, unit); at >= 0 {
			w[levels-1] = []int{at}
		}
		l.order.Units[unit] = w
	}
}

// Test fails with ErrUnlearnable unless the source sorts the texts as o does.
func (o *Order) Test(sort Sorter, texts []string) error {
	texts = slices.DeleteFunc(slices.Clone(texts), func(text string) bool {
		_, unknown := o.Unknown(value.Letters(text))
		return unknown && o.Units != nil
	})
	ranks, err := sort(texts)
	if err != nil {
		return err
	}
	keys, positions := make([]string, len(texts)), make([]int, len(texts))
	keyOf := o.keys(o.Levels(value.AnyLetters))
	for i, text := range texts {
		keys[i], positions[i] = keyOf(text), i
	}
	slices.SortFunc(positions, func(a, b int) int { return ranks[a] - ranks[b] })
	for i := 1; i < len(positions); i++ {
		if a, b := positions[i-1], positions[i]; strings.Compare(keys[a], keys[b]) != cmp.Compare(ranks[a], ranks[b]) {
			return fmt.Errorf("%w, as %q and %q show", ErrUnlearnable, texts[a], texts[b])
		}
	}
	return nil
}

// Trials returns texts on which to test an order: some of the data's own, each also in other cases, and runs of digits and marks.
func Trials(values []string) []string {
	const longest = 40
	trials := strings.Split("1,2,10,9,a2,a10,a b,ab,a-b,a c,a_b,a.b,1.5a,15a,15 a,A,a,B,b,"+
		"cote,coté,côte,côté,Ee,ée,eé,éa,eá,,aa,ch,ci,h,i,z,ä,å,ö", ",")
	for _, v := range values {
		runes := []rune(v)
		v = string(runes[:min(len(runes), longest)])
		trials = append(trials, v, strings.ToLower(v), strings.ToUpper(v))
	}
	slices.Sort(trials)
	return slices.Compact(trials)
}
