package collation

import (
	"maps"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/spotcheck-dev/spotcheck/internal/sql/value"
)

// Order compares texts first by their letters, then by their accents, then by their case, and then by their punctuation.
type Order struct {
	// Units has the weights of each character, and of each sequence that sorts as one, such as Czech ch.
	Units map[string]Weights `json:"units"`
	// IsBlind says that texts with the same weights are equal. Otherwise their bytes decide.
	IsBlind bool `json:"blind,omitempty"`
	// Pads says that spaces at the end do not count.
	Pads bool `json:"pads,omitempty"`
	// Skips says that, in comparing accents, a letter hides the character two before it if neither that nor the next is a letter.
	// glibc does so, which puts 15a before 1.5a.
	Skips bool `json:"skips,omitempty"`
}

// Weights are a unit's at each level. It has none at a level that ignores it, and several if it sorts as several letters, as ß does.
type Weights [levels][]int

// levels are letters, accents, case and punctuation. Only an order that ignores punctuation at first, as glibc's does, has the last.
const levels = 4

// Weights are written as characters of the private use area, which texts seldom have.
const (
	firstWeight = 0xe000
	mostWeights = 0x1900
)

const accentLevel = 1

// Level is one part of a sort key.
type Level struct {
	Table
	// Skips says that the table is for the text without the characters that Order.Skips hides.
	Skips bool
}

// Table is replacements, to be made in order. No replacement holds anything that the table replaces.
type Table []Pair

// Pair is one replacement.
type Pair struct{ From, To string }

// Apply makes the replacements.
func (t Table) Apply(text string) string { return t.replacer()(text) }

func (t Table) replacer() func(string) string {
	var longer Table
	var singles []string
	for _, p := range t {
		if utf8.RuneCountInString(p.From) == 1 {
			singles = append(singles, p.From, p.To)
		} else {
			longer = append(longer, p)
		}
	}
	replaceSingles := strings.NewReplacer(singles...).Replace
	return func(text string) string {
		for _, p := range longer {
			text = strings.ReplaceAll(text, p.From, p.To)
		}
		return replaceSingles(text)
	}
}

// Unknown returns a letter that has no weights, if there is one.
func (o *Order) Unknown(letters value.Letters) (letter rune, found bool) {
	for _, r := range letters {
		if _, known := o.Units[string(r)]; !known {
			return r, true
		}
	}
	return 0, false
}

// Levels returns the levels that can tell texts of the given letters apart. It returns none if their bytes are in the right order.
func (o *Order) Levels(letters value.Letters) (found []Level) {
	units := slices.DeleteFunc(slices.Sorted(maps.Keys(o.Units)), func(unit string) bool {
		return strings.ContainsFunc(unit, func(r rune) bool { return !letters.MayHave(r) })
	})
	if o.followsBytes(units) {
		return nil
	}
	slices.SortStableFunc(units, func(a, b string) int { return utf8.RuneCountInString(b) - utf8.RuneCountInString(a) })
	for level := range levels {
		skips := level == accentLevel && o.skipsAny(units)
		if level == 0 || skips || o.differAt(level, units) {
			found = append(found, Level{o.table(level, units), skips})
		}
	}
	return found
}

// IsLetter reports whether a character sorts among the letters, and not with the digits and marks that come before them.
func (o *Order) IsLetter(r rune) bool {
	weights := o.Units[string(r)][0]
	return len(weights) > 0 && weights[0] >= o.Units["a"][0][0]
}

// skipsAny reports whether Skips can change the order of texts of some units.
func (o *Order) skipsAny(units []string) bool {
	isLetter := func(unit string) bool { return o.IsLetter(first(unit)) }
	return o.Skips && slices.ContainsFunc(units, isLetter) &&
		slices.ContainsFunc(units, func(unit string) bool { return len(o.Units[unit][0]) == 0 }) &&
		slices.ContainsFunc(units, func(unit string) bool { return !isLetter(unit) && len(o.Units[unit][accentLevel]) > 0 })
}

func (o *Order) withoutSkipped(text string) string {
	var kept strings.Builder
	runes := []rune(text)
	for i, r := range runes {
		if i+2 >= len(runes) || o.IsLetter(r) || o.IsLetter(runes[i+1]) || !o.IsLetter(runes[i+2]) {
			kept.WriteRune(r)
		}
	}
	return kept.String()
}

// Folding returns a table that gives one spelling to all the letters that are equal.
func (o *Order) Folding(letters value.Letters) (t Table) {
	first := map[string]rune{}
	for _, r := range letters {
		var key string
		for _, weights := range o.Units[string(r)] {
			key += written(weights) + Separator
		}
		if same, seen := first[key]; seen {
			t = append(t, Pair{string(r), string(same)})
		} else {
			first[key] = r
		}
	}
	return t
}

func (o *Order) followsBytes(units []string) bool {
	last := -1
	for _, unit := range units {
		primary := o.Units[unit][0]
		if len(primary) != 1 || primary[0] <= last || utf8.RuneCountInString(unit) > 1 {
			return false
		}
		last = primary[0]
	}
	return true
}

func (o *Order) differAt(level int, units []string) bool {
	if !slices.ContainsFunc(units, func(unit string) bool { return len(o.Units[unit][level]) > 0 }) {
		return false
	}
	byLetter := map[int]int{}
	for _, unit := range units {
		w := o.Units[unit]
		if len(w[level]) != len(w[0]) {
			return true
		}
		for i, letter := range w[0] {
			if other, seen := byLetter[letter]; seen && other != w[level][i] {
				return true
			}
			byLetter[letter] = w[level][i]
		}
	}
	return false
}

func (o *Order) table(level int, units []string) Table {
	t := make(Table, len(units))
	for i, unit := range units {
		t[i] = Pair{unit, written(o.Units[unit][level])}
	}
	return t
}

func written(weights []int) string {
	runes := make([]rune, len(weights))
	for i, w := range weights {
		runes[i] = rune(firstWeight + w) //nolint:gosec // below mostWeights
	}
	return string(runes)
}

// Separator follows each level of a key. It is below every weight.
const Separator = "!"

// Key returns a text whose bytes sort as the text does. parts come from Levels.
func (o *Order) Key(parts []Level, text string) string { return o.keys(parts)(text) }

func (o *Order) keys(parts []Level) func(text string) string {
	weigh := make([]func(string) string, len(parts))
	for i, level := range parts {
		replace := level.replacer()
		if weigh[i] = replace; level.Skips {
			weigh[i] = func(text string) string { return replace(o.withoutSkipped(text)) }
		}
	}
	return func(text string) (key string) {
		if o.Pads {
			text = strings.TrimRight(text, " ")
		}
		for _, weights := range weigh {
			key += weights(text) + Separator
		}
		if !o.IsBlind || parts == nil {
			key += text
		}
		return key
	}
}
