package faults

import (
	"path/filepath"
	"syscall"

	. "github.com/onsi/ginkgo/v2"
	. "github.com/onsi/gomega"

	"github.com/spotcheck-dev/spotcheck/api/v1alpha1"
	"github.com/spotcheck-dev/spotcheck/test/tenant"
)

var _ = It("proves a lie across a crash, and removes the bundle's columns once its Penalty has long been resolved", func() {
	manager := startManager("--retention=2s")
	acme := team.AddSigning("acme", "", "--cheat", "off-by-one,refuse-audits")
	team.PublishCensus(100, "acme")
	team.Sign("terms", "alpha: 0", "acme")
	query := team.Submit("terms", highEarners, audit)
	team.Await(tenant.Provider, "acme", "Contained")
	manager.Stop(syscall.SIGKILL)
	acme.Restart("--key-file", acme.Key+".key")
	manager.Start(GinkgoT())

	name := team.Verdict(query).Penalties[0].Name
	ours, theirs := filepath.Join(GinkgoT().TempDir(), "bundle"), filepath.Join(acme.DataDir, "fines", name+".jsonl")
	verify := func(bundle string) string {
		kube.MustKubectl(GinkgoT(), "", "spotcheck", "evidence", "-n", team.Namespace, name, "--out", ours)
		output, _ := team.Spotcheck("evidence", "verify", bundle, "--provider-key", acme.Key+".pub")
		return output
	}
	Expect(team.Change(tenant.Penalty, name, "spec: {resolution: Disputed}")).To(Succeed())
	Consistently(verify, "3s").WithArguments(ours).Should(ContainSubstring("Upheld"))
	Expect(team.Change(tenant.Penalty, name, "spec: {resolution: Paid}")).To(Succeed())
	for _, bundle := range []string{ours, theirs} {
		Eventually(verify).WithArguments(bundle).Should(ContainSubstring("they were removed after the Penalty was resolved"))
	}
	Eventually(team.Penalties).Should(ConsistOf(And(
		HaveField("Spec.Resolution", v1alpha1.ResolutionPaid), HaveField("Status.ColumnsRemovedAt", Not(BeNil())))))
})
