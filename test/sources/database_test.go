package sources

import (
	"context"
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/spotcheck-dev/spotcheck/internal/dataset/seal"
	"github.com/spotcheck-dev/spotcheck/internal/dataset/source"
	"github.com/spotcheck-dev/spotcheck/internal/dataset/source/database"
	"github.com/spotcheck-dev/spotcheck/internal/provider"
	"github.com/spotcheck-dev/spotcheck/internal/sql/collation"
	"github.com/spotcheck-dev/spotcheck/internal/sql/tree"
	"github.com/spotcheck-dev/spotcheck/internal/sql/value"
	"github.com/spotcheck-dev/spotcheck/test/servers"
)

func sealTable(t *testing.T, p provider.Provider, table database.Table, o source.Options) (*seal.Sealed, error) {
	read := func(ctx context.Context, o source.Options, note func(string), receive value.Receiver) error {
		return table.Read(ctx, p, o, note, receive)
	}
	teacher := func(l seal.Lesson, note func(string)) ([]*collation.Collation, error) {
		return table.Collations(t.Context(), p, o, l, note)
	}
	return sealTaught(t, o, teacher, source.Typed(table.Name.Name, read))
}

func named(name string) database.Table { return database.Table{Name: tree.TableName{Name: name}} }

func exec(t *testing.T, d *servers.Database, sql string) { d.Exec(t, d.Config.Database, sql) }

// A line of these tables is a declared type | the type that it becomes | three values | and, if the source's own text for
// a value is not the value, an expression that gives it. A type marked ~ must have a note, and has no order.
// One marked ! has only no order.
const postgreSQLTypes = `
boolean | boolean | true; false; true
smallint | smallint | -32768; 32767; 0
integer | integer | -2147483648; 2147483647; 0
bigint | bigint | -9223372036854775807 - 1; 9223372036854775807; 9007199254740993
numeric | numeric | -0.001; 12345678901234567890; 1.50
numeric(38,10) | numeric(38,10) | -9999999999999999999999999999.9999999999; 0.0000000001; 1
numeric(5,-2) | numeric(7,0) | 9999900; -100; 0
numeric(100,40) | numeric | 1.25; -1; 0 | #::numeric(3,2)
real | real | 123456; 0.1; -3.4028235e38
double precision | double precision | 1.7976931348623157e308; 0.30000000000000004; 2.2250738585072014e-308
money | numeric(19,2) | 92233720368547758.07; -0.01; 1000 | #::numeric
oid | bigint | 4294967295; 9; 10
positive | integer | 10; 9; 1
text | text | 'a'; 'B'; ''
text COLLATE "C" | text | 'a '; 'B'; E'é\\\n😀'
varchar(5) COLLATE "C" | text | ' a'; '007'; 'NULL'
char(5) COLLATE "C" | character(5) | 'AB'; 'AB '; 'A'
name | text | 'b'; 'a'; 'B'
"char" | ~"char" | 'a'; 'b'; 'A'
bytea | bytea | '\x'; '\x00ff'; '\x00'
uuid | uuid | 'ffffffff-ffff-ffff-ffff-ffffffffffff'; '00000000-0000-0000-0000-000000000000'; '80000000-0000-4000-8000-000000000001'
date | date | '0001-01-01'; '9999-12-31'; '1582-10-10'
timestamp | timestamp | '0001-01-01'; '9999-12-31 23:59:59.999999'; '1969-12-31 23:59:59.5'
timestamptz | timestamptz | '1800-01-01 00:00+00'; '9999-12-31 23:59:59.999999+00'; '2024-03-10 02:30+08'
time | time | '9:00'; '23:59:59.999999'; '10:00:00.5'
time | ~time | '9:00'; '24:00'; '0:00'
timetz | ~time with time zone | '9:00+08'; '2:00Z'; '0:00-12'
interval | interval | '2 days'; '10 days'; '-1 mon 1.5 s'
mood | mood | 'sad'; 'happy'; 'ok'
inet | ~inet | '9.0.0.1'; '10.0.0.0/8'; '::1'
cidr | ~cidr | '9.0.0.0/8'; '10.0.0.0/8'; '::/0'
macaddr | ~macaddr | '08:00:2b:01:02:03'; 'ff:ff:ff:ff:ff:ff'; '00:00:00:00:00:00'
macaddr8 | ~macaddr8 | '08:00:2b:01:02:03:04:05'; 'ff:ff:ff:ff:ff:ff'; '00:00:00:00:00:00'
bit(3) | ~bit | B'010'; B'000'; B'111'
varbit | ~bit varying | B''; B'10'; B'011'
json | !json | '{"b": 1,  "a": 2}'; '1e400'; 'null'
jsonb | !jsonb | '{"b": 1}'; '10'; '9'
jsonpath | ~jsonpath | '$.a'; '$'; '$[1]'
xml | ~xml | '<a/>'; 'b'; '<c> </c>'
int[] | !integer[] | '{10}'; '{9,NULL}'; '{}'
pair | ~pair | '(1,a)'; '(,)'; '(10,"b c")'
int4range | ~int4range | '[9,10)'; 'empty'; '[10,)'
int8range | ~int8range | '[9,10)'; 'empty'; '(,)'
numrange | ~numrange | '[9.5,10]'; 'empty'; '(,)'
daterange | ~daterange | '[2024-01-01,)'; 'empty'; '(,)'
tsrange | ~tsrange | '[2024-01-01,)'; 'empty'; '(,)'
tstzrange | ~tstzrange | '[2024-01-01Z,)'; 'empty'; '(,)'
int4multirange | ~int4multirange | '{[1,2),[9,10)}'; '{}'; '{(,)}'
point | ~point | '(0.1,2)'; '(0,0)'; '(-1,1e300)'
line | ~line | '{1,2,3}'; '{0,1,0}'; '{1,0,0}'
lseg | ~lseg | '(0,0),(1,1)'; '(0,0),(0,0)'; '(1,2),(3,4)'
box | ~box | '(0,0),(1,1)'; '(0,0),(0,0)'; '(1,2),(3,4)'
path | ~path | '[(0,0),(1,1)]'; '((0,0),(1,1))'; '(1,2)'
polygon | ~polygon | '(0,0),(1,1),(1,0)'; '(0,0)'; '(1,2),(3,4)'
circle | ~circle | '(0,0),1'; '(1,1),0'; '(2,2),2.5'
tsvector | ~tsvector | 'a:1 b'; ''; 'c'
tsquery | ~tsquery | 'a & b'; '!a'; 'c'
pg_lsn | ~pg_lsn | '9/0'; '10/0'; '0/0'
pg_snapshot | ~pg_snapshot | '10:20:10,14'; '1:1:'; '2:3:'
xid8 | ~xid8 | '9'; '10'; '18446744073709551615'
tid | ~tid | '(0,1)'; '(10,1)'; '(9,1)'
regclass | ~regclass | 'pg_class'; 'pg_type'; 'pg_proc'`

