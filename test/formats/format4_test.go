package formats

import (
	"context"
	"crypto/sha256"
	"fmt"
	"io/fs"
	"net/http"
	"os"
	"path/filepath"
	"strings"

	"github.com/jackc/pgx/v5"
	. "github.com/onsi/ginkgo/v2"
	. "github.com/onsi/gomega"

	"github.com/spotcheck-dev/spotcheck/api/v1alpha1"
	"github.com/spotcheck-dev/spotcheck/test/cluster"
	"github.com/spotcheck-dev/spotcheck/test/servers"
	. "github.com/spotcheck-dev/spotcheck/test/tenant"
)

// Format 4 adds uploads, datasets that are updated in place, and the gateway's batches. This file pins and checks each of them.

const (
	// gatewayQueries is the file of a fixture that lists the ids of the queries that went through the gateway.
	gatewayQueries = "gateway-queries.txt"

	stockTotal = "SELECT count(*), sum(amount) FROM stock"
	uploaded   = "city,people\nOslo,7\nRome,28\n"
)

// stock is the source of the dataset "live" at each snapshot. Each change removes a row, changes one and adds one.
var stock = map[int]string{
	1: "id,amount\n1,10\n2,20\n3,30\n4,40\n",
	2: "id,amount\n2,21\n3,30\n4,40\n5,50\n",
	3: "id,amount\n2,21\n4,42\n5,50\n6,60\n",
	4: "id,amount\n4,42\n5,53\n6,60\n7,70\n",
}

func (s *site) sign(contract, dataset, provider, more string) {
	GinkgoHelper()
	s.Apply(Contract, contract, fmt.Sprintf("datasetRef: {name: %s}, price: 1, fine: 500, auditCost: 20, alpha: 0, sampleSize: 10, %s, %s",
		dataset, Refs(provider), more))
}

// verified runs an audited query under a name of its own, and returns its status once it is found right.
func (s *site) verified(name, contract, sql string) v1alpha1.OutsourcedQueryStatus {
	GinkgoHelper()
	s.Apply(Query, name, fmt.Sprintf("contractRef: {name: %s}, sql: %q, %s", contract, sql, audit))
	status := s.Verdict(name)
	Expect(status.Verdict).To(Equal(v1alpha1.VerdictVerified), Why(status))
	return status
}

func rowsOf(status v1alpha1.OutsourcedQueryStatus) string { return fmt.Sprint(Rows(status)) }

func uploadDigest() string { return fmt.Sprintf("%x", sha256.Sum256([]byte(uploaded))) }

func (s *site) applyUpload(options string) {
	GinkgoHelper()
	s.Apply(Dataset, "sent", fmt.Sprintf("tables: [{name: cities, source: {upload: {name: cities.csv, sha256: %q, size: %d}}, %s}], "+
		"sampleCapacity: 10, keySecretRef: {name: key}, %s", uploadDigest(), len(uploaded), options, Refs("my")))
}

func (s *site) pinUpload() {
	s.applyUpload("")
	s.Await(Dataset, "sent", "AwaitingUpload")
	request, err := http.NewRequest(http.MethodPut, s.dataset("sent").UploadURL+uploadDigest(), strings.NewReader(uploaded))
	Expect(err).NotTo(HaveOccurred())
	response, err := Browser.Do(request)
	Expect(err).NotTo(HaveOccurred())
	defer response.Body.Close()
	Expect(response).To(HaveHTTPStatus(http.StatusOK))
	s.Await(Dataset, "sent", "Published")
}

func (s *site) checkUpload(*cluster.Manager) {
	By("serving the uploaded table")
	s.sign("sent", "sent", "my", "")
	Expect(s.verified("upload", "sent", "SELECT sum(people) FROM cities")).
		To(And(HaveField("Result.Summary", "35"), HaveField("Terms.DatasetVersion", s.restored["sent"].Version)))

	By("making a new version from the stored upload, which nobody sends again")
	s.applyUpload("rename: {people: residents}")
	s.Await(Dataset, "sent", "Published")
	Expect(s.dataset("sent").Version).NotTo(Equal(s.restored["sent"].Version))
	Expect(s.verified("upload-renamed", "sent", "SELECT sum(residents) FROM cities").Result.Summary).To(Equal("35"))
}

// changeStock writes the source of a snapshot, and waits until both providers serve that snapshot.
func (s *site) changeStock(snapshot int) {
	GinkgoHelper()
	s.File("stock.csv", []byte(stock[snapshot]))
	served := HaveField("Snapshot", int64(snapshot))
	Eventually(s.dataset).WithArguments("live").Should(And(served, HaveField("Providers", ConsistOf(served, served))))
}

// pinUpdatesInPlace publishes "live", with pg2 as a second name for pg so that each can be contained by an audit of its own.
func (s *site) pinUpdatesInPlace() {
	s.AddProvider("pg2", s.logins["pg"])
	s.File("stock.csv", []byte(stock[1]))
	s.Apply(Dataset, "live", "updates: InPlace, tables: [{name: stock, key: [id], source: {path: stock.csv, pollInterval: 1s}}], "+
		"sampleCapacity: 20, keySecretRef: {name: key}, "+Refs("pg2", "my"))
	s.Await(Dataset, "live", "Published")
	s.changeStock(2)
	s.Secret("analysts", map[string]string{"username": Analyst, "password": servers.Password})
	s.sign("live", "live", "pg2", "gateway: {secretRef: {name: analysts}}")
	s.Await(Contract, "live", "Active")
}

