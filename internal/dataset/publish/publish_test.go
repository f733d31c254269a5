package publish_test

import (
	"context"
	"errors"
	"strings"
	"testing"
	"testing/fstest"

	"github.com/spotcheck-dev/spotcheck/internal/dataset"
	"github.com/spotcheck-dev/spotcheck/internal/dataset/links"
	"github.com/spotcheck-dev/spotcheck/internal/dataset/publish"
	"github.com/spotcheck-dev/spotcheck/internal/dataset/source"
	"github.com/spotcheck-dev/spotcheck/internal/storage/store"
	"github.com/spotcheck-dev/spotcheck/test/servers"
)

var errFull = errors.New("the store is full")

type refusingSamples struct {
	store.Store
	refusing bool
}

func (s *refusingSamples) Put(ctx context.Context, key string, content store.Content) error {
	if s.refusing && strings.HasSuffix(key, "/sample") {
		return errFull
	}
	return s.Store.Put(ctx, key, content)
}

func TestNoProviderIsHeldToAVersionWithoutASample(t *testing.T) {
	folder, err := store.OpenFolder(t.TempDir())
	servers.Must(t, err)
	link := &links.Link{Provider: servers.Connect(t, servers.NewReference(t).Config), Name: "acme", Target: "here"}
	books := &refusingSamples{Store: folder}
	publisher := publish.Publisher{Store: books, Directory: servers.OnlyProvider{Only: link}}
	spec := publish.Spec{
		Dataset: dataset.Ref{Namespace: "n", Name: "d"}, Identity: dataset.Current{Spec: "one row"},
		Key:       dataset.Key("sixteen or more bytes"),
		Providers: []string{"acme"}, Sampling: publish.Sampling{Capacity: 10},
		Tables: []publish.Table{{Name: "t", Find: func(context.Context) ([]source.Input, string, func(), error) {
			inputs, stamp, err := source.Files(fstest.MapFS{"t.csv": {Data: []byte("a,b\n1,x")}}, "t.csv")
			return inputs, stamp, func() {}, err
		}}},
	}
	// The first try seals the version, and the second finds it sealed.
	for try, refusing := range []bool{true, true, false} {
		books.refusing = refusing
		state, err := publisher.Sync(t.Context(), spec, func(publish.Progress) {})
		if refusing != errors.Is(err, errFull) || !refusing && err != nil {
			t.Fatalf("try %d: %v", try, err)
		}
		if held, err := state.Version.Placed(t.Context(), folder, "acme", link.Target); err != nil || held == refusing ||
			state.Placed == refusing {
			t.Errorf("try %d: held is %t, and placed %t: %v", try, held, state.Placed, err)
		}
	}
}
