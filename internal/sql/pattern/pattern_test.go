package pattern_test

import (
	"fmt"
	"math/rand/v2"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/spotcheck-dev/spotcheck/internal/sql/collation"
	"github.com/spotcheck-dev/spotcheck/internal/sql/pattern"
)

var alphabet = func() pattern.Alphabet {
	var letters []rune
	for r := range rune(128) {
		letters = append(letters, r)
	}
	c := &collation.Collation{Casing: collation.Simple}
	return pattern.Alphabet{Letters: append(letters, 'É', 'é', '\u212a'), Is: c.Is, Cases: c.Cases}
}()

func TestWhatIsNotPortableIsNamed(t *testing.T) {
	for written, want := range map[string]string{
		`\bword`: `\b`, `(a)\1`: `\1`, `a(?=b)`: "lookahead", `[a`: "missing closing ]", `a\`: "backslash", `a{256}`: "over 255",
		`[[.a.]]`: "collating", `[z-a]`: "range", `(a`: "missing closing )",
	} {
		if _, err := pattern.Parse(written, false, alphabet); !strings.Contains(fmt.Sprint(err), want) {
			t.Errorf("%s: got %v, want %q", written, err, want)
		}
	}
}

func TestMatchingFollowsPostgreSQL(t *testing.T) {
	for _, c := range []struct {
		written    string
		ignoreCase bool
		text       string
		want       bool
	}{
		{`a.b`, false, "a\nb", true}, {`a$`, false, "a\n", false}, {`\s`, false, "\v", true}, {`\w`, false, "é", true},
		{`k`, true, "K", true}, {`k`, true, "\u212a", false}, {`é`, true, "É", true}, {`[^a-c]`, true, "B", false},
		{`(?i)x`, false, "X", true}, {`[]a-]`, false, "-", true}, {`[^\s\S]`, false, "a", false}, {`[[:upper:]]`, true, "a", true},
		{pattern.FromSimilar(`a.%\_[%]`, '\\'), false, "a.xy_%", true}, {pattern.FromSimilar(`a.|b`, '\\'), false, "ab", false},
	} {
		p, err := pattern.Parse(c.written, c.ignoreCase, alphabet)
		if err != nil || regexp.MustCompile(p.String()).MatchString(c.text) != c.want {
			t.Errorf("%s on %q: want %v, got %v", c.written, c.text, c.want, err)
		}
	}
}

// Go's regexp can search in both ways: for the first match, and for the longest.
func TestAnAdmittedPatternHasOneExtent(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 2))
	pieces := strings.Fields(`a b c . [ab] [^a] a* b+ .* a? c? (a*) (b|c) (a|ab) (?:ab)? (?:ab)* (?:a|bc)+ ([^c]+) (.?) [bc]{1,2} $`)
	admitted, refusedRightly := 0, 0
	for range 3000 {
		written := ""
		for range 1 + rng.IntN(4) {
			written += pieces[rng.IntN(len(pieces))]
		}
		p, err := pattern.Parse(written, false, alphabet)
		if err != nil {
			t.Fatal(written, err)
		}
		first, longest, differs := regexp.MustCompile(p.String()), regexp.MustCompile(p.String()), ""
		longest.Longest()
		for range 40 {
			text := ""
			for range rng.IntN(7) {
				text += string("abc"[rng.IntN(3)])
			}
			if !slices.Equal(first.FindStringSubmatchIndex(text), longest.FindStringSubmatchIndex(text)) {
				differs = text
			}
		}
		switch isAdmitted := p.RequireOneExtent() == nil; {
		case isAdmitted && differs != "":
			t.Errorf("%s is admitted, but has two extents in %q", written, differs)
		case isAdmitted:
			admitted++
		case differs != "":
			refusedRightly++
		}
	}
	if admitted < 1500 || refusedRightly < 50 {
		t.Errorf("%d patterns were admitted, and %d were seen to have two extents", admitted, refusedRightly)
	}
}

func FuzzParse(f *testing.F) {
	f.Add(`^https?://(?:www\.)?([^/]+)/.*$`, true)
	f.Fuzz(func(t *testing.T, written string, ignoreCase bool) {
		if p, err := pattern.Parse(written, ignoreCase, alphabet); err == nil {
			_ = p.RequireOneExtent() // it must only not panic
			if _, err := regexp.Compile(p.String()); err != nil {
				t.Errorf("%q is written as %q: %v", written, p, err)
			}
		}
	})
}
