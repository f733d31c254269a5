package publish_test

import (
	"context"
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

func TestNoProviderIsHeldToAVersionWithoutASample(t *testing.T) {
	folder, err := store.OpenFolder(t.TempDir())
	servers.Must(t, err)
	link := &links.Link{Provider: servers.Connect(t, servers.NewReference(t).Config), Name: "acme", Target: "here"}
	publisher := publish.Publisher{Store: folder, Directory: servers.OnlyProvider{Only: link}}
	spec := publish.Spec{
		Dataset: dataset.Ref{Namespace: "n", Name: "d"}, Identity: dataset.Current{Spec: "one wide row"},
		Key:       dataset.Key("sixteen or more bytes"),
		Providers: []string{"acme"},
		Tables: []publish.Table{{Name: "t", Find: func(context.Context) ([]source.Input, string, func(), error) {
			inputs, stamp, err := source.Files(fstest.MapFS{"t.csv": {Data: []byte("a,b\n1," + strings.Repeat("x", 10_000))}}, "t.csv")
			return inputs, stamp, func() {}, err
		}}},
	}
	// The first try seals the version, and the second finds it sealed.
	const tooMany = dataset.MaxSampleBytes / 1000
	for _, capacity := range []int{tooMany, tooMany, 10} {
		spec.Sampling.Capacity = capacity
		state, err := publisher.Sync(t.Context(), spec, func(publish.Progress) {})
		fits := capacity < tooMany
		if fits != (err == nil) || !fits && !strings.Contains(err.Error(), "lower sampleCapacity") {
			t.Fatalf("%d draws: %v", capacity, err)
		}
		if held, err := state.Version.Placed(t.Context(), folder, "acme", link.Target); err != nil || held != fits || state.Placed != fits {
			t.Errorf("%d draws: held is %t, and placed %t: %v", capacity, held, state.Placed, err)
		}
	}
}
