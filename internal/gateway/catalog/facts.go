package catalog

import (
	"context"
	"regexp"
	"slices"
	"strconv"
	"strings"

	pg "github.com/pganalyze/pg_query_go/v6"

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

func loginFacts(login Login) *facts {
	f := &facts{Name: "login_facts", Columns: "user_name database_name schema_prefix"}
	prefix := ""
	if login.HidesPublic {
		prefix = "public."
	}
	f.add(login.User, login.Database, prefix)
	return f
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
