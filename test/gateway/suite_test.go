// Package gateway tests the PostgreSQL gateway as its clients meet it, beside a real PostgreSQL that holds the same tables.
package gateway

import (
	"context"
	"errors"
	"fmt"
	"net/url"
	"os"
	"testing"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgconn"
	. "github.com/onsi/ginkgo/v2"
	. "github.com/onsi/gomega"

	"github.com/spotcheck-dev/spotcheck/test/cases"
	"github.com/spotcheck-dev/spotcheck/test/cluster"
	"github.com/spotcheck-dev/spotcheck/test/servers"
	"github.com/spotcheck-dev/spotcheck/test/tenant"
)

func TestGateway(t *testing.T) {
	RegisterFailHandler(Fail)
	RunSpecs(t, "Gateway")
}

var (
	ctx      = context.Background()
	kube     *cluster.Cluster
	manager  *cluster.Manager
	postgres *servers.Database
	// shop has the tables of testdata/shop.sql under the contract "terms". No spec changes it.
	shop *tenant.Tenant
)

const managed = "--namespace=shop,own-1,own-2,own-3,own-4,own-5,own-6,own-7,own-8,own-9,own-10,own-11,own-12"

var _ = BeforeSuite(func() {
	t := GinkgoT()
	cluster.Build(t, cases.Root())
	kube = cluster.Start(t, cases.Root())
	shop = tenant.Named(kube, "shop")
	manager = kube.StartManager(t, "--housekeeping-interval=1s", managed)
	postgres = servers.PostgreSQL(t, "timezone=UTC", "datestyle=ISO,MDY", "extra_float_digits=1", "bytea_output=hex")

	tables, err := os.ReadFile("testdata/shop.sql")
	Expect(err).NotTo(HaveOccurred())
	postgres.Exec(t, "postgres", "CREATE ROLE "+tenant.Analyst+" LOGIN PASSWORD '"+servers.Password+"'")
	postgres.Exec(t, "postgres", `CREATE DATABASE "shop.terms" TEMPLATE template0 LOCALE_PROVIDER libc LOCALE 'C' OWNER `+tenant.Analyst)
	postgres.Exec(t, "shop.terms", "SET ROLE "+tenant.Analyst+"; "+string(tables))
	source := postgres.NewDatabase(t, "")
	postgres.Exec(t, source.Database, string(tables))

	shop.AddProvider("source", source)
	shop.AddProvider("acme", postgres.NewDatabase(t, ""))
	from := func(table string) string {
		return fmt.Sprintf("name: %s, source: {database: {providerRef: {name: source}, table: %[1]s}}", table)
	}
	shop.Publish("tables: [{" + from("people") + ", indexes: [{columns: [born, name]}]}, {" + from("kinds") + "}, {" + from("visits") +
		"}], " +
		"sampleCapacity: 100, " + tenant.Refs("acme"))
	shop.Open("terms", "", "acme")
})

var _ = AfterEach(func() {
	Expect(manager.Alive()).To(BeTrue(), manager.Output)
	Expect(manager.Output()).NotTo(Or(ContainSubstring("forbidden"), ContainSubstring("panic"), ContainSubstring(servers.Password)))
})

var teams int

// newTeam is a namespace of the suite's manager that a spec may change.
func newTeam() *tenant.Tenant {
	teams++
	return tenant.Named(kube, fmt.Sprint("own-", teams))
}

func login(address, user, password, database string) string {
	return (&url.URL{Scheme: "postgresql", User: url.UserPassword(user, password), Host: address, Path: database}).String()
}

func throughGateway() string { return shop.URL(manager.GatewayAddress, "terms") }
func direct() string         { return shop.URL(postgres.Config.Address, "terms") }

func connect(url string) *pgx.Conn {
	GinkgoHelper()
	conn, err := pgx.Connect(ctx, url)
	Expect(err).NotTo(HaveOccurred())
	DeferCleanup(func() { _ = conn.Close(ctx) })
	return conn
}

// tryLogin returns the error that a login gets.
func tryLogin(url string) error {
	conn, err := pgx.Connect(ctx, url)
	if err == nil {
		return conn.Close(ctx)
	}
	return err
}

func one[T any](conn *pgx.Conn, sql string, args ...any) (cell T) {
	GinkgoHelper()
	Expect(conn.QueryRow(ctx, sql, args...).Scan(&cell)).To(Succeed(), sql)
	return cell
}

func run(conn *pgx.Conn, sql string) error { return conn.PgConn().Exec(ctx, sql).Close() }

func pgErrorOf(err error) pgconn.PgError {
	if e, ok := errors.AsType[*pgconn.PgError](err); ok {
		return *e
	}
	return pgconn.PgError{Message: fmt.Sprint(err)}
}

func failWith(code, message string) OmegaMatcher {
	return WithTransform(pgErrorOf, And(HaveField("Code", code), HaveField("Message", ContainSubstring(message))))
}
