package cluster

import (
	"context"
	"fmt"
	"strings"
	"sync"
	"time"

	"github.com/golang-jwt/jwt/v5"
	corev1 "k8s.io/api/core/v1"
	apierrors "k8s.io/apimachinery/pkg/api/errors"
	metav1 "k8s.io/apimachinery/pkg/apis/meta/v1"
	"k8s.io/apimachinery/pkg/types"
	"sigs.k8s.io/controller-runtime/pkg/client"

	"github.com/spotcheck-dev/spotcheck/api/reasons"
	"github.com/spotcheck-dev/spotcheck/api/v1alpha1"
	"github.com/spotcheck-dev/spotcheck/internal/dataset/links"
	"github.com/spotcheck-dev/spotcheck/internal/dataset/manifest"
	"github.com/spotcheck-dev/spotcheck/internal/provider"
	"github.com/spotcheck-dev/spotcheck/internal/sql/dialect"
)

// Directory is a links.Directory over the cluster. No informer holds a Secret's data: only names and versions are watched. A Secret
// that an object refers to is read from the API server whenever it changes.
type Directory struct {
	// DataRoot holds a folder of files for each namespace. It is empty if there is none.
	DataRoot string

	cached, uncached client.Reader
	dial             provider.DialFunc

	secrets sync.Map
	mu      sync.Mutex
	links   map[types.NamespacedName]*openLink
}

type openLink struct {
	*links.Link
	config provider.Config
	// tokenExpires is zero unless the login is a JSON Web Token with an expiry time.
	tokenExpires time.Time
}

// NewDirectory reads Secrets' data through uncached, and all else through cached.
func NewDirectory(cached, uncached client.Reader, dial provider.DialFunc) *Directory {
	return &Directory{cached: cached, uncached: uncached, dial: dial, links: map[types.NamespacedName]*openLink{}}
}

// SecretMetadata is all that is watched of a Secret.
func SecretMetadata() *metav1.PartialObjectMetadata {
	return &metav1.PartialObjectMetadata{TypeMeta: metav1.TypeMeta{APIVersion: "v1", Kind: "Secret"}}
}

// Secret reads a Secret, from memory unless it has changed.
func (d *Directory) Secret(ctx context.Context, namespace, name string) (*corev1.Secret, error) {
	key, seen := types.NamespacedName{Namespace: namespace, Name: name}, SecretMetadata()
	err := d.cached.Get(ctx, key, seen, client.UnsafeDisableDeepCopy)
	if known, ok := d.secrets.Load(key); ok && err == nil && known.(*corev1.Secret).ResourceVersion == seen.ResourceVersion {
		return known.(*corev1.Secret), nil
	}
	d.secrets.Delete(key)
	secret := &corev1.Secret{}
	if err := d.uncached.Get(ctx, key, secret); apierrors.IsNotFound(err) {
		return nil, &reasons.Error{Reason: reasons.SecretNotFound, Message: "Secret " + name + " does not exist"}
	} else if err != nil {
		return nil, err
	}
	d.secrets.Store(key, secret)
	return secret, nil
}

// Entry reads a credential, without the line break that an editor or echo leaves at its end.
func Entry(secret *corev1.Secret, key string) string {
	return strings.TrimRight(string(secret.Data[key]), "\r\n")
}

// RequireEntries fails if a Secret lacks one of the entries.
func RequireEntries(secret *corev1.Secret, keys ...string) error {
	for _, key := range keys {
		if _, ok := secret.Data[key]; !ok {
			return &reasons.Error{Reason: reasons.InvalidSecret, Message: fmt.Sprintf("Secret %s has no entry %q", secret.Name, key)}
		}
	}
	return nil
}

// KeyEntry is where a Secret holds a dataset's key.
const KeyEntry = "key"

// Key implements links.Directory.
func (d *Directory) Key(ctx context.Context, namespace, name string) (manifest.Key, error) {
	secret, err := d.Secret(ctx, namespace, name)
	if err != nil {
		return nil, err
	}
	if len(secret.Data[KeyEntry]) < manifest.MinKeyBytes {
		return nil, &reasons.Error{
			Reason:  reasons.InvalidSecret,
			Message: fmt.Sprintf("Secret %s needs an entry %q of at least %d bytes", name, KeyEntry, manifest.MinKeyBytes),
		}
	}
	return secret.Data[KeyEntry], nil
}

