package controllers

import (
	"context"
	"crypto/rand"
	"errors"
	"fmt"

	corev1 "k8s.io/api/core/v1"
	metav1 "k8s.io/apimachinery/pkg/apis/meta/v1"
	"sigs.k8s.io/controller-runtime/pkg/client"

	"github.com/spotcheck-dev/spotcheck/api/reasons"
	"github.com/spotcheck-dev/spotcheck/api/v1alpha1"
	"github.com/spotcheck-dev/spotcheck/internal/dataset/manifest"
	"github.com/spotcheck-dev/spotcheck/internal/kube/cluster"
	"github.com/spotcheck-dev/spotcheck/internal/storage/record"
)

func keySecretOf(ds *v1alpha1.OutsourcedDataset) string {
	if ds.Spec.KeySecretRef != nil {
		return ds.Spec.KeySecretRef.Name
	}
	return ds.Name + "-spotcheck-key"
}

// keyOf returns a dataset's key, generating one for a new dataset. It never replaces one that has
// been used: a Secret that went missing or changed is more likely an accident than a rotation.
func (r *datasetReconciler) keyOf(ctx context.Context, ds *v1alpha1.OutsourcedDataset) (manifest.Key, error) {
	const remedy = "Nobody is fined meanwhile. Restore it, or rotate the key by naming another Secret in keySecretRef."
	name := keySecretOf(ds)
	current, err := manifest.ReadCurrent(ctx, r.Store, record.DatasetRef{Namespace: ds.Namespace, Name: ds.Name})
	if err != nil {
		return nil, err
	}
	used := current.KeySecret == name && (current.UID == string(ds.UID) || cluster.IsRestored(ds))

	key, err := r.directory.Key(ctx, ds.Namespace, name)
	unavailable := (*reasons.Error)(nil)
	switch missing := errors.As(err, &unavailable) && unavailable.Reason == reasons.SecretNotFound; {
	case missing && used:
		return nil, &reasons.Error{
			Reason:  reasons.KeyLost,
			Message: fmt.Sprintf("Secret %s, which holds the key of version %s, is gone. %s", name, current.Version, remedy),
		}
	case missing && ds.Spec.KeySecretRef == nil:
		// The Secret has no owner reference, so that deleting the dataset by mistake does not take the key with it.
		secret := &corev1.Secret{
			ObjectMeta: metav1.ObjectMeta{
				Namespace: ds.Namespace, Name: name, Labels: map[string]string{"app.kubernetes.io/managed-by": "spotcheck"},
			},
			Data: map[string][]byte{cluster.KeyEntry: []byte(rand.Text() + rand.Text())},
		}
		if err := r.Create(ctx, secret); client.IgnoreAlreadyExists(err) != nil {
			return nil, err
		}
		return r.directory.Key(ctx, ds.Namespace, name)
	case err == nil && used && key.ID() != current.KeyID:
		return nil, &reasons.Error{
			Reason:  reasons.KeyChanged,
			Message: fmt.Sprintf("Secret %s no longer holds the key of version %s. %s", name, current.Version, remedy),
		}
	default:
		return key, err
	}
}
