package publish_test

import (
	"bytes"
	"cmp"
	"compress/gzip"
	"context"
	"errors"
	"fmt"
	"maps"
	"math/rand/v2"
	"os"
	"slices"
	"strings"
	"testing"
	"testing/fstest"
	"time"

	"github.com/spotcheck-dev/spotcheck/internal/dataset/manifest"
	"github.com/spotcheck-dev/spotcheck/internal/dataset/source"
	"github.com/spotcheck-dev/spotcheck/internal/provider"
	"github.com/spotcheck-dev/spotcheck/internal/sql/value"
	"github.com/spotcheck-dev/spotcheck/test/servers"
)

func gzipped(text string) string {
	var zipped bytes.Buffer
	w := gzip.NewWriter(&zipped)
	_, _ = w.Write([]byte(text))
	_ = w.Close()
	return zipped.String()
}

func TestEachKindOfChangeIsFollowed(t *testing.T) {
	const start = "k,v\n1,a\n2,b\n"
	keyed := []string{"k"}
	for name, c := range map[string]struct {
		key           []string
		before, after []string
		want          string
		// afresh is part of the reason for a new version, if one is expected. same says that no new snapshot is expected.
		afresh string
		same   bool
	}{
		"a new file":                    {after: []string{"0.csv", "v,k\nc,3\n"}, want: "1 a;2 b;3 c"},
		"rows at the end":               {after: []string{"a.csv", start + "3,c\n"}, want: "1 a;2 b;3 c"},
		"a repeated row":                {after: []string{"a.csv", start + "2,b\n"}, want: "1 a;2 b;2 b"},
		"rows after no last line break": {before: []string{"a.csv", "k,v\n1,a"}, after: []string{"a.csv", start}, want: "1 a;2 b"},
		"rows after other line breaks":  {after: []string{"a.csv", "k,v\r\n1,a\r\n2,b\r\n3,c\r\n"}, want: "1 a;2 b;3 c"},
		"rows after a row of NULLs": {before: []string{"a.csv", start + ",\n"}, after: []string{"a.csv", start + ",\n3,c\n"},
			want: "1 a;2 b;3 c;NULL NULL"},
		"rows in a gzipped file": {before: []string{"a.csv", gzipped(start)},
			after: []string{"a.csv", gzipped(start) + gzipped("3,c\n")}, want: "1 a;2 b;3 c"},
		"lines of JSON": {before: []string{"a.csv", `{"k":1,"v":"a"}` + "\n"},
			after: []string{"a.csv", `{"k":1,"v":"a"}` + "\n" + `{"k":2}` + "\n"}, want: "1 a;2 NULL"},
		"the first rows":             {before: []string{"a.csv", "k,v\n"}, after: []string{"a.csv", "k,v\nx,y\n"}, want: "x y"},
		"digits in a column of text": {after: []string{"b.csv", "k,v\n3,007\n"}, want: "1 a;2 b;3 007"},
		"dates in the order shown first": {before: []string{"a.csv", "k,v\n1,13/01/2024\n"}, after: []string{"b.csv", "k,v\n2,02/03/2024\n"},
			want: "1 2024-01-13;2 2024-03-02"},
		"a file that is only touched": {after: []string{"a.csv", start}, want: "1 a;2 b", same: true},
		"an empty file":               {after: []string{"b.csv", ""}, want: "1 a;2 b", same: true},

		"a changed row": {after: []string{"a.csv", "k,v\n1,x\n2,b\n3,c\n"}, want: "1 x;2 b;3 c"},
		"a removed row": {after: []string{"a.csv", "k,v\n1,a\n"}, want: "1 a"},
		"one of two equal rows": {before: []string{"a.csv", start + "2,b\n2,b\n"}, after: []string{"a.csv", start + "2,b\n"},
			want: "1 a;2 b;2 b"},
		"equal rows in two files":  {before: []string{"b.csv", start}, after: []string{"b.csv", "k,v\n2,b\n"}, want: "1 a;2 b;2 b"},
		"a last line that was cut": {before: []string{"a.csv", "k,v\n1,a"}, after: []string{"a.csv", "k,v\n1,ab\n"}, want: "1 ab"},
		"a removed file":           {after: []string{"a.csv", removed, "b.csv", "k,v\n3,c\n"}, want: "3 c"},
		"the last text among numbers": {key: keyed, before: []string{"a.csv", "k,v\n1,10\n2,007\n"}, after: []string{"a.csv", "k,v\n1,10\n2,9\n"},
			want: "1 10;2 9", afresh: "make it integer"},
		"a value of another type": {after: []string{"b.csv", "k,v\n2.5,c\n"}, want: "1.0 a;2.0 b;2.5 c", afresh: `"k" was integer`},
		"a code among numbers":    {after: []string{"b.csv", "k,v\n007,c\n"}, want: "007 c;1 a;2 b", afresh: "make it text"},
		"a new column":            {key: keyed, after: []string{"a.csv", "k,v,w\n1,a,x\n"}, want: "1 a x", afresh: "new column"},
		"a key too long to index": {key: []string{"v"}, after: []string{"b.csv", "k,v\n3," + strings.Repeat("c", 700) + "\n"},
			want: "1 a;2 b;3 " + strings.Repeat("c", 700), afresh: "index"},
		"an update":                 {key: keyed, after: []string{"a.csv", "k,v\n2,x\n1,a\n"}, want: "1 a;2 x"},
		"a deletion":                {key: keyed, after: []string{"a.csv", "k,v\n2,b\n"}, want: "2 b"},
		"the deletion of every row": {key: keyed, after: []string{"a.csv", "k,v\n"}, want: ""},
		"keyed rows at the end":     {key: keyed, after: []string{"a.csv", start + "3,c\n"}, want: "1 a;2 b;3 c"},
		"a file in place of one":    {key: keyed, after: []string{"a.csv", removed, "b.csv", "k,v\n2,b\n3,c\n"}, want: "2 b;3 c"},
		"rows in another order":     {key: keyed, after: []string{"a.csv", "k,v\n2,b\n1,a\n"}, want: "1 a;2 b", same: true},
	} {
		t.Run(name, func(t *testing.T) {
			r := newRig(t, c.key, "acme")
			r.write(append([]string{"a.csv", start}, c.before...)...)
			first := r.sync()
			had := r.rows(first, "acme")
			r.write(c.after...)
			next := r.sync()
			if got := r.rows(next, "acme"); got != c.want {
				t.Errorf("it has %q, want %q", got, c.want)
			}
			if got := r.rows(first, "acme"); got != had {
				t.Errorf("the first snapshot had %q, and now has %q", had, got)
			}
			r.readBack(first, "acme")
			r.readBack(next, "acme")
			if (next.Version != first.Version) != (c.afresh != "") || !strings.Contains(next.Live.Reason, c.afresh) {
				t.Errorf("version %s became %s, because %q", first.Version, next.Version, next.Live.Reason)
			}
			if grew := next.Snapshot.Number - first.Snapshot.Number; (grew == 0) != c.same || grew > 1 {
				t.Errorf("the snapshot grew by %d", grew)
			}
		})
	}
}

