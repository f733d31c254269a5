package replica

import (
	"context"
	"crypto/sha256"
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/spotcheck-dev/spotcheck/internal/dataset/manifest"
	"github.com/spotcheck-dev/spotcheck/internal/storage/record"
	"github.com/spotcheck-dev/spotcheck/internal/storage/store"
)

// Aside asks that a table which may convict its provider be kept, under another name, when it is loaded again.
type Aside struct {
	Contract record.Contract `json:"contract"`
	Penalty  string          `json:"penalty"`
	Provider string          `json:"provider"`
	Table    string          `json:"table"`
	// Name is the other name. Fines that rest on the same load of the table share it.
	Name string    `json:"name"`
	At   time.Time `json:"at"`
}

// AsideRoot is the folder of the store that holds them, by namespace, provider and table.
const AsideRoot = "aside/"

func asideFolder(namespace, provider, table string) string {
	return AsideRoot + namespace + "/" + provider + "/" + table + "/"
}

func (a Aside) key() string {
	return asideFolder(a.Contract.Namespace, a.Provider, a.Table) + a.Penalty
}

// Forget deletes the record, once its table is dropped.
func (a Aside) Forget(ctx context.Context, s store.Store) error { return s.Delete(ctx, a.key()) }

// SetAside records an Aside for one of the copy's tables. load tells the table's loads apart.
func (c Copy) SetAside(ctx context.Context, t *manifest.Table, load int64, contract record.Contract, penalty string) error {
	const longestStem = 40
	digest := sha256.Sum256(fmt.Append(nil, t.Remote.Name, " ", c.version.Version, " ", load))
	a := Aside{
		Contract: contract, Penalty: penalty, Provider: c.at.Provider, Table: t.Remote.Name, At: time.Now().UTC(),
		Name: fmt.Sprintf("%.*s_aside_%x", longestStem, strings.ToLower(t.Name), digest[:6]),
	}
	return c.version.Store().Put(ctx, a.key(), store.JSON(a))
}

// asideName returns the name under which a load must keep the table that it replaces, or "".
func (c Copy) asideName(ctx context.Context, t *manifest.Table) (string, error) {
	all, err := Asides(ctx, c.version.Store(), asideFolder(c.version.Namespace, c.at.Provider, t.Remote.Name))
	if err != nil || len(all) == 0 {
		return "", err
	}
	return slices.MaxFunc(all, func(a, b Aside) int { return a.At.Compare(b.At) }).Name, nil
}

// Asides returns the records under a folder.
func Asides(ctx context.Context, s store.Store, folder string) (all []Aside, err error) {
	names, err := s.List(ctx, folder)
	for i := 0; err == nil && i < len(names); i++ {
		found := make([]Aside, 1)
		if strings.HasSuffix(names[i], "/") {
			found, err = Asides(ctx, s, folder+names[i])
		} else if found[0], err = store.Read[Aside](ctx, s, folder+names[i]); errors.Is(err, store.ErrNotFound) {
			found, err = nil, nil
		}
		all = append(all, found...)
	}
	return all, err
}
