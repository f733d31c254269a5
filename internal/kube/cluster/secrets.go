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

// Whoever can edit a provider chooses where its Secret is sent, even with no right to read that Secret.
// So a Secret says itself where it may go.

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

// Errand is a Secret, and where it is sent.
type Errand struct{ Secret, Address string }

// BucketErrands has one if the bucket, which may be nil, is reached with a Secret. Its address is its endpoint's, or else its name.
func BucketErrands(b *v1alpha1.BucketSource) []Errand {
	if b == nil || b.SecretRef == nil {
		return nil
	}
	_, host, _ := strings.Cut(strings.TrimSuffix(b.Endpoint, "/"), "://")
	return []Errand{{b.SecretRef.Name, cmp.Or(host, path.Join(b.Account, b.Name))}}
}

// ProviderErrands are those of a provider and of its staging place.
func ProviderErrands(p v1alpha1.QueryProviderSpec) []Errand {
	errands := []Errand{{p.SecretRef.Name, p.Address}}
	if p.Staging != nil {
		errands = append(errands, BucketErrands(p.Staging.Bucket)...)
	}
	return errands
}

// Unmarked warns of the first Secret that is sent though it has no mark. It is empty if there is none.
func (d *Directory) Unmarked(ctx context.Context, namespace string, errands []Errand) string {
	for _, e := range errands {
		if secret, err := d.credentials(ctx, namespace, e.Secret, e.Address); err == nil && secret.Annotations[v1alpha1.SendToAnnotation] == "" {
			return notMarked(namespace, e.Secret, e.Address)
		}
	}
	return ""
}