const mySQLTypes = `
tinyint | smallint | -128; 127; 0
tinyint unsigned | smallint | 255; 0; 9
boolean | smallint | true; false; 2
smallint unsigned | integer | 65535; 0; 9
mediumint | integer | -8388608; 8388607; 0
int unsigned | bigint | 4294967295; 0; 9
int(5) zerofill | bigint | 7; 10; 0
bigint | bigint | -9223372036854775808; 9223372036854775807; 0
bigint unsigned | numeric(20,0) | 18446744073709551615; 0; 9
decimal(12,2) | numeric(13,2) | -9999999999.99; 0.01; 1
decimal(65,30) | numeric(31,30) | 0.000000000000000000000000000001; -1; 2
float | real | 123456; 65536; 0.5
float(7,2) | real | 12345.67; -0.1; 0
double | double precision | 1.7976931348623157e308; 0.30000000000000004e0; -1e-300
bit(1) | bigint | 1; 0; 1 | # + 0
bit(64) | numeric(20,0) | 18446744073709551615; 9; 10 | CAST(# AS UNSIGNED)
year | smallint | 1901; 2155; 0
date | date | '0001-01-01'; '9999-12-31'; '1582-10-10'
datetime(6) | timestamp | '1000-01-01'; '9999-12-31 23:59:59.999999'; '1969-12-31 23:59:59.5'
timestamp(6) NULL | timestamptz | '1971-01-01'; '2038-01-18 00:00:00.000001'; '2024-03-10 12:30'
time(6) | time | '9:00:00'; '23:59:59.999999'; '10:00:00'
time | ~time | '9:00:00'; '100:00:00'; '-838:59:59'
char(5) | text | 'AB'; 'ab '; ''
varchar(5) CHARACTER SET latin1 | text | 'a '; 'B'; _utf8mb4 X'c3a9'
varchar(5) COLLATE utf8mb4_nopad_bin | text | 'a '; 'a'; _utf8mb4 X'f09f9880'
tinytext | text | 'a'; 'B'; ''
mediumtext | text | 'a'; 'B'; ''
longtext | text | 'a\\b'; 'it''s'; ''
binary(3) | bytea | X'61'; X'00'; X'ffffff'
varbinary(3) | bytea | X''; X'00'; X'ff'
blob | bytea | X''; X'00'; X'ff'
longblob | bytea | X''; X'00'; X'ff'
enum('sad','ok','happy') | enum | 'sad'; 'happy'; 'ok'
set('z','a') | ~set | 'a,z'; ''; 'a'
json | text | '{"b": 1,  "a": 2}'; '10'; '9'
uuid | !uuid | '00000000-0000-1000-8000-0000000000aa'; 'ffffffff-0000-1000-8000-000000000001'; '80000000-0000-4000-8000-000000000001'
inet4 | ~inet4 | '9.0.0.1'; '10.0.0.1'; '0.0.0.0'
inet6 | ~inet6 | '::1'; 'ffff::'; '::'
point | ~bytea | POINT(0.1, 2); POINT(0, 0); POINT(-1, 1)
geometry | ~bytea | LINESTRING(POINT(0, 0), POINT(1, 1)); POINT(0, 0); POINT(-1, 1)
int INVISIBLE | integer | 3; 1; 2`

