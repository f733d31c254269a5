package gateway

import (
	"crypto/tls"
	"encoding/binary"
	"fmt"
	"net"
	"strings"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgconn"
	"github.com/jackc/pgx/v5/pgproto3"
	. "github.com/onsi/ginkgo/v2"
	. "github.com/onsi/gomega"

	"github.com/spotcheck-dev/spotcheck/test/servers"
	. "github.com/spotcheck-dev/spotcheck/test/tenant"
)

// transcript runs each step as one message, and returns the rows, codes and warnings that come back.
func transcript(url string, steps []string) (said []string) {
	config, err := pgconn.ParseConfig(url)
	Expect(err).NotTo(HaveOccurred())
	config.OnNotice = func(_ *pgconn.PgConn, n *pgconn.Notice) { said = append(said, "warning "+n.Code) }
	conn, err := pgconn.ConnectConfig(ctx, config)
	Expect(err).NotTo(HaveOccurred())
	defer conn.Close(ctx)
	for _, step := range steps {
		results, err := conn.Exec(ctx, step).ReadAll()
		for _, r := range results {
			if r.Err == nil {
				said = append(said, fmt.Sprintf("%s %s", r.CommandTag, r.Rows))
			}
		}
		said = append(said, fmt.Sprintf("%s: %s %c %s", step, pgErrorOf(err).Code, conn.TxStatus(), conn.ParameterStatus("TimeZone")))
	}
	return said
}

var _ = DescribeTable("A session goes as in PostgreSQL", func(script string) {
	steps := strings.Split(script, " | ")
	Expect(transcript(throughGateway(), steps)).To(BeComparableTo(transcript(direct(), steps)))
},
	Entry(nil, "BEGIN | SET TIME ZONE 'Asia/Tokyo' | SELECT max(sent) FROM kinds | ROLLBACK | SELECT max(sent) FROM kinds"),
	Entry(nil, "SET my.x = 1 | BEGIN | SET LOCAL my.x TO DEFAULT | SHOW my.x | COMMIT | SHOW my.x"),
	Entry(nil, "SET my.x = 0 | BEGIN | SET my.x = 1 | SET LOCAL my.x = 2 | SHOW my.x | COMMIT | SHOW my.x"),
	Entry(nil, "SET my.x = 0 | SET my.x = 1; SELECT nothing FROM people | SHOW my.x | SET LOCAL my.x = 3 | SHOW my.x | COMMIT"),
	Entry(nil, "BEGIN | SET my.x = 1 | SAVEPOINT a | SET my.x = 2 | SAVEPOINT b | ROLLBACK TO a | SHOW my.x | RELEASE b | ROLLBACK TO a | "+
		"SHOW my.x | BEGIN | COMMIT | SHOW my.x"),
	Entry(nil, "BEGIN | DECLARE c CURSOR WITH HOLD FOR SELECT id FROM people | ROLLBACK | FETCH c"),
	Entry(nil, "BEGIN ISOLATION LEVEL SERIALIZABLE | SHOW transaction_isolation | SELECT count(*) FROM people | COMMIT AND CHAIN | "+
		"SHOW transaction_isolation | SELECT count(*) FROM people | SET TRANSACTION ISOLATION LEVEL READ COMMITTED | END | "+
		"SHOW transaction_isolation"),
	Entry(nil, "SET SESSION CHARACTERISTICS AS TRANSACTION ISOLATION LEVEL REPEATABLE READ | SHOW transaction_isolation | RESET ALL | "+
		"SHOW transaction_isolation | LOCK people IN ACCESS SHARE MODE"),
	Entry(nil, "SET TIME ZONE -7 | SET TIME ZONE INTERVAL '+05:30' HOUR TO MINUTE | SELECT max(sent) FROM kinds | SET timezone = 'nowhere' | "+
		"SET timezone = 'europe/berlin' | COPY (SELECT max(sent) FROM kinds) TO STDOUT | SET TIME ZONE DEFAULT"),
)

