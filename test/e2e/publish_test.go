package e2e

import (
	"bytes"
	"compress/gzip"
	"crypto/sha256"
	"fmt"
	"net/http"
	"os"
	"path/filepath"
	"strings"

	. "github.com/onsi/ginkgo/v2"
	. "github.com/onsi/gomega"

	. "github.com/spotcheck-dev/spotcheck/test/tenant"
)

var _ = Describe("kubectl spotcheck publish", func() {
	local := func(name, content string) string {
		path := filepath.Join(GinkgoT().TempDir(), name)
		Expect(os.WriteFile(path, []byte(content), 0o600)).To(Succeed())
		return path
	}
	answer := func(sql string) string { return firstRow(team.Run("terms", sql, audit)) }
	uploaded := func() ([]string, error) {
		return filepath.Glob(filepath.Join(strings.TrimPrefix(kube.Store, "file://"), "uploads", team.Namespace, "data", "*"))
	}
	BeforeEach(func() {
		addReference("acme")
		team.Sign("terms", "", "acme")
	})

	It("makes a dataset of a file, adds a table, and replaces a file with the options that it had", func() {
		Expect(printed("publish", local("Sales 2026.csv", "Total (€);card\r\n1,50;x\r\nn/a;y\r\n"), "--provider=acme", "--name=data",
			"--null-values=n/a", "--exclude=card", "--rename=Total (€)=total")).
			To(MatchRegexp(`Published 2 rows as table sales_2026 of dataset data, .*\nColumns: total numeric`))
		Expect(answer("SELECT sum(total), count(*) FROM sales_2026")).To(Equal("[1.50 2]"))

		var zipped bytes.Buffer
		w := gzip.NewWriter(&zipped)
		fmt.Fprintln(w, `{"id": 7}`)
		Expect(w.Close()).To(Succeed())
		printed("publish", local("people.jsonl.gz", zipped.String()), "--provider=acme", "--name=data")
		printed("publish", local("next.csv", "Total (€);card\n2,25;x\nn/a;y\n"), "--provider=acme", "--name=data", "--table=sales_2026")
		Eventually(answer).WithArguments("SELECT sum(total), max(id) FROM sales_2026, people").Should(Equal("[2.25 7]"))
		Eventually(uploaded).Should(HaveLen(2))
	})

	It("adds a table that stays when the dataset's manifest is applied again", func() {
		team.File("orders.csv", []byte("n\n1\n"))
		manifest := "{apiVersion: spotcheck.dev/v1alpha1, kind: OutsourcedDataset, metadata: {name: data}, " +
			"spec: {tables: [{name: orders, source: {path: orders.csv}}], " + Refs("acme") + "}}"
		kube.MustKubectl(GinkgoT(), manifest, "-n", team.Namespace, "apply", "-f", "-")
		printed("publish", local("rates.csv", "rate\n7\n"), "--provider=acme", "--name=data")
		for _, how := range [][]string{nil, {"--server-side", "--force-conflicts"}} {
			kube.MustKubectl(GinkgoT(), manifest, append([]string{"-n", team.Namespace, "apply", "-f", "-"}, how...)...)
			team.Await(Dataset, "data", "Published")
			Expect(answer("SELECT n + rate FROM orders, rates")).To(Equal("[8]"))
		}
	})

	It("names what is wrong, and leaves the last version in service", func() {
		refusal := func(args ...string) string {
			GinkgoHelper()
			_, stderr, code := plugin(append([]string{"publish", "--name=data"}, args...)...)
			Expect(code).To(Equal(1))
			return stderr
		}
		good := local("t.csv", "n,day\n1,2024-01-02\n")
		Expect(refusal(good, "--provider=amce")).To(ContainSubstring(`"amce" not found`))
		Expect(refusal(filepath.Dir(good), "--provider=acme")).To(ContainSubstring("is not a file"))
		Expect(refusal(good+"x", "--provider=acme")).To(ContainSubstring("no such file"))
		printed("publish", good, "--provider=acme", "--name=data")

		unclear := local("t.csv", "n,day\n1,03/04/2024\n")
		Expect(refusal(unclear, "--provider=acme")).To(And(ContainSubstring("t.csv"), ContainSubstring("dateOrder")))
		Expect(answer("SELECT day FROM t")).To(Equal("[2024-01-02]"))
		printed("publish", unclear, "--provider=acme", "--name=data", "--date-order=DMY")
		Eventually(answer).WithArguments("SELECT day FROM t").Should(Equal("[2024-04-03]"))
	})

	It("says so if the dataset waits for a file that was never sent", func() {
		team.Apply(Dataset, "data", fmt.Sprintf("tables: [{name: lost, source: {upload: {name: lost.csv, sha256: %q, size: 4}}}], %s",
			strings.Repeat("a", 64), Refs("acme")))
		_, stderr, code := plugin("publish", local("t.csv", "n\n1\n"), "--provider=acme", "--name=data")
		Expect(stderr).To(ContainSubstring("lost.csv has not been sent yet"))
		Expect(code).To(Equal(1))
	})

	It("has the manager take only the bytes that a dataset names", func() {
		const content = "n\n1\n"
		digest := fmt.Sprintf("%x", sha256.Sum256([]byte(content)))
		put := func(digest, body string) int {
			request, err := http.NewRequest(http.MethodPut, team.Dataset().Status.UploadURL+digest, strings.NewReader(body))
			Expect(err).NotTo(HaveOccurred())
			response, err := Browser.Do(request)
			Expect(err).NotTo(HaveOccurred())
			defer response.Body.Close()
			return response.StatusCode
		}
		name := func(size int) {
			team.Apply(Dataset, "data", fmt.Sprintf("tables: [{name: t, source: {upload: {name: t.csv, sha256: %q, size: %d}}}], %s",
				digest, size, Refs("acme")))
		}
		name(2 << 30)
		Expect(team.Await(Dataset, "data", "InvalidSpec")).To(ContainSubstring("--max-upload-size"))
		name(len(content))
		team.Await(Dataset, "data", "AwaitingUpload")
		Expect(put(strings.Repeat("0", 64), content)).To(Equal(http.StatusNotFound))
		for _, other := range []string{"n\n2\n", content + "2\n", "n\n"} {
			Expect(put(digest, other)).To(Equal(http.StatusBadRequest))
		}
		Expect(uploaded()).To(BeEmpty())
		Expect(put(digest, content)).To(Equal(http.StatusOK))
		team.Await(Dataset, "data", "Published")
	})
})
