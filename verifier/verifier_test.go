package verifier_test

import (
	"context"
	"fmt"
	"math"
	"math/rand/v2"
	"testing"
	"time"

	"github.com/shopspring/decimal"

	"github.com/spotcheck-dev/spotcheck/internal/dataset/links"
	"github.com/spotcheck-dev/spotcheck/internal/dataset/manifest"
	"github.com/spotcheck-dev/spotcheck/internal/provider"
	"github.com/spotcheck-dev/spotcheck/internal/storage/record"
	"github.com/spotcheck-dev/spotcheck/internal/storage/store"
	"github.com/spotcheck-dev/spotcheck/test/servers"
	"github.com/spotcheck-dev/spotcheck/verifier"
)

type everyone map[string]*links.Link

func (e everyone) Link(_ context.Context, _, name string) (*links.Link, error) { return e[name], nil }
func (e everyone) Key(context.Context, string, string) (manifest.Key, error)   { return nil, nil }
func (e everyone) Online(context.Context) bool                                 { return true }

func TestChoicesFollowTheirProbabilitiesAndAreMadeOnce(t *testing.T) {
	const n, alpha, floor = 900, 0.2, 0.1
	folder, err := store.OpenFolder(t.TempDir())
	servers.Must(t, err)
	directory, server := everyone{}, servers.NewReference(t)
	for _, name := range []string{"a", "b", "c"} {
		directory[name], err = links.Open(name, "", server.Config, provider.LoopbackOnly.Dial)
		servers.Must(t, err)
	}
	rng := rand.New(rand.NewPCG(1, 0))
	config := verifier.Config{Store: folder, Directory: directory, Rand: func() *rand.Rand { return rng }}
	v, restarted := verifier.New(t.Context(), config), verifier.New(t.Context(), config)
	terms := &record.Terms{
		Stakes:    record.Stakes{Mode: record.CrossCheck, Alpha: decimal.NewFromFloat(alpha), AuditFloor: decimal.NewFromFloat(floor)},
		Providers: []string{"a", "b", "c"},
	}

	counts := map[string]float64{}
	for i := range n {
		order := verifier.Order{Terms: terms, Query: record.Query{
			Contract: record.Contract{Namespace: "n", Name: "c"}, Name: "q", UID: fmt.Sprint(i), SQL: "SELECT 1", Verification: record.Random,
			Timeout: time.Minute,
		}}
		c, err := v.Run(t.Context(), order, func(verifier.Progress) {})
		servers.Must(t, err)
		if c.Commit.Failure != nil {
			t.Fatal(c.Commit.Failure)
		}
		counts[fmt.Sprint(c.Commit.Answer.Provider, " then ", c.Commit.Coins.Others[0])]++
		counts[fmt.Sprint("floor ", c.Commit.Coins.Floor)]++
		counts[string(c.Receipt.Verdict)]++
		if again, err := restarted.Run(t.Context(), order, func(verifier.Progress) {}); err != nil || again.Commit.Token != c.Commit.Token ||
			again.Receipt.Verdict != c.Receipt.Verdict {
			t.Fatalf("query %d ran again: %v", i, err)
		}
	}
	for outcome, p := range map[string]float64{
		"Corroborated": alpha, "Unchecked": 1 - alpha, "floor true": floor,
		"a then b": 1. / 6, "a then c": 1. / 6, "b then a": 1. / 6, "b then c": 1. / 6, "c then a": 1. / 6, "c then b": 1. / 6,
	} {
		if math.Abs(counts[outcome]-n*p) > 3*math.Sqrt(n*p*(1-p)) {
			t.Errorf("%s: %v of %d, where %v are expected", outcome, counts[outcome], n, n*p)
		}
	}
}
