package diff_test

import (
	"errors"
	"fmt"
	"strings"
	"testing"

	"github.com/spotcheck-dev/spotcheck/internal/dataset/diff"
	"github.com/spotcheck-dev/spotcheck/internal/dataset/internal/fixture"
)

const start = "k,v\n1,a\n2,b\n3,c\n"

func TestOnlyWhatChangedIsRecorded(t *testing.T) {
	keyed := []string{"k"}
	for name, c := range map[string]struct {
		key       []string
		file, csv string
		// want has the snapshot's number, its new rows with their ids, and its deaths.
		want string
	}{
		"rows at the end":       {nil, "a.csv", start + "3,c\n4,d\n", "2 [[3 c 4] [4 d 5]] []"},
		"a new file":            {nil, "0.csv", "v,k\nd,4\n", "2 [[4 d 4]] []"},
		"the same rows":         {nil, "a.csv", start, "1 [] []"},
		"an update":             {keyed, "a.csv", "k,v\n1,a\n2,x\n3,c\n", "2 [[2 x 4]] [{2 2}]"},
		"a deletion":            {keyed, "a.csv", "k,v\n2,b\n", "2 [] [{1 2} {3 2}]"},
		"rows in another order": {keyed, "a.csv", "k,v\n3,c\n1,a\n2,b\n", "1 [] []"},
	} {
		l := fixture.NewLive(t, start, c.key...)
		v := l.Change(c.file, c.csv)
		table := &v.Tables[0]
		if got := fmt.Sprintf("%d %s %v", v.Snapshot.Number, fixture.Text(t, l.RowsAfter(t.Context(), table, 3)), table.Deaths()); got != c.want {
			t.Errorf("%s: got %s, want %s", name, got, c.want)
		}
	}
}

func TestAChangeThatCannotBeMadeInPlaceRecordsNothing(t *testing.T) {
	for want, c := range map[string]struct {
		key       []string
		file, csv string
		rewrite   bool
	}{
		"the rows that are left make it integer":            {nil, "a.csv", "k,v\n1,7\n", true},
		`"k" was integer`:                                   {nil, "b.csv", "k,v\n4.5,d\n", true},
		"too long for an index":                             {[]string{"v"}, "b.csv", "k,v\n4," + strings.Repeat("d", 700) + "\n", true},
		`row 2 of a.csv and row 1 of b.csv both have ["2"]`: {[]string{"k"}, "b.csv", "k,v\n2,x\n", false},
		"it is NULL in row 4 of a.csv":                      {[]string{"k"}, "a.csv", start + ",d\n", false},
	} {
		l := fixture.NewLive(t, start, c.key...)
		err := l.TryChange(c.file, c.csv)
		if err == nil || !strings.Contains(err.Error(), want) || errors.As(err, new(*diff.Rewrite)) != c.rewrite {
			t.Errorf("got %T %v, want %q", err, err, want)
		}
		if newest, err := l.Newest(t.Context()); err != nil || newest.Snapshot.Number != 1 {
			t.Errorf("%s: a snapshot was recorded, or %v", want, err)
		}
	}
}
