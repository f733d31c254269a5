package verifier_test

import (
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"net"
	"net/http"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/shopspring/decimal"

	"github.com/spotcheck-dev/spotcheck/api/reasons"
	"github.com/spotcheck-dev/spotcheck/internal/dataset/links"
	"github.com/spotcheck-dev/spotcheck/internal/dataset/manifest"
	"github.com/spotcheck-dev/spotcheck/internal/dataset/replica"
	"github.com/spotcheck-dev/spotcheck/internal/dataset/sample"
	"github.com/spotcheck-dev/spotcheck/internal/dataset/seal"
	"github.com/spotcheck-dev/spotcheck/internal/dataset/source"
	"github.com/spotcheck-dev/spotcheck/internal/provider"
	"github.com/spotcheck-dev/spotcheck/internal/sql/value"
	"github.com/spotcheck-dev/spotcheck/internal/storage/ledger"
	"github.com/spotcheck-dev/spotcheck/internal/storage/record"
	"github.com/spotcheck-dev/spotcheck/internal/storage/statelog"
	"github.com/spotcheck-dev/spotcheck/internal/storage/store"
	"github.com/spotcheck-dev/spotcheck/test/servers"
	"github.com/spotcheck-dev/spotcheck/verifier"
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
		return provider.LoopbackOnly.Dial(ctx, network, address)
	})
	servers.Must(t, err)
	table := &source.Table{Columns: []value.Column{{Name: "n", Type: value.Of(value.Integer)}}, Rows: value.Rows([]value.Row{{value.Int(1)}})}
	sealed, err := seal.New(folder, nil, record.DatasetRef{Namespace: "n", Name: "d"}, []seal.Source{{Name: "t", Table: table}},
		func(string, int64) {})
	servers.Must(t, err)
	defer sealed.Close()
	_, err = sample.Draw(ctx, sealed.Version, sample.Sample{Capacity: 1}, rand.New(rand.NewPCG(1, 0)), sealed.Rows)
	logs := statelog.New(folder, "")
	servers.Must(t, errors.Join(err, sealed.Save(ctx),
		link.Copy(logs, sealed.Version).Place(ctx, replica.SupplyOf(sealed.Rows), func(replica.Step, *manifest.Table, int64) {})))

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
	v := verifier.New(ctx, verifier.Config{Store: folder, Logs: logs, Directory: everyone{"acme": link}})
	order := verifier.Order{
		Query: record.Query{
			Contract: record.Contract{Namespace: "n", Name: "c"}, SQL: "SELECT count(*) FROM t", Verification: record.Random,
			Timeout: time.Millisecond,
		},
		Terms: &record.Terms{
			Stakes:    record.Stakes{Mode: record.Sample, Price: decimal.NewFromInt(81), Fine: decimal.NewFromInt(520)},
			Providers: []string{"acme"}, Dataset: &sealed.DatasetRef, SampleSize: 1, FalseAlarmRate: 0.1, AuditDeadline: time.Second,
		},
	}
	for _, order.Query.UID = range []string{"1", "2", "3"} {
		_, err := v.Run(ctx, order, func(verifier.Progress) {})
		servers.Must(t, err)
	}
	order.Query.UID, order.Query.Verification = "4", record.AlwaysAudit
	c, err := v.Run(ctx, order, func(p verifier.Progress) {
		if p.Stage != reasons.CheckBlocked {
			return
		}
		if s, _ := logs.Of("n").Latest(ctx); len(s.Containing("acme")) != 1 {
			t.Error("it is not contained")
		}
		books, err := v.Statement(ctx, order.Query.Contract)
		if b := books.Balances(ledger.AllTime)[0]; err != nil || fmt.Sprint(b.Earned, b.AtStake, b.Payable()) != "243 520 -277" ||
			books.Open[0].Stop() == nil {
			t.Errorf("the books say %+v: %v", b, err)
		}
		tries++
		if tries == 5 {
			server.Intercept(nil)
			hidden.Store(false)
		}
	})
	if err != nil || c.Receipt.Verdict != record.Cheated || c.Receipt.Charges[0].Fine.Offence != record.WrongAnswer {
		t.Errorf("%+v, %v", c.Receipt, err)
	}
}
