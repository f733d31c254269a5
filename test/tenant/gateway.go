package tenant

import (
	"fmt"
	"net/url"

	"github.com/onsi/ginkgo/v2"
	. "github.com/onsi/gomega"
	metav1 "k8s.io/apimachinery/pkg/apis/meta/v1"

	"github.com/spotcheck-dev/spotcheck/api/v1alpha1"
	"github.com/spotcheck-dev/spotcheck/test/servers"
)

// Analyst is the gateway user of the contracts that Open applies.
const Analyst = "analyst"

// Open applies a contract as Sign does, with a gateway login in the Secret "analysts", and waits until it is ready.
func (t *Tenant) Open(name, terms string, providers ...string) {
	ginkgo.GinkgoHelper()
	t.Secret("analysts", map[string]string{"username": Analyst, "password": servers.Password})
	t.Sign(name, "gateway: {secretRef: {name: analysts}}, "+terms, providers...)
	t.awaitReady(Contract, name)
}

// URL returns the connection string for a contract that Open applied.
func (t *Tenant) URL(address, contract string) string {
	return fmt.Sprintf("postgresql://%s:%s@%s/%s.%s", Analyst, url.PathEscape(servers.Password), address, t.Namespace, contract)
}

func (t *Tenant) awaitReady(kind, name string) {
	ginkgo.GinkgoHelper()
	Eventually(func() metav1.Condition { return t.Condition(kind, name, v1alpha1.ConditionReady) }).
		Should(HaveField("Status", metav1.ConditionTrue))
}
