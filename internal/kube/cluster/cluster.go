// Package cluster is what a verifier needs of Kubernetes: providers and keys by name, a contract's terms, and what the
// cluster remembers of its books. Any front door builds its verifier here. It only reads objects.
//
// It may import the API, the verifier and anything under internal, but not the controllers.
package cluster

import (
	"context"

	"k8s.io/apimachinery/pkg/types"
	"sigs.k8s.io/controller-runtime/pkg/client"

	"github.com/spotcheck-dev/spotcheck/api/v1alpha1"
	"github.com/spotcheck-dev/spotcheck/verifier"
)

// NewVerifier returns a verifier that finds its providers, its keys and the memory of its books in the cluster.
func (d *Directory) NewVerifier(lifetime context.Context, c verifier.Config) *verifier.Verifier {
	c.Directory, c.Recall = d, d.recall
	return verifier.New(lifetime, c)
}

// find reads an object from the cache, and reports whether it exists.
func (d *Directory) find(ctx context.Context, namespace, name string, into client.Object, options ...client.GetOption) (bool, error) {
	err := d.cached.Get(ctx, types.NamespacedName{Namespace: namespace, Name: name}, into, options...)
	return err == nil, client.IgnoreNotFound(err)
}

// Names lists the objects that references name.
func Names(refs []v1alpha1.Reference) []string {
	names := make([]string, len(refs))
	for i, ref := range refs {
		names[i] = ref.Name
	}
	return names
}
