package gateway

import (
	"os"
	"os/exec"
	"path/filepath"

	"github.com/jackc/pgx/v5"
	. "github.com/onsi/ginkgo/v2"
	. "github.com/onsi/gomega"

	"github.com/spotcheck-dev/spotcheck/test/cases"
)

// These are where hack/clients.sh puts things.
const python, jdbc = "/usr/bin/python3", "/usr/share/java/postgresql.jar"

func shell(url, script string) (string, error) {
	command := exec.Command("sh", "-c", script)
	command.Env = append(os.Environ(), "URL="+url, "NODE_PATH="+filepath.Join(cases.Root(), "bin", "node_modules"))
	output, err := command.CombinedOutput()
	return string(output), err
}

var _ = DescribeTable("A real client lists tables and columns, and queries with parameters, with PostgreSQL's own output",
	func(isInstalled, script string) {
		if _, err := shell("", isInstalled); err != nil && os.Getenv("REQUIRE_CLIENTS") == "" {
			Skip("it is not installed: run hack/clients.sh")
		}
		want, err := shell(direct(), script)
		Expect(err).NotTo(HaveOccurred(), want)
		Expect(want).To(And(ContainSubstring("people"), ContainSubstring("Ann")))
		got, err := shell(throughGateway(), script)
		Expect(err).NotTo(HaveOccurred(), got)
		Expect(got).To(BeComparableTo(want))
	},
	Entry("psql", "psql -V", `psql -X -v ON_ERROR_STOP=1 -f testdata/client.psql "$URL"`),
	Entry("psycopg 2", python+" -c 'import psycopg2'", python+" testdata/with_psycopg.py psycopg2"),
	Entry("psycopg 3", python+" -c 'import psycopg'", python+" testdata/with_psycopg.py psycopg"),
	Entry("asyncpg", python+" -c 'import asyncpg'", python+" testdata/with_asyncpg.py"),
	Entry("SQLAlchemy", python+" -c 'import sqlalchemy'", python+" testdata/with_sqlalchemy.py"),
	Entry("JDBC", "javac -version && test -f "+jdbc, "java -cp "+jdbc+" testdata/WithJDBC.java"),
	Entry("JDBC in Berlin", "javac -version && test -f "+jdbc, "java -Duser.timezone=Europe/Berlin -cp "+jdbc+" testdata/WithJDBC.java"),
	Entry("psql in Kolkata", "psql -V", `PGTZ=Asia/Kolkata psql -X -v ON_ERROR_STOP=1 -f testdata/client.psql "$URL"`),
	Entry("ODBC", python+" -c 'import pyodbc'", python+" testdata/with_odbc.py"),
	Entry("pg_dump", "pg_dump -V", `pg_dump "$URL" 2>&1 | grep -v -e '^-- Dumped from' -e '^.\(un\)\?restrict'`),
	Entry("node's pg", `node -e 'require("pg")'`, "node testdata/with_pg.js"),
)

var _ = DescribeTable("pgx gets PostgreSQL's own names and values, in each of its modes", func(sql string, args ...any) {
	gateway, plain := connect(throughGateway()), connect(direct())
	for _, mode := range []pgx.QueryExecMode{pgx.QueryExecModeCacheStatement, pgx.QueryExecModeExec, pgx.QueryExecModeSimpleProtocol} {
		ask := func(conn *pgx.Conn) []map[string]any {
			rows, _ := conn.Query(ctx, sql, append([]any{mode}, args...)...)
			all, err := pgx.CollectRows(rows, pgx.RowToMap)
			Expect(err).NotTo(HaveOccurred(), mode.String())
			return all
		}
		Expect(ask(gateway)).To(And(Not(BeEmpty()), Equal(ask(plain))), mode.String())
	}
},
	Entry(nil, "SELECT * FROM kinds ORDER BY small"),
	Entry(nil, "SELECT * FROM people WHERE id > $1 AND name <> $2 ORDER BY id LIMIT $3", 1, "x", 2),
	Entry(nil, "SELECT count(*), sum(id), max(born), max(born)::timestamp - min(born)::timestamp AS span FROM people WHERE id = ANY ($1)",
		[]int32{1, 2}),
	Entry(nil, "SELECT id FROM people WHERE $1::text IS NULL OR name = $1 ORDER BY id", nil),
	Entry(nil, "SELECT id, '2024-01-01 01:00:00+05:30'::timestamp, '2024-01-01 +02'::timestamptz FROM people WHERE born = '1990-01-31 -08'"),
	Entry(nil, "SELECT current_database(), current_schema(), current_user, current_setting('TimeZone')"),
	Entry(nil, `SELECT table_catalog, table_name, column_name, ordinal_position, is_nullable, data_type, udt_name, numeric_precision,
		numeric_scale, datetime_precision FROM information_schema.columns WHERE table_schema = $1 ORDER BY table_name,
ordinal_position`, "public"),
	Entry(nil, `SELECT constraint_name, table_name, column_name, ordinal_position FROM information_schema.key_column_usage
		WHERE table_schema = 'public' ORDER BY 1`),
	Entry(nil, `SELECT constraint_name, unique_constraint_name, table_name, column_name FROM information_schema.referential_constraints
		JOIN information_schema.constraint_column_usage USING (constraint_name)`),
	Entry(nil, "SELECT tablename, indexname, indexdef FROM pg_indexes WHERE schemaname = 'public' ORDER BY 2"),
	Entry(nil, `SELECT relname, attname, attnum, atttypid, attlen, atttypmod, attnotnull FROM pg_attribute JOIN pg_class c ON c.oid = attrelid
		JOIN pg_namespace n ON n.oid = relnamespace WHERE nspname = 'public' AND relkind = 'r' AND attnum > 0 ORDER BY 1, 3`),
)
