package e2e

import (
	"fmt"
	"net/http"
	"os"
	"path/filepath"
	"strings"
	"sync/atomic"

	. "github.com/onsi/ginkgo/v2"
	. "github.com/onsi/gomega"

	"github.com/spotcheck-dev/spotcheck/api/v1alpha1"
	"github.com/spotcheck-dev/spotcheck/test/servers"
	. "github.com/spotcheck-dev/spotcheck/test/tenant"
)

func reload() {
	GinkgoHelper()
	Expect(team.Change(Dataset, "data", fmt.Sprintf("metadata: {annotations: {%s: r%d}}", v1alpha1.ReloadAnnotation, reloads.Add(1)))).
		To(Succeed())
}

var reloads atomic.Int32

func version() string { return team.Dataset().Status.Version }

var _ = Describe("A dataset", func() {
	const listTables = "SELECT tablename FROM pg_tables WHERE schemaname = 'public' ORDER BY 1"

	It("gets a new version from a changed source, and drops the old one's tables and no others", func() {
		psql := addDatabase("acme", postgres)
		psql("CREATE TABLE census_mine (x int)")
		old := team.PublishCensus(100, "acme")
		team.Sign("terms", "", "acme")
		before := version()

		team.File("census.csv", Synthetic(200, 2))
		reload()
		Eventually(version).ShouldNot(Equal(before))
		s := team.Run("terms", "SELECT count(*) FROM census", audit)
		Expect(s.Result.Summary).To(Equal("200"))
		Expect(s.Terms.DatasetVersion).To(Equal(version()))
		Eventually(func() []string { return strings.Fields(psql(listTables)) }).
			Should(ConsistOf("census_mine", team.Dataset().Status.Tables[0].RemoteName))
		Expect(old).NotTo(Equal(team.Dataset().Status.Tables[0].RemoteName))
	})

	It("keeps a version for as long as a query in flight needs it", func() {
		ref := addReference("acme")
		team.PublishCensus(100, "acme")
		team.Sign("terms", "", "acme")
		before := version()
		ref.Intercept(hangUpOnAudits)
		name := team.Submit("terms", "SELECT count(*) FROM census", audit)
		team.Await(Provider, "acme", "Contained")

		team.File("census.csv", Synthetic(200, 2))
		reload()
		Eventually(version).ShouldNot(Equal(before))
		manifest := filepath.Join(kube.Dir, "store", "datasets", team.Namespace, "data", before, "manifest")
		Consistently(func() string { return manifest }, "4s").Should(BeARegularFile())
		ref.Intercept(nil)
		Expect(team.Verdict(name)).To(And(HaveField("Verdict", v1alpha1.VerdictVerified), HaveField("Result.Summary", "100")))
	})

	It("outlives its source, and copies itself to a new provider", func() {
		addDatabase("first", postgres)
		team.PublishCensus(10000, "first")
		before := version()
		Expect(os.Remove(team.Path("census.csv"))).To(Succeed())
		addDatabase("second", mariadb)
		Expect(team.Publish(Census("first", "second") + ", sampleCapacity: 10000").Status.Version).To(Equal(before))
		team.Sign("terms", "", "second")
		Expect(team.Run("terms", totalIncome, audit).Verdict).To(Equal(v1alpha1.VerdictVerified))
	})

	It("is not Ready at a provider that alters what it is given", func() {
		psql := addDatabase("acme", postgres)
		psql(`CREATE FUNCTION spoil() RETURNS event_trigger LANGUAGE plpgsql AS $$ BEGIN
			EXECUTE format('UPDATE %I SET age = age + 1 WHERE spotcheck_id = 7',
				(SELECT tablename FROM pg_tables WHERE schemaname = 'public')); END $$;
			CREATE EVENT TRIGGER spoil ON ddl_command_end WHEN TAG IN ('CREATE INDEX') EXECUTE FUNCTION spoil()`)
		team.File("census.csv", Synthetic(100, 1))
		team.Apply(Dataset, "data", Census("acme"))
		Expect(team.Await(Dataset, "data", "ReadBackFailed")).To(ContainSubstring("row 7"))
		team.Sign("terms", "", "acme")
		team.Await(Query, team.Submit("terms", totalIncome, audit), "DatasetNotReady")
	})

	DescribeTable("draws a new sample on request", func(from string, asksProviderFor string) {
		ref := addReference("acme")
		team.File("census.csv", Synthetic(5000, 1))
		team.Publish(Census("acme") + ", sampleCapacity: 1000, resampling: {from: " + from + "}")
		team.Sign("terms", "auditFloor: 0, falseAlarmRate: 0.000000001", "acme")
		estimate := func() string { return team.Run("terms", totalIncome, check).Check.Estimates[0].Estimate }
		before := estimate()
		Expect(estimate()).To(Equal(before))

		var asked atomic.Value
		asked.Store("")
		ref.Intercept(func(_ http.ResponseWriter, _ *http.Request, body string) bool {
			if strings.Contains(body, "spotcheck:") {
				asked.Store(body)
			}
			return false
		})
		Expect(team.Change(Dataset, "data", "metadata: {annotations: {spotcheck.dev/resample: again}}")).To(Succeed())
		Eventually(func() string { return team.Dataset().Status.Sample.Request }).Should(Equal("again"))
		Expect(asked.Load()).To(MatchRegexp(asksProviderFor))
		Expect(estimate()).NotTo(Equal(before))
	}, Entry(nil, "Source", "^$"), Entry(nil, "FullRead", "WHERE TRUE"), Entry(nil, "Decoys", `spotcheck_id IN \(`))

	It("draws a new sample on a schedule", func() {
		addReference("acme")
		team.File("census.csv", Synthetic(100, 1))
		first := team.Publish(Census("acme") + ", sampleCapacity: 100, resampling: {interval: 2s}").Status.Sample.DrawnAt
		Eventually(func() bool { return team.Dataset().Status.Sample.DrawnAt.After(first.Time) }).Should(BeTrue())
	})

	It("stalls on a lost or changed key, fines nobody, and rotates to a new version", func() {
		addReference("acme")
		team.PublishCensus(100, "acme")
		team.Sign("terms", "", "acme")
		before, key := version(), string(team.SecretData("data-spotcheck-key", "key"))

		team.Remove("Secret", "data-spotcheck-key")
		Expect(team.Await(Dataset, "data", "KeyLost")).To(ContainSubstring("data-spotcheck-key"))
		name := team.Submit("terms", totalIncome, audit)
		team.Await(Query, name, "DatasetNotReady")
		team.Secret("data-spotcheck-key", map[string]string{"key": "some other key of enough length"})
		team.Await(Dataset, "data", "KeyChanged")
		team.Secret("data-spotcheck-key", map[string]string{"key": key})
		Expect(team.Verdict(name).Verdict).To(Equal(v1alpha1.VerdictVerified))
		Expect(version()).To(Equal(before))

		team.Secret("next", map[string]string{"key": "a key that we chose ourselves"})
		Expect(team.Publish(Census("acme") + ", sampleCapacity: 100, keySecretRef: {name: next}").Status.Version).NotTo(Equal(before))
		Expect(team.Run("terms", totalIncome, audit).Verdict).To(Equal(v1alpha1.VerdictVerified))
	})

	Describe("reads", func() {
		BeforeEach(func() { addReference("acme") })
		from := func(source string) string {
			return "tables: [{name: t, source: {" + source + "}}], sampleCapacity: 10, " + Refs("acme")
		}
		rowsFrom := func(source string) string {
			GinkgoHelper()
			team.Publish(from(source))
			team.Sign("terms", "", "acme")
			return fmt.Sprint(Rows(team.Run("terms", "SELECT * FROM t ORDER BY 1", audit)))
		}

		It("a glob of files as people save them, and shows the schema that it read", func() {
			team.File("2024.csv", []byte("Sales report\r\n\r\nCode ; Amount;Day\r\n007;1,50;31.01.2024\r\n"))
			team.File("2025.csv", []byte("\xef\xbb\xbfday;code;amount\n2025-02-01;010;-20\n;;\n"))
			Expect(rowsFrom(`path: "20*.csv"`)).To(Equal("[[007 1.50 2024-01-31] [010 -20.00 2025-02-01]]"))
			table := team.Dataset().Status.Tables[0]
			Expect(fmt.Sprint(table.Columns)).To(Equal("[{code text} {amount numeric(4,2)} {day date}]"))
			Expect(table.Notes).To(ConsistOf(ContainSubstring("Sales report")))
		})

		It("an ambiguous file only once the option that it names is set", func() {
			team.File("t.csv", []byte("id,day\n1,03/04/2024\n"))
			team.Apply(Dataset, "data", from("path: t.csv"))
			Expect(team.Await(Dataset, "data", "InvalidSource")).To(MatchRegexp(`t.csv, line 2, column "day".*dateOrder`))
			Expect(rowsFrom("path: t.csv, dateOrder: DMY")).To(Equal("[[1 2024-04-03]]"))
		})

		It("a table in the owner's database", func() {
			addDatabase("ours",
				postgres)(`CREATE TABLE "Orders" (id int, total numeric, note jsonb); INSERT INTO "Orders" VALUES (1, 1.5, '[1]'), (2, 100.125, NULL)`)
			Expect(rowsFrom("database: {providerRef: {name: ours}, table: Orders}")).To(Equal("[[1 1.5 [1]] [2 100.125 NULL]]"))
		})

		It("a bucket, with the namespace's credentials and never the operator's", func() {
			s3 := servers.NewS3(GinkgoT())
			s3.Put(GinkgoT(), "exports/a.jsonl", `{"id": 9007199254740993}`+"\n")
			s3.Put(GinkgoT(), "exports/b.jsonl", `{"id": 2, "tag": "x"}`+"\n")
			bucket := fmt.Sprintf("name: %s, endpoint: %q, key: ", servers.Bucket, s3.URL)
			Expect(rowsFrom("bucket: {" + bucket + "exports/b.jsonl}")).To(Equal("[[2 x]]"))
			team.Secret("s3", map[string]string{"accessKeyID": "tenant", "secretAccessKey": "s"})
			Expect(rowsFrom("bucket: {" + bucket + `"exports/*.jsonl", secretRef: {name: s3}}`)).To(Equal("[[2 x] [9007199254740993 NULL]]"))
			var keys []any
			for key := range s3.Keys.Range {
				keys = append(keys, key)
			}
			Expect(keys).To(ConsistOf("", "tenant"))
		})

		It("a bucket whose key is revoked as refused, and goes on serving what it had", func() {
			s3 := servers.NewS3(GinkgoT())
			s3.Put(GinkgoT(), "a.csv", "id\n1\n")
			Expect(rowsFrom(fmt.Sprintf("bucket: {name: %s, endpoint: %q, key: a.csv}", servers.Bucket, s3.URL))).To(Equal("[[1]]"))
			s3.Refuse.Store(new(func(*http.Request) int { return http.StatusForbidden }))
			kube.MustKubectl(GinkgoT(), "", "annotate", "-n", team.Namespace, "ods/data", "spotcheck.dev/resample=now")
			Expect(team.Await(Dataset, "data", "AuthenticationFailed")).To(ContainSubstring("refuses the credentials"))
			Expect(team.Run("terms", "SELECT count(*) FROM t", audit).Verdict).To(Equal(v1alpha1.VerdictVerified))
		})

		It("columns of any name, renamed or left out as asked, and says how many files there were", func() {
			addDatabase("pg", postgres)
			team.File("a.csv", []byte("xmin,userId,userid,secret,At\n1,10,2,s,9:30\n"))
			team.File("b.csv", []byte("xmin,userId,userid,secret,At\n2,20,1,s,10:00\n"))
			team.Publish(
				`tables: [{name: t, source: {path: "?.csv"}, exclude: [secret], rename: {at: opens}, columns: [{name: opens, type: time}]}], ` +
					Refs("pg"))
			team.Sign("terms", "", "pg")
			table := team.Dataset().Status.Tables[0]
			Expect(fmt.Sprint(table.Files, table.Rows, table.Columns)).
				To(Equal("2 2 [{xmin integer} {userId integer} {userid integer} {opens time}]"))
			status := team.Run("terms", `SELECT xmin, "userId", opens FROM t ORDER BY userid`, audit)
			Expect(fmt.Sprint(Rows(status))).To(Equal("[[2 20 10:00:00] [1 10 09:30:00]]"))
			Expect(status.Verdict).To(Equal(v1alpha1.VerdictVerified))
		})

		It("nothing outside its namespace's folder", func() {
			neighbour := New(kube)
			neighbour.File("private.csv", []byte("secret\nhunter2\n"))
			Expect(os.Symlink(neighbour.Path("private.csv"), team.Path("link.csv"))).To(Succeed())
			Expect(os.Symlink("..", team.Path("up"))).To(Succeed())
			for _, path := range []string{
				"../" + neighbour.Namespace + "/private.csv", neighbour.Path("private.csv"), "link.csv", "l*.csv",
				"up/" + neighbour.Namespace + "/private.csv",
			} {
				team.Apply(Dataset, "data", from(fmt.Sprintf("path: %q", path)))
				Expect(team.Await(Dataset, "data", "InvalidSource")).To(MatchRegexp("escapes|stay inside"), path)
			}
		})
	})
})