var _ = Describe("A start-up setting", func() {
	It("is applied, or refuses the connection", func() {
		with := func(parameter string) string { return strings.Split(throughGateway(), "?")[0] + "?" + parameter }
		Expect(one[string](connect(with("options=-c%20TimeZone%3DAsia/Tokyo")), "SELECT max(sent)::text FROM kinds")).
			To(Equal("2024-03-01 09:00:00+09"))
		Expect(tryLogin(with("timezone=Mars/Olympus"))).To(failWith("22023", "Mars/Olympus"))
		Expect(tryLogin(with("datestyle=SQL,DMY"))).To(failWith("0A000", "always ISO"))
		Expect(tryLogin(with("extra_float_digits=0"))).To(failWith("22023", "extra_float_digits"))
		Expect(tryLogin(with("options=-e"))).To(failWith("42601", "-e"))
	})

	It("may ask for a later minor version of the protocol, and is told which it gets", func() {
		conn, err := net.Dial("tcp", manager.GatewayAddress)
		Expect(err).NotTo(HaveOccurred())
		defer conn.Close()
		startup, _ := (&pgproto3.StartupMessage{Parameters: map[string]string{"user": Analyst, "database": "shop.terms"}}).Encode(nil)
		binary.BigEndian.PutUint32(startup[4:], 3<<16|9)
		Expect(conn.Write(startup)).To(Equal(len(startup)))
		replies := pgproto3.NewFrontend(conn, conn)
		Expect(replies.Receive()).To(BeAssignableToTypeOf(&pgproto3.NegotiateProtocolVersion{}))
		Expect(replies.Receive()).To(BeAssignableToTypeOf(&pgproto3.AuthenticationSASL{}))
	})
})

var _ = Describe("EXPLAIN", func() {
	It("shows what each provider would be sent and how that would be checked, and asks none", func() {
		conn := connect(throughGateway())
		rows, _ := conn.Query(ctx, "EXPLAIN SELECT count(*) FROM people WHERE id > $1", 2)
		Expect(pgx.CollectRows(rows, pgx.RowTo[string])).To(HaveExactElements(
			HavePrefix("Reads: dataset data"), MatchRegexp(`Provider acme \(postgresql\): SELECT .*people_.* > .*2`),
			HavePrefix("Checked: with probability"), MatchRegexp(`a sample of \d+ rows.*people.id`), HavePrefix("Price")))
		Expect(one[string](conn, "SHOW spotcheck.query_id")).To(BeEmpty())
		Expect(run(conn, "EXPLAIN ANALYZE SELECT * FROM people")).To(failWith("0A000", "ANALYZE"))
	})
})

