package agreement

import (
	"io/fs"
	"os"
	"testing"

	"github.com/spotcheck-dev/spotcheck/internal/dataset/seal"
	"github.com/spotcheck-dev/spotcheck/internal/dataset/source"
	"github.com/spotcheck-dev/spotcheck/internal/sql/value"
	"github.com/spotcheck-dev/spotcheck/test/cases"
	"github.com/spotcheck-dev/spotcheck/test/servers"
)

func read(t *testing.T, fsys fs.FS, name, path string, o source.Options) seal.Source {
	inputs, _, err := source.Files(fsys, path)
	servers.Must(t, err)
	table, err := source.Read(t.Context(), o, inputs...)
	servers.Must(t, err)
	return seal.Source{Name: name, Table: table}
}

func TestKnownAnswers(t *testing.T) { newWorld(t).knownAnswers(t) }

func (w *world) knownAnswers(t *testing.T) {
	check := func(all []cases.Case) {
		for _, c := range all {
			t.Run(c.Trap, func(t *testing.T) {
				plan, err := w.compile(c.SQL)
				servers.Must(t, err)
				got, err := w.answer(t, plan)
				servers.Must(t, err)
				if !cases.Same(got, c.Rows) {
					t.Error(difference(got, c.Rows))
				}
			})
		}
	}
	var o source.Options
	for _, c := range cases.Traps().Columns {
		declared, err := value.ParseType(c.Type)
		servers.Must(t, err)
		o.Declared = append(o.Declared, value.Column{Name: c.Name, Type: declared})
	}
	w.publish(t, read(t, cases.Files, "traps", "traps.csv", o))
	check(cases.Traps().Cases)

	dir := t.TempDir()
	tpch, err := cases.TPCH(t.Context(), dir)
	servers.Must(t, err)
	var tables []seal.Source
	for _, name := range cases.TPCHTables {
		tables = append(tables, read(t, os.DirFS(dir), name, name+".parquet", source.Options{}))
	}
	w.publish(t, tables...)
	check(tpch)
}