func TestAFaultInTheSourceIsReportedAndLeavesTheSnapshotInService(t *testing.T) {
	const start = "k,v\n1,a\n2,b\n"
	for want, files := range map[string][]string{
		`row 2 of a.csv and row 1 of b.csv both have ["2"]`: {"b.csv", "k,v\n2,x\n"},
		`row 1 of a.csv and row 3 of a.csv both have ["1"]`: {"a.csv", start + "1,a\n"},
		`row 1 of b.csv and row 2 of b.csv both have ["7"]`: {"b.csv", "k,v\n7,x\n7,y\n"},
		"it is NULL in row 4 of a.csv":                      {"a.csv", start + "3,c\n,d\n"},
		"a.csv, line 4: it has 3 fields":                    {"a.csv", start + "3,c,d\n"},
	} {
		r := newRig(t, []string{"k"}, "acme")
		r.write("a.csv", start)
		first := r.sync()
		r.write(files...)
		for range 2 {
			s := r.follower.Sync(t.Context())
			if !errors.As(s.Failure, new(*source.Error)) || !strings.Contains(s.Failure.Error(), want) || s.Version.View() != first.View() {
				t.Errorf("want %q, got %v", want, s.Failure)
			}
		}
		r.write("a.csv", start, "b.csv", "k,v\n9,z\n")
		if fixed := r.sync(); fixed.Version != first.Version || r.rows(fixed, "acme") != "1 a;2 b;9 z" {
			t.Errorf("after %q it has %q", want, r.rows(fixed, "acme"))
		}
	}
}