var _ = Describe("While the source changes", Ordered, func() {
	var (
		team            *Tenant
		source, address string
		url             func(user string) string
	)
	change := func(sql string) { postgres.Exec(GinkgoT(), source, sql) }
	BeforeAll(func() {
		team = New(kube)
		dir := servers.TempDir(GinkgoT())
		cert, _, _ := servers.Certificate(GinkgoT(), dir)
		own := kube.StartManager(GinkgoT(), "--namespace", team.Namespace, "--housekeeping-interval=200ms", "--gateway-cert-dir", dir,
			"--gateway-snapshot-age=12s", "--zap-log-level=debug")
		DeferCleanup(func() { Expect(own.Output()).To(MatchRegexp(`Answered a query.*asker.*"bob"`)) })
		config := postgres.NewDatabase(GinkgoT(), "")
		source, address = config.Database, own.GatewayAddress
		change("CREATE TABLE t (k int PRIMARY KEY, price int, cost int); INSERT INTO t VALUES (1, 10, 1), (2, 20, 2)")
		team.AddProvider("source", config)
		team.AddProvider("acme", postgres.NewDatabase(GinkgoT(), ""))
		team.Publish("updates: InPlace, tables: [{name: t, source: {database: {providerRef: {name: source}, table: t}, pollInterval: 1s}}], " +
			"sampleCapacity: 10, " + Refs("acme"))
		team.Open("terms", "", "acme")
		team.Secret("bob", map[string]string{"username": "bob", "password": servers.Password})
		Expect(team.Change(Contract, "terms", "spec: {gateway: {logins: [{secretRef: {name: gone}}, {secretRef: {name: bob}}]}}")).To(Succeed())
		url = func(user string) string {
			return login(address, user, servers.Password, team.Namespace+".terms") + "?sslmode=verify-full&sslrootcert=" + cert
		}
		Eventually(tryLogin).WithArguments(url("bob")).Should(Succeed())
	})
	const total = "SELECT sum(price) FROM t"
	totalOn := func(conn *pgx.Conn) (sum int, err error) {
		return sum, conn.QueryRow(ctx, total, pgx.QueryExecModeSimpleProtocol).Scan(&sum)
	}

	It("a REPEATABLE READ transaction keeps one snapshot and one now(), over a new version too, up to the stated age", func() {
		reader, other := connect(url(Analyst)), connect(url("bob"))
		Expect(run(reader, "BEGIN ISOLATION LEVEL REPEATABLE READ; SET LOCAL spotcheck.verification = audit")).To(Succeed())
		const clock = "SELECT now()::text FROM t LIMIT 1"
		began := one[string](reader, clock)
		change("UPDATE t SET price = 60 WHERE k = 1")
		Eventually(totalOn).WithArguments(other).Should(Equal(80))
		Expect(totalOn(reader)).To(Equal(30))
		version := team.Dataset().Status.Version
		change("ALTER TABLE t ALTER price TYPE bigint; UPDATE t SET price = 70 WHERE k = 1")
		Eventually(totalOn).WithArguments(other).Should(Equal(90))
		Expect(team.Dataset().Status.Version).NotTo(Equal(version))
		Consistently(totalOn, "1500ms", "500ms").WithArguments(reader).Should(Equal(30))
		Expect(one[string](reader, "SHOW spotcheck.verdict")).To(Equal("Verified"))
		Expect(one[string](reader, clock)).To(Equal(began))
		Expect(one[bool](reader, "SELECT statement_timestamp() > now() FROM t LIMIT 1")).To(BeTrue())
		var err error
		Eventually(func() error { err = run(reader, total); return err }, "20s", "1s").Should(HaveOccurred())
		Expect(err).To(failWith("72000", "12s"))
		Expect(run(reader, "ROLLBACK")).To(Succeed())
		Expect(totalOn(reader)).To(Equal(90))
	})

	It("a prepared statement whose columns have changed fails with the error that drivers prepare again on", func() {
		conn := connect(url(Analyst)).PgConn()
		Expect(conn.Prepare(ctx, "all", "SELECT * FROM t", nil)).NotTo(BeNil())
		Expect(conn.Prepare(ctx, "keys", "SELECT k FROM t", nil)).NotTo(BeNil())
		Expect(team.Change(Dataset, "data", "spec: {tables: [{name: t, rename: {cost: tax}, "+
			"source: {database: {providerRef: {name: source}, table: t}, pollInterval: 1s}}]}")).To(Succeed())
		execute := func(name string) error { return conn.ExecPrepared(ctx, name, nil, nil, nil).Read().Err }
		Eventually(execute).WithArguments("all").Should(WithTransform(pgErrorOf, HaveField("Routine", "RevalidateCachedQuery")))
		Expect(execute("keys")).To(Succeed())
	})

	It("the catalogue follows its comments", func() {
		change("COMMENT ON TABLE t IS 'prices'")
		conn := connect(url(Analyst))
		Eventually(func() string { return one[string](conn, "SELECT coalesce(obj_description('t'::regclass), '')") }).Should(Equal("prices"))
	})

	It("each query's record names its asker, and a login that is removed ends only its own sessions", func() {
		bob, analyst := connect(url("bob")), connect(url(Analyst))
		Expect(run(bob, total)).To(Succeed())
		id := one[string](bob, "SHOW spotcheck.query_id")
		Expect(kube.MustKubectl(GinkgoT(), "", "spotcheck", "explain", "-n", team.Namespace, id)).To(ContainSubstring("bob"))
		Expect(team.Change(Contract, "terms", "spec: {gateway: {logins: null}}")).To(Succeed())
		Eventually(run).WithArguments(bob, total).Should(failWith("28000", "no longer opens"))
		Expect(run(analyst, total)).To(Succeed())
	})

	It("a client may bind its login to the channel, and start with TLS", func() {
		Expect(shell(url(Analyst)+"&channel_binding=require", `psql -XAtc "SELECT count(*) FROM t" "$URL"`)).To(Equal("2\n"))
		Expect(tryLogin(url(Analyst) + "&sslnegotiation=direct")).To(Succeed())
		unnamed, err := tls.Dial("tcp", address, &tls.Config{InsecureSkipVerify: true})
		Expect(err).NotTo(HaveOccurred())
		defer unnamed.Close()
		Expect(unnamed.Read(make([]byte, 1))).Error().To(HaveOccurred())
	})
})

var _ = Describe("A FETCH that is cancelled", func() {
	It("leaves a cursor that fails, and not one that has skipped rows", func() {
		conn := connect(throughGateway())
		Expect(run(conn, "DECLARE c CURSOR WITH HOLD FOR SELECT n, repeat('x', 500) FROM generate_series(1, 40000) n")).To(Succeed())
		Expect(run(conn, "SET statement_timeout = 1")).To(Succeed())
		Expect(run(conn, "FETCH 30000 FROM c")).To(failWith("57014", "timeout"))
		Expect(run(conn, "FETCH 1 FROM c")).To(failWith("55000", "cannot be run"))
	})
})

var _ = Describe("pg_dump", func() {
	It("makes a dump that restores into PostgreSQL", func() {
		restored := postgres.NewDatabase(GinkgoT(), "")
		to := login(restored.Address, restored.Username, restored.Password, restored.Database)
		output, err := shell(throughGateway(), `pg_dump -Fc "$URL" | pg_restore --no-owner --exit-on-error -d '`+to+`'`)
		Expect(err).NotTo(HaveOccurred(), output)
		Expect(postgres.Exec(GinkgoT(), restored.Database, "SELECT name FROM people JOIN visits ON person = people.id WHERE ticket = 'a'")).
			To(Equal("Ann"))
	})
})