// Link implements links.Directory.
func (d *Directory) Link(ctx context.Context, namespace, name string) (*links.Link, error) {
	key, p := types.NamespacedName{Namespace: namespace, Name: name}, &v1alpha1.QueryProvider{}
	if err := d.cached.Get(ctx, key, p, client.UnsafeDisableDeepCopy); apierrors.IsNotFound(err) {
		d.Close(key)
		return nil, &reasons.Error{Reason: reasons.ProviderNotFound, Message: "QueryProvider " + name + " does not exist"}
	} else if err != nil {
		return nil, err
	}
	secret, err := d.credentials(ctx, namespace, p.Spec.SecretRef.Name, p.Spec.Address)
	if err != nil {
		return nil, err
	}
	if err := RequireEntries(secret, loginEntries(p.Spec.Engine, secret)...); err != nil {
		return nil, err
	}
	config := provider.Config{
		Engine: provider.Engine(p.Spec.Engine), Address: p.Spec.Address, Database: p.Spec.Database, TLS: provider.TLSMode(p.Spec.TLS),
		CA: Entry(secret, "ca.crt"), Username: Entry(secret, "username"), Password: Entry(secret, "password"), Token: Entry(secret, "token"),
		Staging: d.stagingOf(namespace, p.Spec.Staging), PublicKey: strings.TrimSpace(p.Spec.PublicKey),
	}
	open, err := d.open(key, config)
	if err != nil {
		return nil, err
	}
	open.WasSeenToSpeak(dialect.Name(p.Status.Dialect))
	// A provider is right to refuse an expired token, so it must not be asked, or fined, with one.
	if end := open.tokenExpires; !end.IsZero() && !time.Now().Before(end) {
		return nil, &reasons.Error{Reason: reasons.InvalidSecret,
			Message: fmt.Sprintf("the token in Secret %s expired at %s", secret.Name, end.UTC().Format(time.RFC3339))}
	}
	return open.Link, nil
}

// open keeps a provider's link for as long as its configuration stays the same.
func (d *Directory) open(key types.NamespacedName, config provider.Config) (*openLink, error) {
	d.mu.Lock()
	defer d.mu.Unlock()
	if open := d.links[key]; open != nil && open.config == config {
		return open, nil
	} else if open != nil {
		open.Close()
		delete(d.links, key)
	}
	link, err := links.Open(key.Name, key.String(), config, d.dial)
	if err != nil {
		return nil, &reasons.Error{Reason: reasons.InvalidSpec, Message: err.Error()}
	}
	d.links[key] = &openLink{Link: link, config: config, tokenExpires: expiryOf(config.Token)}
	return d.links[key], nil
}

// loginEntries lists the entries that a provider's Secret must have.
func loginEntries(engine v1alpha1.Engine, secret *corev1.Secret) []string {
	switch {
	case engine == v1alpha1.EngineHTTP, engine == v1alpha1.EngineTrino && Entry(secret, "token") != "":
		return []string{"token"}
	case engine == v1alpha1.EngineTrino:
		return []string{"username"}
	default:
		return []string{"username", "password"}
	}
}

// expiryOf returns a JSON Web Token's expiry time, and zero for any other token.
func expiryOf(token string) time.Time {
	var claims jwt.RegisteredClaims
	_, _, _ = jwt.NewParser().ParseUnverified(token, &claims) // any other token has no claims
	if claims.ExpiresAt == nil {
		return time.Time{}
	}
	return claims.ExpiresAt.Time
}

// Close closes a provider's connections.
func (d *Directory) Close(key types.NamespacedName) {
	d.mu.Lock()
	defer d.mu.Unlock()
	if open := d.links[key]; open != nil {
		open.Close()
		delete(d.links, key)
	}
}

// Login returns a text that changes whenever the way to reach a provider does: its login's digest, or the error.
func (d *Directory) Login(ctx context.Context, namespace, name string) string {
	link, err := d.Link(ctx, namespace, name)
	if err != nil {
		return err.Error()
	}
	return link.Login
}

// Online implements links.Directory. It takes the network to work if the API server answers.
func (d *Directory) Online(ctx context.Context) bool {
	ctx, cancel := context.WithTimeout(ctx, 5*time.Second)
	defer cancel()
	err := d.uncached.Get(ctx, types.NamespacedName{Namespace: metav1.NamespaceDefault, Name: "spotcheck-probe"}, &v1alpha1.QueryProvider{})
	return err == nil || apierrors.IsNotFound(err) || apierrors.IsForbidden(err)
}
