package formats

import (
	"context"
	"fmt"
	"os"
	"path/filepath"
	"strings"

	. "github.com/onsi/ginkgo/v2"
	. "github.com/onsi/gomega"
	"k8s.io/apimachinery/pkg/apis/meta/v1/unstructured"
	"sigs.k8s.io/yaml"

	"github.com/spotcheck-dev/spotcheck/api/v1alpha1"
	"github.com/spotcheck-dev/spotcheck/test/cases"
	"github.com/spotcheck-dev/spotcheck/test/cluster"
	. "github.com/spotcheck-dev/spotcheck/test/tenant"
)

// restore puts a fixture's store, tables and objects in place. Objects get their status too, as after an upgrade. They cannot
// get their UIDs back, so they are marked as restored. No source file is restored.
func (s *site) restore(fixture string) {
	GinkgoHelper()
	read := func(name string) []byte {
		content, err := os.ReadFile(filepath.Join(fixture, name))
		Expect(err).NotTo(HaveOccurred())
		return content
	}
	Expect(os.CopyFS(strings.TrimPrefix(s.Store, "file://"), os.DirFS(filepath.Join(fixture, "store")))).To(Succeed())
	for name := range databases {
		s.exec(name, string(read(name+".sql")))
	}
	var objects unstructured.UnstructuredList
	Expect(yaml.Unmarshal(read("objects.yaml"), &objects)).To(Succeed())
	for _, object := range objects.Items {
		status := object.Object["status"]
		object.SetResourceVersion("")
		object.SetAnnotations(map[string]string{v1alpha1.RestoredAnnotation: "true", v1alpha1.SendToAnnotation: "*"})
		if _, isSet, _ := unstructured.NestedString(object.Object, "spec", "eraseAfter"); object.GetKind() == Dataset && !isSet {
			// Dead rows grow old with the fixture.
			Expect(unstructured.SetNestedField(object.Object, "1000000h", "spec", "eraseAfter")).To(Succeed())
		}
		if object.GetKind() == Dataset { // so does the last reading of a source
			Expect(unstructured.SetNestedField(object.Object, int64(0), "spec", "maxLag")).To(Succeed())
		}
		Expect(s.Create(context.Background(), &object)).To(Succeed())
		if status != nil {
			object.Object["status"] = status
			Expect(s.Status().Update(context.Background(), &object)).To(Succeed())
		}
		if object.GetKind() == Dataset {
			s.restored[object.GetName()] = s.dataset(object.GetName())
		}
	}
	s.fixture, s.restoredTables = fixture, s.tablesAtPG()
}

var _ = Describe("What a release stored opens whole:", Ordered, ContinueOnFailure, func() {
	var shop *Tenant
	BeforeAll(func() {
		if *pin != "" {
			Skip("a format is being pinned")
		}
		shop = newShop(cluster.Start(GinkgoT(), cases.Root()))
	})

	// Each format holds what the one before it does. The checks are for what it adds.
	DescribeTable("format", func(format int, checks ...func(*site, *cluster.Manager)) {
		s := newSite(shop)
		s.restore(fmt.Sprint("testdata/format", format))
		// A packed record has its own time, and so grows old with the fixture.
		manager := s.StartManager(GinkgoT(), "--housekeeping-interval=500ms", "--retention=1000000h", "--gateway-retention=1000000h")
		s.checkOrders(manager)
		for _, check := range checks {
			check(s, manager)
		}
	},
		Entry("1", 1),
		Entry("2", 2),
		Entry("3", 3),
		Entry("4", 4, (*site).checkGatewayBatches, (*site).checkUpdatesInPlace, (*site).checkUpload),
		Entry("5", 5, (*site).checkGatewayBatches, (*site).checkUpdatesInPlace, (*site).checkUpload),
		Entry("6", 6, (*site).checkGatewayBatches, (*site).checkUpdatesInPlace, (*site).checkUpload, (*site).checkMeanings),
		Entry("7", 7, (*site).checkGatewayBatches, (*site).checkUpdatesInPlace, (*site).checkUpload, (*site).checkMeanings,
			(*site).checkErasures),
	)

	It("a database's table from before format 6, which a reload gives its meaning", func() {
		s := newSite(shop)
		s.restore(filepath.Join("testdata", plainFixture))
		s.StartManager(GinkgoT(), "--retention=1000000h")
		s.checkPlainColumns()
	})
})

