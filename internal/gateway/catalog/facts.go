package catalog

import (
	"context"
	"crypto/sha256"
	"regexp"
	"slices"
	"strconv"
	"strings"

	pg "github.com/pganalyze/pg_query_go/v6"

	"github.com/spotcheck-dev/spotcheck/internal/dataset/manifest"
	"github.com/spotcheck-dev/spotcheck/internal/gateway/pgtypes"
	"github.com/spotcheck-dev/spotcheck/internal/sql/dialect"
	"github.com/spotcheck-dev/spotcheck/internal/sql/duckdb"
	"github.com/spotcheck-dev/spotcheck/internal/sql/value"
)

// facts is a small table of text, from which the catalogue's SQL builds PostgreSQL's system tables.
type facts struct {
	Name, Columns string
	// Cells has the rows' encodings, end to end.
	Cells []byte
}

func (f *facts) add(cells ...string) {
	for _, cell := range cells {
		f.Cells = value.String(cell).Append(f.Cells)
	}
}

func (f *facts) load(ctx context.Context, s *duckdb.Session) error {
	var columns []value.Column
	for name := range strings.FieldsSeq(f.Columns) {
		columns = append(columns, value.Column{Name: name, Type: value.Of(value.Text)})
	}
	cells, err := value.Decode(nil, string(f.Cells))
	if err != nil {
		return err
	}
	return s.Load(ctx, f.Name, columns, value.Rows(slices.Collect(slices.Chunk(cells, len(columns)))))
}

func number[N int | int16 | int32 | int64 | uint32](n N) string {
	return strconv.FormatInt(int64(n), 10)
}

func typeFacts() *facts {
	f := &facts{Name: "type_facts", Columns: "id array_id name sql_name size category"}
	for _, t := range pgtypes.All {
		f.add(number(t.OID), number(t.ArrayOID), t.Name, t.SQLName, number(t.Size), t.Category)
	}
	return f
}

func settingFacts(settings []Setting) *facts {
	f := &facts{Name: "setting_facts", Columns: "name setting"}
	for _, s := range settings {
		f.add(s.Name, s.Value)
	}
	return f
}

// Each table's OID is followed by room for the OIDs of its indexes.
const firstOID, oidsPerTable = 16384, 100

func loginFacts(login Login) *facts {
	f := &facts{Name: "login_facts", Columns: "user_name database_name"}
	f.add(login.User, login.Database)
	return f
}

// Tables is what the catalogue shows of a contract's tables. It never changes, so sessions can share one.
type Tables struct {
	Facts  []*facts
	Digest [sha256.Size]byte
}

// TablesOf describes some tables.
func TablesOf(tables []manifest.Table) *Tables {
	relations := &facts{Name: "table_facts", Columns: "id name quoted row_count"}
	columns := &facts{Name: "column_facts", Columns: "table_id number name type_id modifier is_key"}
	indexes := &facts{Name: "index_facts", Columns: "id table_id name numbers quoted is_key"}
	for i, t := range tables {
		oid := firstOID + oidsPerTable*i
		relations.add(number(oid), t.Name, quoted(t.Name), number(t.Alive()))
		for at, c := range t.Columns {
			described := pgtypes.ColumnOf(c)
			columns.add(number(oid), number(at+1), t.Label(c), number(described.OID), number(described.Modifier),
				strconv.FormatBool(slices.Contains(t.Key, at)))
		}
		for n, index := range append([][]int{t.Key}, t.Indexes...) {
			var numbers, names, words []string
			for _, at := range index {
				label := t.Label(t.Columns[at])
				numbers, names, words = append(numbers, number(at+1)), append(names, quoted(label)), append(words, label)
			}
			name := t.Name + "_" + strings.Join(words, "_") + "_idx"
			if n == 0 {
				name = t.Name + "_pkey"
			}
			if len(index) > 0 {
				indexes.add(number(oid+n+1), number(oid), name, strings.Join(numbers, " "), strings.Join(names, ", "), strconv.FormatBool(n == 0))
			}
		}
	}
	all := value.Row{value.String(string(relations.Cells)), value.String(string(columns.Cells)), value.String(string(indexes.Cells))}
	return &Tables{Facts: []*facts{relations, columns, indexes}, Digest: sha256.Sum256(all.Append(nil))}
}

var plainName = regexp.MustCompile(`^[a-z_][a-z0-9_]*$`)

// quoted quotes a name if it needs that, like PostgreSQL's quote_ident.
func quoted(name string) string {
	if plainName.MatchString(name) {
		scanned, err := pg.Scan(name)
		if err == nil && scanned.GetTokens()[0].GetKeywordKind() <= pg.KeywordKind_UNRESERVED_KEYWORD {
			return name
		}
	}
	return dialect.PostgreSQL.Quote(name)
}
