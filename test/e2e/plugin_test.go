package e2e

import (
	"bytes"
	"encoding/json"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"time"

	. "github.com/onsi/ginkgo/v2"
	. "github.com/onsi/gomega"
	lua "github.com/yuin/gopher-lua"
	"sigs.k8s.io/yaml"

	"github.com/spotcheck-dev/spotcheck/test/servers"
	. "github.com/spotcheck-dev/spotcheck/test/tenant"
)

// plugin runs `kubectl spotcheck` in the team's namespace.
func plugin(args ...string) (stdout, stderr string, code int) {
	var out, errs bytes.Buffer
	cmd := kube.Command(kube.KubectlPath(), append([]string{"spotcheck", args[0], "-n", team.Namespace}, args[1:]...)...)
	cmd.Stdout, cmd.Stderr = &out, &errs
	_ = cmd.Run()
	return out.String(), errs.String(), cmd.ProcessState.ExitCode()
}

func printed(args ...string) string {
	GinkgoHelper()
	stdout, stderr, code := plugin(args...)
	Expect(code).To(BeZero(), stderr)
	return stdout
}

func shipped(path string) []byte {
	GinkgoHelper()
	content, err := os.ReadFile(filepath.Join(kube.Root, path))
	Expect(err).NotTo(HaveOccurred())
	return content
}

