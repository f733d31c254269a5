package source_test

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"testing/fstest"
	"time"

	"github.com/spotcheck-dev/spotcheck/internal/dataset/source"
	"github.com/spotcheck-dev/spotcheck/internal/sql/value"
)

// describe formats the table that a glob makes as "files; columns: rows; notes", or gives the error.
func describe(t *testing.T, fsys fs.FS, pattern string, o source.Options) string {
	inputs, _, err := source.Files(fsys, pattern)
	if err != nil {
		return err.Error()
	}
	table, err := source.Guess(t.Context(), 1, o, inputs...)
	if err != nil {
		return err.Error()
	}
	rows, err := value.Collect(table.Rows)
	if errors.Is(err, source.ErrRetyped) {
		rows, err = value.Collect(table.Rows)
	}
	if err != nil {
		return err.Error()
	}
	var columns []string
	for _, c := range table.Columns {
		columns = append(columns, c.Name+" "+c.Type.String())
	}
	return fmt.Sprintf("%d files; %s: %v; %s", table.Files, strings.Join(columns, ", "), rows, strings.Join(table.Notes, "; "))
}

func folderOf(namesAndContents ...string) fstest.MapFS {
	fsys := fstest.MapFS{}
	for i := 0; i < len(namesAndContents); i += 2 {
		fsys[namesAndContents[i]] = &fstest.MapFile{Data: []byte(namesAndContents[i+1])}
	}
	return fsys
}

func TestEveryFileOfAnExportIsReadAndNothingElse(t *testing.T) {
	const one, two, three = "n\n1\n", "n\n2\n", "n\n3\n"
	for _, c := range []struct {
		pattern string
		files   []string
		want    string
	}{
		{"logs/**/*.csv", []string{"logs/a.csv", one, "logs/x/b.csv", two, "logs/x/y/c.csv", three}, "3 files; n integer: [[1] [2] [3]]"},
		{"logs/**", []string{"logs/a.csv", one, "logs/x/b.csv", two, "logs/_temporary/0/c.csv", three}, "2 files; n integer: [[1] [2]]"},
		{"out/*", []string{"out/part-0.csv", one, "out/_SUCCESS", "{}", "out/.part-0.csv.crc", "crc"}, "1 files; n integer: [[1]]"},
		{"out/*", []string{"out/_old.csv", one, "out/new.csv", two}, "2 files; n integer: [[1] [2]]"},
		{".in/*.csv", []string{".in/a.csv", one}, "[[1]]"},
		{"a[1].csv", []string{"a[1].csv", one, "a1.csv", two}, "[[1]]"},
		{"*", []string{"0.csv", "", "1.csv.gz", zipped(""), "2.parquet", "", "3.csv", "n\n", "4.csv", one}, "n integer: [[1]]"},
		{"*", []string{"0.csv", "", "1.csv", "\n"}, "0.csv: it is empty"},
		{"out/*", []string{"out/a.csv", one, "out/more/b.csv", two}, "out/more: it is not a file"},
		{"t/**", []string{"t/a.csv", one, "t/_delta_log/0.json", "{}"}, "a Delta table"},
		{"*/*/*.csv", []string{"day=2024-01-01/town=S%C3%A3o%20Paulo/p.csv", one, "day=2024-01-02/town=__HIVE_DEFAULT_PARTITION__/p.csv", two},
			"n integer, day date, town text: [[1 2024-01-01 São Paulo] [2 2024-01-02 NULL]]"},
		{"*/*.csv", []string{"n=1/p.csv", one}, "; n integer: [[1]]"},
		{"**/*.csv", []string{"day=1/p.csv", one, "p.csv", two}, `it lacks columns that day=1/p.csv has, such as "day"`},
		{"*", []string{"a.csv", "Town,N\nOslo,1\n", "b.csv", "n,TOWN\n2,Lima\n"}, "town text, n integer: [[Oslo 1] [Lima 2]]"},
	} {
		if got := describe(t, folderOf(c.files...), c.pattern, source.Options{}); !strings.Contains(got, c.want) {
			t.Errorf("%s over %q: got %s, want %s", c.pattern, c.files, got, c.want)
		}
	}
}

// unlistable cannot list one folder.
type unlistable struct {
	fstest.MapFS
	folder string
}

func (u unlistable) ReadDir(name string) ([]fs.DirEntry, error) {
	if name == u.folder {
		return nil, &fs.PathError{Op: "open", Path: name, Err: fs.ErrPermission}
	}
	return u.MapFS.ReadDir(name)
}

func TestAFolderThatCannotBeListedFailsTheWholeSource(t *testing.T) {
	fsys := unlistable{folderOf("a/1.csv", "n\n1\n", "b/2.csv", "n\n2\n"), "b"}
	for _, pattern := range []string{"*/*.csv", "**/*.csv"} {
		if got := describe(t, fsys, pattern, source.Options{}); got != "b: permission denied" {
			t.Errorf("%s: got %s", pattern, got)
		}
	}
}