type typeCase struct {
	name, declared, becomes, own string
	values                       []string
	noted, unordered             bool
}

func typeCases(lines string) (all []typeCase) {
	for i, line := range strings.Split(strings.TrimSpace(lines), "\n") {
		parts := append(strings.Split(line, " | "), "#")
		c := typeCase{name: fmt.Sprint("c", i), declared: parts[0], values: append(strings.Split(parts[2], "; "), "NULL")}
		c.becomes, c.noted = strings.CutPrefix(parts[1], "~")
		c.becomes, c.unordered = strings.CutPrefix(c.becomes, "!")
		c.own = strings.ReplaceAll(parts[3], "#", c.name)
		all = append(all, c)
	}
	return all
}

func fill(t *testing.T, d *servers.Database, cases []typeCase) {
	definitions, names, rows := "id int", "id", []string{"1", "2", "3", "4"}
	for _, c := range cases {
		definitions, names = definitions+", "+c.name+" "+c.declared, names+", "+c.name
		for i := range rows {
			rows[i] += ", " + c.values[i]
		}
	}
	exec(t, d, fmt.Sprintf("CREATE TABLE every (%s); INSERT INTO every (%s) VALUES (%s)", definitions, names, strings.Join(rows, "), (")))
}

func TestDatabaseSources(t *testing.T) {
	postgres, maria := servers.PostgreSQL(t), servers.MariaDB(t)
	pg, my := servers.Connect(t, postgres.Config), servers.Connect(t, maria.Config)
	exec(t, postgres, `CREATE TYPE mood AS ENUM ('sad', 'ok', 'happy'); CREATE TYPE pair AS (n int, s text); CREATE DOMAIN positive AS int`)
	fill(t, postgres, typeCases(postgreSQLTypes))
	fill(t, maria, typeCases(mySQLTypes))

	t.Run("every type of PostgreSQL", func(t *testing.T) { keepsEveryType(t, pg, typeCases(postgreSQLTypes), pg, my) })
	t.Run("every type of MariaDB", func(t *testing.T) { keepsEveryType(t, my, typeCases(mySQLTypes), pg, my) })

	t.Run("text that is blind to case and accents", func(t *testing.T) {
		exec(t, maria, `SET NAMES utf8mb4; CREATE TABLE t (id int, g varchar(20) COLLATE utf8mb4_general_ci,
			u varchar(20) COLLATE utf8mb4_unicode_ci); INSERT INTO t (id, g) VALUES (1, 'Müller'), (2, 'MULLER'), (3, 'mueller'), (4, 'Weiß'),
			(5, 'weiss'), (6, 'anna '), (7, 'Anna'), (8, 'Émile'), (9, '_x'), (10, 'Zoë'), (11, ''); UPDATE t SET u = g`)
		sealed, err := sealTable(t, my, named("t"), source.Options{})
		servers.Must(t, err)
		for _, p := range []provider.Provider{pg, my} {
			servers.Must(t, place(t.Context(), sealed, p))
			for _, column := range []string{"g", "u"} {
				for _, sql := range []string{
					"SELECT id FROM t ORDER BY #, id", "SELECT id FROM t WHERE # IN ('muller', 'WEISS', 'ANNA') ORDER BY id",
					"SELECT id FROM t WHERE # LIKE 'mu%' OR # LIKE '_MILE' ORDER BY id", "SELECT count(DISTINCT #) FROM t",
					"SELECT min(id) FROM t GROUP BY # ORDER BY 1", "SELECT count(*) FROM t a JOIN t b ON a.# = b.# WHERE a.# < 'n'",
				} {
					sql = strings.ReplaceAll(sql, "#", column)
					got, want := ask(t, sealed, p, sql), strings.Fields(maria.Exec(t, maria.Config.Database, sql))
					if !slices.Equal(got, want) {
						t.Errorf("%s gives %q, and at the source %q", sql, got, want)
					}
				}
			}
		}
	})

	t.Run("rows that a policy hides", func(t *testing.T) {
		exec(t, postgres, `CREATE TABLE guarded AS SELECT generate_series(1, 3) n; ALTER TABLE guarded ENABLE ROW LEVEL SECURITY;
			CREATE POLICY few ON guarded USING (n < 3); CREATE ROLE reader LOGIN PASSWORD 'a password';
			CREATE VIEW over WITH (security_invoker) AS SELECT * FROM guarded; GRANT SELECT ON guarded, over TO reader`)
		login := postgres.Config
		login.Username, login.Password = "reader", "a password"
		pg := servers.Connect(t, login)
		for _, table := range []database.Table{named("guarded"), named("over")} {
			if _, err := sealTable(t, pg, table, source.Options{}); err == nil || !strings.Contains(err.Error(), "set visibleRowsOnly") {
				t.Errorf("%s: got %v", table.Name, err)
			}
			table.VisibleRowsOnly = true
			if sealed, err := sealTable(t, pg, table, source.Options{}); err != nil || sealed.Tables[0].Rows != 2 {
				t.Errorf("%s, as far as it is visible: got %v", table.Name, err)
			}
		}
	})

	t.Run("values that no type holds", func(t *testing.T) {
		exec(t, maria, "SET sql_mode = ''; CREATE TABLE odd (d date, at datetime(6)); INSERT INTO odd VALUES (0, 0), ('2024-01-01', NULL)")
		exec(t, postgres, `CREATE TABLE odd AS SELECT 1 n, 'NaN'::numeric x, 'infinity'::date d`)
		for _, c := range []struct {
			at      provider.Provider
			options source.Options
			want    string
		}{
			{my, source.Options{}, `list "0000-00-00" in nullValues`},
			{my, source.Options{NullValues: []string{"0000-00-00"}}, "[[NULL NULL 1] [2024-01-01 NULL 2]]"},
			{pg, source.Options{}, `column "x": "NaN" is not a valid numeric`},
			{pg, source.Options{Exclude: []string{"x"}, NullValues: []string{"infinity"}}, "[[1 NULL 1]]"},
		} {
			sealed, err := sealTable(t, c.at, named("odd"), c.options)
			got := fmt.Sprint(err)
			if err == nil {
				got = fmt.Sprint(value.Collect(sealed.Rows(&sealed.Tables[0])))
			}
			if !strings.Contains(got, c.want) {
				t.Errorf("got %s, want %s", got, c.want)
			}
		}
	})
}