// pinAuditOfOlderSnapshot leaves the audit of an answer on snapshot 2 pending, and moves the dataset on to snapshot 3.
func (s *site) pinAuditOfOlderSnapshot() {
	s.proxies["pg"].CutOn("spotcheck:audit")
	s.Apply(Query, "older", fmt.Sprintf("contractRef: {name: live}, sql: %q, %s", stockTotal, audit))
	s.Await(Provider, "pg2", "Contained")
	s.changeStock(3)
}

func (s *site) checkUpdatesInPlace(*cluster.Manager) {
	before := s.restored["live"]
	table := before.Tables[0].RemoteName
	expectAtEachProvider := func(snapshot int, rows string) {
		GinkgoHelper()
		for _, contract := range []string{"live", "live-my"} {
			Expect(s.verified(fmt.Sprint(contract, "-", snapshot), contract, stockTotal)).To(And(
				WithTransform(rowsOf, Equal(rows)), HaveField("Terms.DatasetVersion", before.Version), HaveField("Terms.Snapshot", int64(snapshot))))
		}
	}
	expectStored := func(liveAndDead string) {
		GinkgoHelper()
		for name := range databases {
			Expect(s.exec(name, "SELECT count(*) FROM "+table)).To(Equal(liveAndDead), name)
		}
	}

	By("finishing the pending audit on its own snapshot, which is no longer the latest")
	Expect(s.Verdict("older")).To(And(
		HaveField("Verdict", v1alpha1.VerdictVerified), HaveField("Terms.Snapshot", int64(2)), WithTransform(rowsOf, Equal("[[4 141]]"))))

	By("answering from tables with dead rows, with no source to publish them again from")
	s.sign("live-my", "live", "my", "")
	expectAtEachProvider(3, "[[4 173]]")
	expectStored("8")
	s.Apply(Query, "sampled", "contractRef: {name: live}, verification: Check, sql: SELECT count(*) FROM stock")
	Expect(s.Verdict("sampled")).To(And(HaveField("Check.Passed", true), HaveField("Result.Summary", "4")))

	By("following the next change in place, by the stored keys")
	s.changeStock(4)
	expectAtEachProvider(4, "[[4 225]]")
	expectStored("10")
	Expect(s.tablesAtPG()).To(ContainElement(And(HavePrefix(table+"|"), BeElementOf(s.restoredTables))), "the table was loaded again")
	Eventually(s.Ledger("live")).Should(HaveKeyWithValue("pg2", And(HaveField("Earned", "10"), HaveField("Fined", "0"))))

	By("erasing the dead rows that the release left")
	Expect(s.Change(Dataset, "live", "spec: {eraseAfter: 1s}")).To(Succeed())
	for name := range databases {
		Eventually(s.exec).WithArguments(name, "SELECT count(*) FROM "+table+" WHERE id IS NOT NULL").Should(Equal("4"), name)
	}
	Expect(rowsOf(s.verified("erased", "live-my", stockTotal))).To(Equal("[[4 225]]"))
}

// askGateway sends unchecked queries through the gateway, and returns their ids.
func (s *site) askGateway(manager *cluster.Manager, queries int) (ids []string) {
	GinkgoHelper()
	ctx := context.Background()
	conn, err := pgx.Connect(ctx, s.URL(manager.GatewayAddress, "live"))
	Expect(err).NotTo(HaveOccurred())
	defer conn.Close(ctx)
	for range queries {
		var (
			count, sum int
			id         string
		)
		Expect(conn.QueryRow(ctx, stockTotal).Scan(&count, &sum)).To(Succeed())
		Expect(count).To(Equal(4))
		Expect(conn.QueryRow(ctx, "SHOW spotcheck.query_id").Scan(&id)).To(Succeed())
		ids = append(ids, id)
	}
	return ids
}

func (s *site) checkGatewayBatches(manager *cluster.Manager) {
	By("counting each query of the gateway's batches once, whether compacted or still in the journal")
	books := os.DirFS(filepath.Join(s.fixture, "store/contracts/shop/live"))
	Expect(fs.Glob(books, "journal/*.batch")).NotTo(BeEmpty())
	Expect(fs.Glob(books, "*/*")).To(ContainElement(MatchRegexp(`^archive/.*\.batch$|^segments/`)))
	Eventually(s.Ledger("live")).Should(Equal(map[string]v1alpha1.Account{"pg2": {
		Provider: "pg2", Answered: 6, Checked: 1, Audited: 1, Earned: "6", Held: "0", Fined: "0", Outstanding: "0", AtStake: "0", Payable: "6",
		Disputed: "0", Paid: "0", Waived: "0", AuditCost: "20",
	}}))

	By("finding the record of each")
	listed, err := os.ReadFile(filepath.Join(s.fixture, gatewayQueries))
	Expect(err).NotTo(HaveOccurred())
	ids := strings.Fields(string(listed))
	Expect(ids).To(HaveLen(5))
	for _, id := range ids {
		Expect(s.MustKubectl(GinkgoT(), "", "spotcheck", "explain", "-n", s.Namespace, id)).
			To(And(ContainSubstring("Unchecked"), ContainSubstring(stockTotal)))
	}

	By("letting the same login ask again")
	Expect(s.askGateway(manager, 1)).NotTo(ContainElement(BeElementOf(ids)))
}