// checkOrders checks what every format holds: the dataset "data", its three contracts, and the queries q1 to q9.
func (s *site) checkOrders(manager *cluster.Manager) {
	version := s.restored["data"].Version
	fetch := func(link string) string {
		GinkgoHelper()
		status, body := Fetch("https://" + manager.ResultsAddress + "/" + strings.SplitN(link, "/", 4)[3])
		Expect(status).To(Equal(200), string(body))
		return string(body)
	}

	By("finishing the audits that were pending, with nothing published again")
	Expect(Fines(s.Verdict("q8"))).To(ConsistOf("pg WrongAnswer 520"))
	Expect(s.Verdict("q8").Result.Summary).To(Equal("306.00"))
	Expect(s.Verdict("q9").Verdict).To(Equal(v1alpha1.VerdictVerified))

	Expect(s.tablesAtPG()).To(Equal(s.restoredTables))

	Eventually(s.Condition).WithArguments(Provider, "pg", "UnmarkedSecret").Should(BeZero())

	By("continuing the ledger, with the paid fine still paid")
	Eventually(s.Ledger("pg")).Should(HaveKeyWithValue("pg", And(
		HaveField("Answered", int64(6)), HaveField("Earned", "3"), HaveField("Fined", "1560"), HaveField("Outstanding", "1040"))))
	Eventually(s.Ledger("my")).Should(HaveKeyWithValue("my", HaveField("Earned", "2")))
	Eventually(s.Ledger("both")).Should(And(HaveLen(2), HaveEach(HaveField("Earned", "1"))))

	By("serving the results and the evidence")
	Expect(strings.Count(fetch(s.Verdict("q2").Result.URL), "\n")).To(Equal(1 + 14*25))
	bundle, key := filepath.Join(s.Dir, "bundle"), filepath.Join(s.Dir, "key")
	Expect(os.WriteFile(key, s.SecretData("key", "key"), 0o600)).To(Succeed())
	Eventually(s.Penalties).Should(HaveLen(3)) // a restored query's Penalty comes from the books, a moment after its verdict
	Expect(s.Penalties()).To(HaveEach(Or(
		And(HaveField("Spec.QueryRef.Name", "q5"), HaveField("Spec.Resolution", v1alpha1.ResolutionPaid)),
		And(HaveField("Spec.QueryRef.Name", BeElementOf("q6", "q8")), HaveField("Spec.Resolution", v1alpha1.ResolutionOpen)))))
	for _, p := range s.Penalties() {
		Expect(os.WriteFile(bundle, []byte(fetch(p.Spec.Evidence.URL)), 0o600)).To(Succeed())
		verify := s.Command(filepath.Join(s.Bin, "spotcheck"), "evidence", "verify", bundle, "--key-file", key, "--digest",
			p.Spec.Evidence.Digest)
		Expect(verify.CombinedOutput()).To(MatchRegexp("rows fail their MACs|the two answers differ"))
	}

	By("checking new queries against the same sample, manifest and signed tables")
	for _, contract := range []string{"pg", "my"} {
		s.Apply(Query, "new-"+contract, "contractRef: {name: "+contract+"}, sql: SELECT * FROM orders, "+audit)
		status := s.Verdict("new-" + contract)
		Expect(status.Verdict).To(Equal(v1alpha1.VerdictVerified), Why(status))
		Expect(status.Check).To(And(HaveField("Passed", true), HaveField("SampleSize", int32(50))))
		Expect(status.Terms.DatasetVersion).To(Equal(version))
		Expect(status.Result.RowCount).To(BeEquivalentTo(25))
	}

	By("switching to updates in place, which serves the old version until the source is back")
	count := func(name string) string {
		s.Apply(Query, name, "contractRef: {name: my}, sql: SELECT count(*) FROM orders, "+audit)
		return s.Verdict(name).Result.Summary
	}
	Expect(s.Change(Dataset, "data", "spec: {updates: InPlace}")).To(Succeed())
	s.Await(Dataset, "data", "SourceNotFound")
	Expect(count("meanwhile")).To(Equal("25"))
	s.File("orders.csv", orders())
	s.Await(Dataset, "data", "Published")
	switched := s.Dataset().Status
	s.File("orders.csv", append(orders(), "26,,,,,,,,,\n"...))
	Eventually(s.Dataset).Should(HaveField("Status", And(HaveField("Snapshot", switched.Snapshot+1), HaveField("Version", switched.Version))))
	Expect(count("appended")).To(Equal("26"))
}