// shown is the type to read the source's own answer as.
func shown(t value.Type) value.Type {
	if t.Shown().Kind != t.Kind || t.Class == value.Scaled {
		return value.Of(value.Text)
	}
	return t
}

// keepsEveryType publishes the table every, and compares each cell, and each column's sort order, with the source's.
func keepsEveryType(t *testing.T, from provider.Provider, cases []typeCase, engines ...provider.Provider) {
	sealed, err := sealTable(t, from, named("every"), source.Options{})
	servers.Must(t, err)
	for _, p := range engines {
		servers.Must(t, place(t.Context(), sealed, p))
	}
	own := func(sql string, typ value.Type) (cells []string) {
		servers.Must(t, provider.Select(t.Context(), from, sql, []value.Column{{Type: typ}})(func(row value.Row) error {
			cells = append(cells, row[0].String())
			return nil
		}))
		return cells
	}
	table := sealed.Tables[0]
	for i, c := range cases {
		typ := table.Columns[i+1].Type
		noted := slices.ContainsFunc(table.Notes, func(note string) bool { return strings.Contains(note, `"`+c.name+`"`) })
		if typ.Describe() != c.becomes || noted != c.noted {
			t.Errorf("%s becomes %s, and has a note: %t", c.declared, typ.Describe(), noted)
		}
		for _, p := range engines {
			got, want := ask(t, sealed, p, "SELECT "+c.name+" FROM t ORDER BY id"), own("SELECT "+c.own+" FROM every ORDER BY id", shown(typ))
			if !slices.Equal(got, want) {
				t.Errorf("%s holds %q, and the source %q", c.declared, got, want)
			}
			if c.noted || c.unordered {
				continue
			}
			inOrder := " WHERE id < 4 ORDER BY " + c.name + ", id"
			got, want = ask(t, sealed, p, "SELECT id FROM t"+inOrder), own("SELECT id FROM every"+inOrder, value.Of(value.Integer))
			if !slices.Equal(got, want) {
				t.Errorf("%s sorts as %q, and at the source as %q", c.declared, got, want)
			}
		}
	}
}
