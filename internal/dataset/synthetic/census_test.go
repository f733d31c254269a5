package synthetic_test

import (
	"strings"
	"testing"

	"github.com/spotcheck-dev/spotcheck/internal/dataset/synthetic"
)

func TestASeedFixesTheRows(t *testing.T) {
	census := func(seed uint64) string {
		var csv strings.Builder
		if err := synthetic.Census(&csv, 100, seed); err != nil {
			t.Fatal(err)
		}
		return csv.String()
	}
	if one := census(1); one != census(1) || one == census(2) || strings.Count(one, "\n") != 101 || strings.Count(one, ",") != 101*6 {
		t.Errorf("seed 1 gives\n%s", one)
	}
}
