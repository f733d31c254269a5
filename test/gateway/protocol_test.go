package gateway

import (
	"net"
	"net/http"
	"strings"

	"github.com/jackc/pgx/v5"
	. "github.com/onsi/ginkgo/v2"
	. "github.com/onsi/gomega"

	"github.com/spotcheck-dev/spotcheck/test/servers"
)

var _ = Describe("A session", func() {
	DescribeTable("gets PostgreSQL's SQLSTATE and position", func(sql string) {
		want, conn := pgErrorOf(run(connect(direct()), sql)), connect(throughGateway())
		Expect(want.Code).NotTo(BeEmpty())
		Expect(pgErrorOf(run(conn, sql))).To(And(HaveField("Code", want.Code), HaveField("Position", want.Position)))
		Expect(one[int](conn, "SELECT count(*) FROM people")).To(Equal(4))
	},
		Entry(nil, "SELECT 'é', nothing\nFROM people"),
		Entry(nil, "SELECT 'é';\n SELECT 1 FROM\n nowhere"),
		Entry(nil, "SELECT spotcheck_id FROM people"),
		Entry(nil, "SELECT id FROM people WHERE ORDER"),
		Entry(nil, "SELECT name, count(*) FROM people"),
		Entry(nil, "SELECT id FROM people a, people b"),
		Entry(nil, "SHOW nothing"),
		Entry(nil, "FETCH 1 FROM nothing"),
		Entry(nil, "EXECUTE nothing"),
	)

	DescribeTable("cannot write", func(sql string) {
		Expect(run(connect(throughGateway()), sql)).To(failWith("25006", ""))
	},
		Entry(nil, "INSERT INTO people VALUES (9)"),
		Entry(nil, "DROP TABLE people"),
		Entry(nil, "COPY people FROM STDIN"),
		Entry(nil, "WITH gone AS (DELETE FROM people RETURNING id) SELECT * FROM gone"),
		Entry(nil, "SELECT * INTO other FROM people"),
	)

	DescribeTable("reaches nothing but the catalogue through it", func(sql, message string) {
		Expect(run(connect(throughGateway()), sql)).To(MatchError(ContainSubstring(message)))
	},
		Entry(nil, "SELECT * FROM pg_class, read_text('testdata/shop.sql')", "function read_text is not in the gateway's catalogue"),
		Entry(nil, "SELECT * FROM pg_class, table_facts", `cannot read table "table_facts"`),
		Entry(nil, "SELECT * FROM pg_catalog.duckdb_tables", "is not in the gateway's catalogue"),
	)

	It("ignores statements after a failure until its transaction ends, and drops local settings then", func() {
		conn := connect(throughGateway())
		Expect(run(conn, "BEGIN; SET LOCAL spotcheck.verification = 'audit'")).To(Succeed())
		Expect(one[string](conn, "SHOW spotcheck.verification")).To(Equal("audit"))
		Expect(run(conn, "SET spotcheck.verification = 'never'")).To(failWith("22023", "spotcheck.verification"))
		Expect(run(conn, "SELECT id FROM people")).To(failWith("25P02", "aborted"))
		Expect(conn.PgConn().TxStatus()).To(BeEquivalentTo('E'))
		Expect(run(conn, "ROLLBACK")).To(Succeed())
		Expect(one[string](conn, "SHOW spotcheck.verification")).To(Equal("random"))
	})

	It("skips the rest of a pipeline after an error", func() {
		conn, batch := connect(throughGateway()), &pgx.Batch{}
		batch.Queue("SELECT id FROM people WHERE id = $1", 1)
		batch.Queue("FETCH 1 FROM nothing")
		batch.Queue("SET application_name = 'reached'")
		Expect(conn.SendBatch(ctx, batch).Close()).To(failWith("34000", "nothing"))
		Expect(one[string](conn, "SHOW application_name")).To(BeEmpty())
	})

	It("gets a result that is too large to be kept in its record, whole and through a cursor", func() {
		const many = "SELECT n, name FROM generate_series(1, 50000) n, people ORDER BY n, id"
		conn := connect(throughGateway())
		tag, err := conn.Exec(ctx, many)
		Expect(tag.RowsAffected(), err).To(BeEquivalentTo(200000))
		Expect(run(conn, "DECLARE c CURSOR WITH HOLD FOR "+many+"; MOVE 199999 IN c")).To(Succeed())
		Expect(conn.PgConn().Exec(ctx, "FETCH 5 FROM c").ReadAll()).To(ConsistOf(HaveField("Rows", [][][]byte{{[]byte("50000"), {}}})))
	})

	It("can cancel a query, or time it out, and go on", func() {
		team, acme, arrived := newTeam(), servers.NewReference(GinkgoT()), make(chan bool, 2)
		team.AddProvider("acme", acme.Config)
		team.PublishCensus(100, "acme")
		team.Open("terms", "", "acme")
		acme.Intercept(func(_ http.ResponseWriter, r *http.Request, body string) bool {
			if !strings.Contains(body, "1234") {
				return false
			}
			arrived <- true
			<-r.Context().Done()
			return true
		})
		conn := connect(team.URL(manager.GatewayAddress, "terms"))
		go func() {
			defer GinkgoRecover()
			<-arrived
			Expect(conn.PgConn().CancelRequest(ctx)).To(Succeed())
		}()
		const stalls = "SELECT count(*) + 1234 FROM census"
		Expect(run(conn, stalls)).To(failWith("57014", "user request"))
		Expect(run(conn, "SET statement_timeout = 100; "+stalls)).To(failWith("57014", "statement timeout"))
		Expect(run(conn, "RESET statement_timeout")).To(Succeed())
		Expect(one[int](conn, "SELECT count(*) FROM census")).To(Equal(100))
		Expect(team.Penalties()).To(BeEmpty())
	})

	It("is told what is wrong with bytes that are not the protocol", func() {
		conn, err := net.Dial("tcp", manager.GatewayAddress)
		Expect(err).NotTo(HaveOccurred())
		defer conn.Close()
		Expect(conn.Write([]byte("GET / HTTP/1.1\r\n\r\n"))).Error().NotTo(HaveOccurred())
		reply := make([]byte, 200)
		n, _ := conn.Read(reply)
		Expect(string(reply[:n])).To(ContainSubstring("08P01"))
	})
})