func TestNoRowOrColumnIsLostOrMistaken(t *testing.T) {
	text := func(name string) []value.Column { return []value.Column{{Name: name, Type: value.Of(value.Text)}} }
	for _, c := range []struct {
		content string
		options source.Options
		want    string
	}{
		{content: "Oslo,17,2024-01-05\nLima,4,2024-01-06\nPune,9,2024-01-07\n", want: `line 1: "17" looks like a value`},
		{content: "Oslo,2024-01-05\nLima,2024-01-06\n", want: "set headerLine to 0"},
		{content: "Oslo,N/A,3\nLima,4,5\n", want: "set headerLine to 0"},
		{content: "Oslo,NO\nBergen,NO\n", want: `"NO" looks like a value`},
		{content: "Oslo,Norway\nLima,Peru\n", want: "line 1 was taken as the header"},
		{content: "Oslo,17\nLima,4\n", options: source.Options{HeaderLine: new(0)}, want: "[[Oslo 17] [Lima 4]]"},
		{content: "town,2023,2024\nOslo,1,2\nLima,3,4\n", want: "town text, 2023 integer, 2024 integer"},
		{content: "town,2024-01-01\nOslo,1\n", want: "town text, 2024-01-01 integer"},
		{content: ",2023,2024\ntown,paid,paid\nOslo,1,2\nLima,3,4\n", want: "line 2: it looks like a second line of the header"},
		{content: "town,weight\n,kg\nOslo,1\n", want: "line 2: it looks like a second line of the header"},
		{
			content: ",2023,2024\ntown,paid,paid\nOslo,1,2\n", want: "town text, y23 integer, y24 integer: [[Oslo 1 2]]",
			options: source.Options{HeaderLine: new(2), Rename: map[string]string{"paid": "y23", "paid_2": "y24"}},
		},
		{content: "town,n\nOslo,1\ntown,n\nLima,2\n", want: "line 3: it repeats the header"},

		{content: "code\n12E3\n7E10\n44E1\n", want: `"12E3" may be a code or a number`},
		{content: "code\n12E3\n1234\n", options: source.Options{Declared: text("code")}, want: "[[12E3] [1234]]"},
		{content: "x\n12E3\n1.5\n", want: "x double precision: [[12000] [1.5]]"},
		{content: `{"x":12E3}`, want: "x double precision: [[12000]]"},
		{content: "n\nunknown\n1\n2\n3\n", want: `column "n" is text because line 2 holds "unknown"`},
		{content: "k,x\na,pending\nb,2\n", want: `column "x" is text because line 2 holds "pending"`},
		{content: "k,day\n1,31 Jan 24\n", want: `column "day" is text, and sorts as text, because "31 Jan 24" is not`},
		{content: "k,price\n1,$9\n2,$10\n", want: `column "price" is text, and sorts as text`},
		{content: `{"n":"9"}`, want: `column "n" is text, and sorts as text`},
		{content: "town,n\nOslo,1\nLima,2\nTotal,3\nRome,4\n", want: `line 4 starts with "Total"`},
		{content: "k,at\na,9:30\nb,10:00\n", want: "give it the type time"},
		{content: "k,d\na,0000-00-00 00:00:00\n", options: source.Options{Declared: []value.Column{{Name: "d", Type: value.Of(value.Date)}}},
			want: `list "0000-00-00" in nullValues`},

		{content: "{\"b\":1,\"B\":2}\n{\"B\":4,\"b\":3}\n{\"B\":6}\n", want: "b integer, B integer: [[1 2] [3 4] [NULL 6]]"},
		{content: "{\"b\":1}\n{\"B\":2}\n{\"b\":3,\"B\":4}\n", want: "differs only in case, but here are both"},
		{content: "userId,userid\n1,2\n", want: `userId integer, userid integer: [[1 2]]; column "userId" differs from another only in case`},
		{content: "userId,userid\n1,2\n", options: source.Options{Declared: text("userid")}, want: "userId integer, userid text"},
		{content: "userId,userid\n1,2\n", options: source.Options{Exclude: []string{"userid"}}, want: "; userid integer: [[1]]"},
		{content: "A,when,spotcheck_id\n1,3/4/2024,2\n", want: "; a integer, id integer: [[1 2]]",
			options: source.Options{Exclude: []string{"WHEN"}, Rename: map[string]string{"spotcheck_id": "ID"}}},
		{content: "a,b\n1,2\n", options: source.Options{Exclude: []string{"c"}}, want: `column "c": it is listed in include, exclude or rename`},
		{content: "a,b\n1,2\n", options: source.Options{Rename: map[string]string{"a": "b"}}, want: "two columns have this name"},
		{content: "a,b\n1,2\n", options: source.Options{Exclude: []string{"a", "b"}}, want: "it has no columns"},
	} {
		if got := describe(t, folderOf("f", c.content), "f", c.options); !strings.Contains(got, c.want) {
			t.Errorf("%q: got %s, want %s", c.content, got, c.want)
		}
	}
}

func TestTheFilesOfATableWithALogAreRefused(t *testing.T) {
	for log, want := range map[string]string{
		"t/_delta_log/0.json": "a Delta table", "t/metadata/v1.metadata.json": "an Iceberg table", "t/metadata/notes.json": "<nil>",
	} {
		files := fstest.MapFS{log: {}, "t/data/day=1/0.parquet": {}}
		if _, _, err := source.Files(files, "t/**/*.parquet"); !strings.Contains(fmt.Sprint(err), want) {
			t.Errorf("beside %s: %v", log, err)
		}
	}
}

func TestAFileThatIsReplacedByOneOfItsSizeAndTimeHasAnotherStamp(t *testing.T) {
	dir, stamps := t.TempDir(), map[string]bool{}
	for _, content := range []string{"k\n1\n", "k\n2\n"} {
		unpacked := filepath.Join(dir, "new")
		err := errors.Join(os.WriteFile(unpacked, []byte(content), 0o600), os.Chtimes(unpacked, time.Unix(9, 0), time.Unix(9, 0)),
			os.Rename(unpacked, filepath.Join(dir, "a.csv")))
		_, stamp, listErr := source.Files(os.DirFS(dir), "a.csv")
		if stamps[stamp] || err != nil || listErr != nil {
			t.Errorf("%q has the stamp of the file before: %v, %v", content, err, listErr)
		}
		stamps[stamp] = true
	}
}