var _ = Describe("A platform team", func() {
	var ref *servers.Reference
	BeforeEach(func() {
		ref = addReference("007")
		team.PublishCensus(3000, "007")
		team.Sign("terms", `alpha: 0.05, currency: "=EUR"`, "007")
	})

	It("runs a query, downloads its result, and has its verdict explained", func() {
		stdout, stderr, code := plugin("query", "terms", "SELECT count(*) AS people, NULL AS nothing FROM census", "--verification", "audit")
		Expect(stdout).To(MatchRegexp(`^people +nothing\n3000 +NULL\n$`))
		Expect(stderr).To(HavePrefix("Verified"))
		Expect(code).To(BeZero())

		_, stderr, _ = plugin("query", "terms", "SELECT * FROM census", "--name", "all")
		Expect(stderr).To(ContainSubstring("of 3000 rows"))
		Expect(strings.Count(printed("result", "all"), "\n")).To(Equal(3001))
		for _, format := range []string{"json", "yaml"} {
			var rows []map[string]int
			Expect(yaml.Unmarshal([]byte(printed("result", "all", "-o", format)), &rows)).To(Succeed())
			Expect(rows).To(HaveLen(3000))
		}
		Expect(kube.Command(filepath.Join(kube.Bin, "kubectl-spotcheck"), "__complete", "explain", "-n", team.Namespace, "al").Output()).
			To(HavePrefix("all\n"))

		_, stderr, code = plugin("query", "terms", "SELECT wage FROM census")
		Expect(stderr).To(ContainSubstring(`column "wage" does not exist`))
		Expect(code).To(Equal(4))
		_, stderr, code = plugin("query", "trems", "SELECT 1")
		Expect(stderr).To(ContainSubstring(`"trems" not found`))
		Expect(code).To(Equal(1))

		ref.Cheat("off-by-one")
		stdout, _, code = plugin("query", "terms", "SELECT count(*) FROM census", "--verification=Check", "--name=caught", "-o", "json")
		Expect(stdout).To(ContainSubstring(`"verdict": "Cheated"`))
		Expect(code).To(Equal(2))
		Expect(printed("explain", "caught")).
			To(MatchRegexp(`(?s)007 answered.*Coin.*claimed 3001, estimated 3000.*Audit.*the right answer is 3000.*007 owes 520 =EUR`))

		month := time.Now().UTC().Format("2006-01")
		Eventually(printed).WithArguments("ledger", "--period", month, "-o", "csv").
			Should(MatchRegexp(`\n[-a-z0-9]+,terms,'%s,'007,'=EUR,3,\d,\d,1,2,0,520,520,0,-518,0,0,0,0,0,[246]0\n$`, month))
		Expect(printed("ledger", "--to", "2001-01", "-o", "json")).To(Equal("[]\n"))
	})

	It("applies what plan writes, and gets the figures that it gave", func() {
		manifest := printed("plan", "--price", "1", "--overhead", "0.1", "--audit-cost", "20", "--dataset", "data", "--provider", "007",
			"--name", "planned")
		Expect(manifest).To(And(ContainSubstring("alpha: 0.05"), ContainSubstring("fine: 179")))
		kube.MustKubectl(GinkgoT(), manifest, "-n", team.Namespace, "apply", "-f", "-")
		team.Await(Contract, "planned", "Active")
		Expect(team.ContractStatus("planned").Deterrence.ExpectedOverhead).To(Equal("0.1"))
		Expect(team.Condition(Contract, "planned", "Deterrent").Reason).To(Equal("Deters"))
	})

	It("sees in Argo CD what kstatus sees", func() {
		var patch struct{ Data map[string]string }
		Expect(yaml.Unmarshal(shipped("config/gitops/argocd/health.yaml"), &patch)).To(Succeed())
		Expect(patch.Data).NotTo(HaveKey("resource.customizations"), "which holds other people's too")
		health := func(object string) string {
			var decoded map[string]any
			Expect(json.Unmarshal([]byte(kube.MustKubectl(GinkgoT(), "", "-n", team.Namespace, "get", object, "-o=json")), &decoded)).To(Succeed())
			interpreter := lua.NewState(lua.Options{SkipOpenLibs: true}) // as Argo CD's is
			defer interpreter.Close()
			lua.OpenBase(interpreter)
			interpreter.SetGlobal("obj", toLua(interpreter, decoded))
			Expect(interpreter.DoString(patch.Data["resource.customizations.health.spotcheck.dev_"+decoded["kind"].(string)])).To(Succeed())
			return interpreter.GetField(interpreter.Get(-1), "status").String()
		}
		team.Run("terms", highEarners)
		ref.Cheat("off-by-one")
		penalty := team.Run("terms", highEarners, audit).Penalties[0].Name
		team.Await(Query, team.Submit("absent", highEarners), "ContractNotFound")
		team.Sign("paused", "suspend: true", "007")
		team.Await(Contract, "paused", "Suspended")
		for object, want := range map[string]string{
			"qp/007": "Healthy", "ods/data": "Healthy", "vc/terms": "Healthy", "vc/paused": "Suspended",
			"oq/q1": "Healthy", "oq/q2": "Degraded", "oq/q3": "Progressing", "penalty/" + penalty: "Degraded",
		} {
			Expect(health(object)).To(Equal(want), object)
		}
	})

	It("scrapes, with the right role only, every metric that the alerts and the dashboard name", func() {
		team.Run("terms", highEarners, audit)
		Eventually(team.Ledger("terms")).ShouldNot(BeEmpty())
		Expect(scrape("")).To(HavePrefix("401"))
		Expect(scrape(tokenOf("stranger"))).To(HavePrefix("403"))
		metrics := scrapeAsPrometheus()
		named := regexp.MustCompile(`spotcheck_\w+`).
			FindAllString(string(shipped("config/prometheus/alerts.yaml"))+string(shipped("config/grafana/dashboard.json")), -1)
		Expect(len(named)).To(BeNumerically(">", 15))
		for _, name := range named {
			if !strings.Contains(name, "replication_slot") { // the spec of a publication has that
				Expect(metrics).To(ContainSubstring("\n"+name+"{"), name)
			}
		}
		Expect(metrics).NotTo(ContainSubstring(`"q1"`))
	})
})

func toLua(l *lua.LState, decoded any) lua.LValue {
	table := l.NewTable()
	switch v := decoded.(type) {
	case string:
		return lua.LString(v)
	case float64:
		return lua.LNumber(v)
	case bool:
		return lua.LBool(v)
	case []any:
		for _, item := range v {
			table.Append(toLua(l, item))
		}
	case map[string]any:
		for key, item := range v {
			table.RawSetString(key, toLua(l, item))
		}
	default:
		return lua.LNil
	}
	return table
}
