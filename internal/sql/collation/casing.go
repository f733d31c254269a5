package collation

import (
	"slices"
	"strings"

	"github.com/spotcheck-dev/spotcheck/internal/sql/value"
)

// Letter is what a source makes of one character, written here as x.
type Letter struct {
	Rune         rune
	Lower, Upper string
	// Classes are those of the package's Classes that it is in.
	Classes []string
	// These are initcap of xa, of axb and of axxb.
	Leading, Between, TwiceBetween string
}

// LearnCasing sets what the collation knows of letters. They must include those of Alphabet.
func (c *Collation) LearnCasing(letters []Letter) {
	upper := func(r rune) string {
		return letters[max(0, slices.IndexFunc(letters, func(l Letter) bool { return l.Rune == r }))].Upper
	}
	switch c.Turkish = upper('i') == "İ"; {
	case upper('ß') == "SS":
		c.Casing, c.Words = Full, &Words{}
	case upper('é') == "É":
		c.Casing = Simple
	default:
		c.Casing = ASCII
	}
	for _, l := range letters {
		isAsExpected := func(class string) bool {
			return c.IsBlind() || c.Is(class, l.Rune) == slices.Contains(l.Classes, class)
		}
		if l.Lower != c.Lower(l.Rune) || l.Upper != c.Upper(l.Rune) || len(slices.DeleteFunc(slices.Clone(Classes), isAsExpected)) > 0 {
			c.Odd += value.Letters(l.Rune)
		}
		if c.Words != nil {
			c.Words.learn(l)
		}
	}
}

func (w *Words) learn(l Letter) {
	switch {
	case strings.HasSuffix(l.TwiceBetween, "b"):
		if w.Inside += value.Letters(l.Rune); strings.HasSuffix(l.Leading, "A") {
			w.Skipped += value.Letters(l.Rune)
		}
	case strings.HasSuffix(l.Between, "b"):
		w.Joining += value.Letters(l.Rune)
	}
}
