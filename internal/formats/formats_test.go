package formats_test

import (
	"fmt"
	"os"
	"reflect"
	"testing"

	"github.com/spotcheck-dev/spotcheck/internal/formats"
	"github.com/spotcheck-dev/spotcheck/internal/sql/value"
	"github.com/spotcheck-dev/spotcheck/internal/storage/record"
)

func TestEveryFormatIsPinnedAndNoOtherIsRead(t *testing.T) {
	for f := formats.Original - 1; f <= formats.Current+1; f++ {
		_, unpinned := os.Stat(fmt.Sprint("../../test/formats/testdata/format", f))
		if (f.Check() == nil) != (unpinned == nil) {
			t.Errorf("format %d: reading it gives %v, and its pinned data %v", f, f.Check(), unpinned)
		}
	}
}

func TestAnAnswerGetsOnlyTheAddressThatItCameFrom(t *testing.T) {
	for want, a := range map[string]record.Answer{"now": {Login: "same"}, "": {Login: "other"}, "then": {Login: "same", Address: "then"}} {
		if got := formats.AnswerWithAddress(a, "same", "now").Address; got != want {
			t.Errorf("%+v got the address %q", a, got)
		}
	}
}

func TestDistinctDrawsKeepsEachRowOnceAndEveryID(t *testing.T) {
	repeated, want := make(value.Columns, 2), make(value.Columns, 2)
	for _, id := range []int64{3, 1, 3, 2, 1} {
		repeated.Add(value.Row{value.Int(10 * id), value.Int(id)})
	}
	want[1] = repeated[1]
	for _, cell := range []int64{30, 10, 20} {
		want[0] = value.Int(cell).Append(want[0])
	}
	if got, err := formats.DistinctDraws(repeated, 5); err != nil || !reflect.DeepEqual(got, want) {
		t.Errorf("got %q, %v", got, err)
	}
}
