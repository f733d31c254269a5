// Package cluster reads from Kubernetes what a verifier needs: providers and keys by name, a contract's terms, and the cluster's view
// of its books. It never writes an object.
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

// NewVerifier returns a verifier that finds providers, keys and the view of its books in the cluster.
func (d *Directory) NewVerifier(lifetime context.Context, c verifier.Config) *verifier.Verifier {
	c.Directory, c.ClusterView = d, d.viewOf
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