// Rows are added, changed, removed and moved between files, while one provider comes and goes and the follower restarts.
func TestEverySnapshotStaysWhatTheSourceWas(t *testing.T) {
	r, rng := newRig(t, []string{"k"}, "steady", "flaky"), rand.New(rand.NewPCG(3, 4))
	type row struct{ file, v int }
	rows, wanted := map[int]row{0: {}}, map[*manifest.Version]string{}
	for range 60 {
		for range 1 + rng.IntN(3) {
			if k := 1 + rng.IntN(30); rng.IntN(4) == 0 {
				delete(rows, k)
			} else {
				rows[k] = row{rng.IntN(4), rng.IntN(3)}
			}
		}
		var lines []string
		contents := map[string]string{}
		for _, k := range slices.Sorted(maps.Keys(rows)) {
			name := fmt.Sprint(rows[k].file, ".csv")
			contents[name] = cmp.Or(contents[name], "k,v\n") + fmt.Sprintf("%d,%d\n", k, rows[k].v)
			lines = append(lines, fmt.Sprint(k, " ", rows[k].v))
		}
		maps.DeleteFunc(r.files, func(name string, _ *fstest.MapFile) bool { return contents[name] == "" })
		for name, content := range contents {
			if old := r.files[name]; old == nil || string(old.Data) != content {
				r.write(name, content)
			}
		}
		if r.down["flaky"] = len(wanted) > 0 && rng.IntN(3) > 0; rng.IntN(5) == 0 {
			r.restart()
		}
		slices.Sort(lines)
		wanted[r.follower.Sync(t.Context()).Version] = strings.Join(lines, ";")
	}
	r.down["flaky"] = false
	last := r.sync()
	for v, want := range wanted {
		for name := range r.links {
			r.readBack(v, name)
			if got := r.rows(v, name); got != want || v.Version != last.Version {
				t.Errorf("snapshot %d of %s at %s has %q, want %q", v.Snapshot.Number, v.Version, name, got, want)
			}
		}
	}
	if left := r.stored("*/backlog/*"); len(left) > 0 {
		t.Errorf("rows that every provider has are still kept: %v", left)
	}
}

func TestATableWithManyDeadRowsIsPublishedAfresh(t *testing.T) {
	table := func(changed int) string {
		var csv strings.Builder
		csv.WriteString("k,v\n")
		for k := range 20_000 {
			fmt.Fprintf(&csv, "%d,%t\n", k, k < changed)
		}
		return csv.String()
	}
	r := newRig(t, []string{"k"}, "acme")
	r.write("a.csv", table(0))
	first := r.sync()
	r.write("a.csv", table(8000))
	if next := r.sync(); next.Version != first.Version || next.Tables[0].Alive() != 20_000 {
		t.Errorf("a few dead rows made version %s, of %d rows", next.Version, next.Tables[0].Alive())
	}
	r.write("a.csv", table(9000))
	if next := r.sync(); next.Tables[0].Rows != 20_000 || next.Snapshot.Number != 3 || !strings.Contains(next.Live.Reason, "9000 of") {
		t.Errorf("snapshot %d has %d ids, because %q", next.Snapshot.Number, next.Tables[0].Rows, next.Live.Reason)
	}
}

