package seal_test

import (
	"errors"
	"fmt"
	"reflect"
	"slices"
	"strings"
	"testing"
	"testing/fstest"

	"github.com/spotcheck-dev/spotcheck/internal/dataset/internal/fixture"
	"github.com/spotcheck-dev/spotcheck/internal/dataset/manifest"
	"github.com/spotcheck-dev/spotcheck/internal/dataset/seal"
	"github.com/spotcheck-dev/spotcheck/internal/dataset/source"
)

// sealCSV guesses the column types from the first headRows rows.
func sealCSV(t *testing.T, csv string, headRows int, keys seal.Keys) (*seal.Sealed, error) {
	inputs, _, err := source.Files(fstest.MapFS{"t.csv": {Data: []byte(csv)}}, "t.csv")
	fixture.Must(t, err)
	table, err := source.Guess(t.Context(), headRows, source.Options{}, inputs...)
	fixture.Must(t, err)
	sealed, err := seal.New(nil, fixture.Key, fixture.Dataset, []seal.Source{{Name: "t", Table: table, Keys: keys}}, func(string, int64) {})
	if err == nil {
		t.Cleanup(sealed.Close)
	}
	return sealed, err
}

// A dataset that is not updated in place reloads a provider from its sources only if they still seal to the same name.
func TestAVersionsNameAndDigestsNeverChange(t *testing.T) {
	sealed, err := sealCSV(t, "id,xmin\n1,a\n2,\n", 10, seal.Keys{Key: []string{"id"}, Indexes: [][]string{{"xmin"}}})
	fixture.Must(t, err)
	const want = "t_96de3e5e65 [60a765b637da1189a1cedbda037a2fe6 f3b265777bee9801a0d75102bb35e877]"
	if got := fmt.Sprintf("%s %x", sealed.Tables[0].Remote.Name, sealed.Tables[0].Digests); got != want {
		t.Errorf("got %s, want %s", got, want)
	}
}

func TestRowsCanBeReadByID(t *testing.T) {
	sealed := fixture.Numbers(t, t.TempDir(), 20_000)
	const want = "[[0 confidential 1] [8191 confidential 8192] [8192 confidential 8193] [19999 confidential 20000]]"
	if got := fixture.Text(t, sealed.Rows(&sealed.Tables[0], 1, 8192, 8193, 20_000)); got != want {
		t.Errorf("got %s", got)
	}
}

func TestAWrongGuessAtTheTypesSealsTheSameVersion(t *testing.T) {
	var versions []manifest.Manifest
	for _, headRows := range []int{10, 30_000} {
		sealed, err := sealCSV(t, "n\n"+strings.Repeat("7\n", 20_000)+"7.5\n", headRows, seal.Keys{})
		fixture.Must(t, err)
		if first := fixture.Text(t, sealed.Rows(&sealed.Tables[0], 1)); first != "[[7.0 1]]" {
			t.Errorf("by the first %d rows, the first is %s", headRows, first)
		}
		versions = append(versions, sealed.Manifest)
	}
	if !reflect.DeepEqual(versions[0], versions[1]) {
		t.Errorf("the versions differ: %v and %v", versions[0].DatasetRef, versions[1].DatasetRef)
	}
}

func TestADeclaredKeyMustHoldAndAPrimaryKeyNeedNot(t *testing.T) {
	const csv = "a,b,c\n1,x,p\n2,x,\n3,y,q\n"
	for want, key := range map[string][]string{
		`rows 1 and 2 both have ["x"]`: {"b"},
		"it is NULL in row 2":          {"a", "c"},
		"the table has only":           {"d"},
		"it is named twice":            {"a", "A"},
	} {
		if _, err := sealCSV(t, csv, 10, seal.Keys{Key: key}); !errors.As(err, new(*source.Error)) || !strings.Contains(err.Error(), want) {
			t.Errorf("key %v gave %v, want %q", key, err, want)
		}
		sealed, err := sealCSV(t, csv, 10, seal.Keys{PrimaryKey: key})
		fixture.Must(t, err)
		if table := sealed.Tables[0]; table.Key != nil || !strings.Contains(strings.Join(table.Notes, ""), want) {
			t.Errorf("primary key %v gave the key %v and the notes %q", key, table.Key, table.Notes)
		}
	}
	if sealed, err := sealCSV(t, csv, 10, seal.Keys{Key: []string{"B", "a"}}); err != nil || !slices.Equal(sealed.Tables[0].Key, []int{1, 0}) {
		t.Errorf("a key that holds gave %v", err)
	}
}
