package cluster

import (
	"cmp"
	"context"
	"fmt"
	"path"
	"slices"
	"strings"

	corev1 "k8s.io/api/core/v1"

	"github.com/spotcheck-dev/spotcheck/api/reasons"
	"github.com/spotcheck-dev/spotcheck/api/v1alpha1"
)

// Whoever can edit a provider chooses where its Secret is sent, even without the right to read that Secret. So an annotation on the
// Secret lists where it may go.

// credentials reads a Secret that is about to be sent to an address.
func (d *Directory) credentials(ctx context.Context, namespace, name, address string) (*corev1.Secret, error) {
	secret, err := d.Secret(ctx, namespace, name)
	if err != nil {
		return nil, err
	}
	allowed, marked := secret.Annotations[v1alpha1.SendToAnnotation]
	if !marked && !d.RequireMarkedSecrets || maySend(allowed, address) {
		return secret, nil
	}
	return nil, &reasons.Error{Reason: reasons.SecretNotMarked, Message: notMarked(namespace, name, address)}
}

func maySend(allowed, address string) bool {
	return slices.ContainsFunc(strings.Split(allowed, ","), func(entry string) bool {
		entry = strings.TrimSpace(entry)
		return entry == "*" || strings.EqualFold(entry, address)
	})
}

func notMarked(namespace, name, address string) string {
	return fmt.Sprintf("Secret %s is not marked for sending to %s. If it is meant for that: "+
		"kubectl annotate -n %s --overwrite secret/%[1]s %[4]s='%[2]s'",
		name, address, namespace, v1alpha1.SendToAnnotation)
}

// SecretUse is a Secret, and the address that it is sent to.
type SecretUse struct{ Secret, Address string }

// BucketSecretUses returns the one use of a bucket's Secret, or none if b is nil or has no Secret. The address is the endpoint's host,
// or else the bucket's name.
func BucketSecretUses(b *v1alpha1.BucketSource) []SecretUse {
	if b == nil || b.SecretRef == nil {
		return nil
	}
	_, host, _ := strings.Cut(strings.TrimSuffix(b.Endpoint, "/"), "://")
	return []SecretUse{{b.SecretRef.Name, cmp.Or(host, path.Join(b.Account, b.Name))}}
}

// ProviderSecretUses returns the uses of a provider's own Secret and of its staging bucket's.
func ProviderSecretUses(p v1alpha1.QueryProviderSpec) []SecretUse {
	uses := []SecretUse{{p.SecretRef.Name, p.Address}}
	if p.Staging != nil {
		uses = append(uses, BucketSecretUses(p.Staging.Bucket)...)
	}
	return uses
}

// Unmarked returns a warning about the first Secret that is sent although it has no annotation, or "" if there is none.
func (d *Directory) Unmarked(ctx context.Context, namespace string, uses []SecretUse) string {
	for _, e := range uses {
		if secret, err := d.credentials(ctx, namespace, e.Secret, e.Address); err == nil && secret.Annotations[v1alpha1.SendToAnnotation] == "" {
			return notMarked(namespace, e.Secret, e.Address)
		}
	}
	return ""
}
