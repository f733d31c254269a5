package verifier_test

import (
	"context"
	"errors"
	"math/rand/v2"
	"net"
	"net/http"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/spotcheck-dev/spotcheck/internal/dataset"
	"github.com/spotcheck-dev/spotcheck/internal/ledger"
	"github.com/spotcheck-dev/spotcheck/internal/links"
	"github.com/spotcheck-dev/spotcheck/internal/provider"
	"github.com/spotcheck-dev/spotcheck/internal/record"
	"github.com/spotcheck-dev/spotcheck/internal/source"
	"github.com/spotcheck-dev/spotcheck/internal/store"
	"github.com/spotcheck-dev/spotcheck/internal/value"
	"github.com/spotcheck-dev/spotcheck/test/servers"
	"github.com/spotcheck-dev/spotcheck/verifier"
	"github.com/spotcheck-dev/spotcheck/verifier/game"
)

func TestACheaterCannotHideFromItsAuditBehindItsDNS(t *testing.T) {
	ctx, server := t.Context(), servers.NewReference(t)
	folder, err := store.OpenFolder(t.TempDir())
	servers.Must(t, err)
	var hidden atomic.Bool
	link, err := links.Open("acme", "", server.Config, func(ctx context.Context, network, address string) (net.Conn, error) {
		if hidden.Load() {
			return nil, &net.DNSError{Err: "server misbehaving", IsTemporary: true}
		}
		return provider.Guard{}.Dial(ctx, network, address)
	})
	servers.Must(t, err)
	table := &source.Table{Columns: []value.Column{{Name: "n", Type: value.Of(value.Integer)}}, Rows: value.Rows([]value.Row{{value.Int(1)}})}
	sealed, err := dataset.Seal(folder, nil, dataset.Ref{Namespace: "n", Name: "d"}, []dataset.Source{{Name: "t", Table: table}}, func(string, int64) {})
	servers.Must(t, err)
	defer sealed.Close()
	_, err = sealed.Draw(ctx, dataset.Sample{Capacity: 1}, rand.New(rand.NewPCG(1, 0)), sealed.Rows)
	servers.Must(t, errors.Join(err, sealed.Save(ctx),
		sealed.Place(ctx, dataset.Placement{Provider: "acme", Target: link.Target}, link, sealed.Rows, func(dataset.Step, *dataset.Table, int64) {})))

	server.Cheat("off-by-one")
	server.Intercept(func(_ http.ResponseWriter, _ *http.Request, body string) bool {
		if strings.Contains(body, "spotcheck:audit") {
			hidden.Store(true)
			panic(http.ErrAbortHandler)
		}
		return false
	})
	// It comes back only after both the query's timeout and its own deadline have passed.
	tries := 0
	c, err := verifier.New(ctx, verifier.Config{Store: folder, Engine: servers.Engine(t), Directory: everyone{"acme": link}}).Run(ctx, verifier.Order{
		Query: record.Query{Contract: record.Contract{Namespace: "n", Name: "c"}, UID: "1", SQL: "SELECT count(*) FROM t", Verification: record.AlwaysAudit, Timeout: time.Millisecond},
		Terms: &record.Terms{Terms: game.Terms{Mode: game.Sample}, Providers: []string{"acme"}, Dataset: &sealed.Ref, SampleSize: 1, FalseAlarmRate: 0.1, AuditDeadline: time.Second},
	}, func(p verifier.Progress) {
		if p.Stage != verifier.Blocked {
			return
		}
		if stalls, _ := ledger.Stalls(ctx, folder, "n", "acme"); len(stalls) != 1 {
			t.Error("it is not contained")
		}
		if tries++; tries == 5 {
			server.Intercept(nil)
			hidden.Store(false)
		}
	})
	if err != nil || c.Receipt.Verdict != record.Cheated || c.Receipt.Charges[0].Fine.Offence != record.WrongAnswer {
		t.Errorf("%+v, %v", c.Receipt, err)
	}
}