// A provider that is ahead of a restored store must keep what it has, in case a later backup is restored after all.
func TestARestoredStoreNeverRewritesWhatAProviderHolds(t *testing.T) {
	for name, lost := range map[string]string{"rows": "k,v\n1,a\n2,b\n3,c\n", "deaths": "k,v\n1,a\n"} {
		r, backup := newRig(t, []string{"k"}, "acme"), t.TempDir()
		r.write("a.csv", "k,v\n1,a\n2,b\n")
		r.sync()
		servers.Must(t, os.CopyFS(backup, os.DirFS(r.folder)))
		r.write("a.csv", lost)
		forgotten := r.sync()

		servers.Must(t, errors.Join(os.RemoveAll(r.folder), os.CopyFS(r.folder, os.DirFS(backup))))
		r.spec.Served = forgotten.Snapshot.Number
		r.restart()
		r.write("a.csv", "k,v\n2,b\n4,d\n")
		next := r.sync()
		if r.rows(next, "acme") != "2 b;4 d" || !strings.Contains(next.Live.Reason, "restore") {
			t.Errorf("after losing %s it has %q, because %q", name, r.rows(next, "acme"), next.Live.Reason)
		}
		r.readBack(forgotten, "acme")
	}
}

func TestAProviderThatIsRestoredIsCaughtUp(t *testing.T) {
	states := []string{"k,v\n1,a\n2,b\n3,c\n", "k,v\n1,x\n2,b\n3,c\n", "k,v\n1,x\n2,b\n", "k,v\n2,b\n", "k,v\n2,b\n4,d\n"}
	for _, retention := range []time.Duration{time.Hour, 0} {
		for restoredTo := range 3 {
			r := newRig(t, []string{"k"}, "acme")
			r.retention = retention
			r.restart()
			var snapshots []*manifest.Version
			for _, content := range states[:4] {
				r.write("a.csv", content)
				snapshots = append(snapshots, r.sync())
			}
			// No query notices, so the next change must not go on top of the gap.
			backup, link := snapshots[restoredTo], r.links["acme"]
			servers.Must(t, link.Copy(r.logs, backup).Load(t.Context(), &backup.Tables[0],
				value.Rows(r.signedRows(backup, "acme")), func(int64) {}))
			r.write("a.csv", states[4])
			r.follower.Sync(t.Context())
			last := r.sync()
			r.readBack(last, "acme")
			if isNew := last.Version != backup.Version; r.rows(last, "acme") != "2 b;4 d" || isNew != (retention == 0 && restoredTo == 0) {
				t.Errorf("from snapshot %d, with changes kept for %s: %q, because %q", restoredTo+1, retention, r.rows(last, "acme"), last.Live.Reason)
			}
		}
	}
}

func TestANewProviderGetsEverySnapshotFromAnother(t *testing.T) {
	r := newRig(t, []string{"k"}, "first", "second")
	r.spec.Providers = []string{"first"}
	r.restart()
	r.write("a.csv", "k,v\n1,a\n2,b\n")
	old := r.sync()
	r.write("a.csv", "k,v\n1,x\n")
	r.sync()
	r.spec.Providers = []string{"first", "second"}
	r.restart()
	if now := r.sync(); now.Version != old.Version || r.rows(now, "second") != "1 x" || r.rows(old, "second") != "1 a;2 b" {
		t.Errorf("it has %q, and had %q", r.rows(now, "second"), r.rows(old, "second"))
	}
}

// wholeTablesOnly is a provider from before the protocol had changes.
type wholeTablesOnly struct{ provider.Provider }

func (wholeTablesOnly) Apply(context.Context, provider.Table, provider.Change) error {
	return provider.ErrCannotChange
}

func TestAProviderThatTakesOnlyWholeTablesGetsNewVersions(t *testing.T) {
	r := newRig(t, nil, "acme")
	r.links["acme"].Provider = wholeTablesOnly{r.links["acme"].Provider}
	r.write("a.csv", "k\n1\n")
	r.sync()
	r.write("b.csv", "k\n2\n")
	if next := r.sync(); r.rows(next, "acme") != "1;2" || next.Live.Reason != "table t: acme takes only whole tables" {
		t.Errorf("it has %q, because %q", r.rows(next, "acme"), next.Live.Reason)
	}
}
