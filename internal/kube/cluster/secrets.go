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
	if maySend(secret.Annotations[v1alpha1.SendToAnnotation], address) {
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

// addressOf returns where a bucket's Secret is sent: the endpoint's host, or else the bucket's name.
func addressOf(b v1alpha1.BucketSource) string {
	_, host, _ := strings.Cut(strings.TrimSuffix(b.Endpoint, "/"), "://")
	return cmp.Or(host, path.Join(b.Account, b.Name))
}
