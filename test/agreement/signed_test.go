package agreement

import (
	"bytes"
	"context"
	"errors"
	"flag"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/shopspring/decimal"

	"github.com/spotcheck-dev/spotcheck/api/reasons"
	"github.com/spotcheck-dev/spotcheck/internal/dataset/links"
	"github.com/spotcheck-dev/spotcheck/internal/dataset/manifest"
	"github.com/spotcheck-dev/spotcheck/internal/dataset/replica"
	"github.com/spotcheck-dev/spotcheck/internal/dataset/scan"
	"github.com/spotcheck-dev/spotcheck/internal/dataset/seal"
	"github.com/spotcheck-dev/spotcheck/internal/evaluator"
	"github.com/spotcheck-dev/spotcheck/internal/evidence"
	"github.com/spotcheck-dev/spotcheck/internal/provider"
	"github.com/spotcheck-dev/spotcheck/internal/provider/attest"
	"github.com/spotcheck-dev/spotcheck/internal/sql/dialect"
	"github.com/spotcheck-dev/spotcheck/internal/sql/value"
	"github.com/spotcheck-dev/spotcheck/internal/storage/record"
	"github.com/spotcheck-dev/spotcheck/internal/storage/statelog"
	"github.com/spotcheck-dev/spotcheck/test/servers"
	"github.com/spotcheck-dev/spotcheck/verifier"
)

var liesOneIn = flag.Int("lies-one-in", 25, "of how many of the sources' queries one is lied about, and the lie checked by an arbiter")

// addingARow is a database that adds a row of NULLs to each answer.
type addingARow struct{ provider.Provider }

func (a addingARow) Query(ctx context.Context, sql string, receive value.Receiver) error {
	var (
		sink  value.Sink
		extra value.Row
	)
	err := a.Provider.Query(ctx, sql, func(columns []value.Column) (_ value.Sink, err error) {
		extra = make(value.Row, len(columns))
		sink, err = receive(columns)
		return sink, err
	})
	if err != nil || !strings.HasPrefix(sql, "/* spotcheck:query ") {
		return err
	}
	return sink(extra)
}

type oneProvider struct {
	servers.OnlyProvider
	key manifest.Key
}

func (o oneProvider) Key(context.Context, string, string) (manifest.Key, error) { return o.key, nil }
func (o oneProvider) Online(context.Context) bool                               { return true }

// A bundle has only a part of the catalog, and the arbiter checks each column against it. So any type or collation could be what
// keeps a true lie from being upheld.
func TestALieAboutAnyQueryIsUpheld(t *testing.T) {
	folders, _ := filepath.Glob("testdata/sources/*")
	for _, folder := range folders {
		t.Run(filepath.Base(folder), func(t *testing.T) {
			w := newWorldOf(t, nil)
			schema, err := os.ReadFile(filepath.Join(folder, "schema.sql"))
			servers.Must(t, err)
			options, _, _ := strings.Cut(strings.TrimPrefix(string(schema), "-- "), "\n")
			w.startSource(t, options, string(schema))
			w.publishSource(t, seal.Keys{})
			servers.Must(t, w.version.Save(t.Context()))
			queries, err := os.ReadFile(filepath.Join(folder, "queries.sql"))
			servers.Must(t, err)
			upheld := w.lieAt(t, w.postgres, string(queries), 0) + w.lieAt(t, sharedMariaDB(), string(queries), *liesOneIn/2)
			if t.Logf("%d lies are upheld", upheld); upheld == 0 {
				t.Fail()
			}
		})
	}
}

// lieAt puts a signing liar in front of a server, and asks it some of the queries.
func (w *world) lieAt(t *testing.T, server *servers.Database, queries string, first int) (upheld int) {
	ctx, logs := t.Context(), statelog.New(w.store, "")
	front := servers.NewSigning(t, addingARow{servers.Connect(t, server.NewDatabase(t, ""))})
	link, err := links.Open("acme", "", front.Config, provider.LoopbackOnly.Dial)
	servers.Must(t, err)
	rows := replica.SupplyOf(scan.Rows(ctx, w.providers[dialect.Reference], w.version))
	servers.Must(t, link.Copy(logs, w.version).Place(ctx, rows, func(replica.Step, *manifest.Table, int64) {}))
	local, err := evaluator.NewLocal()
	servers.Must(t, err)
	defer local.Close()
	v := verifier.New(ctx, verifier.Config{
		Store: w.store, Logs: logs, Evaluator: local, Directory: oneProvider{servers.OnlyProvider{Only: link}, w.version.Key()},
	})
	terms := &record.Terms{
		Stakes: record.Stakes{Mode: record.Sample, Fine: decimal.NewFromInt(1)}, Providers: []string{"acme"}, Dataset: &w.version.DatasetRef,
		AuditDeadline: time.Minute,
	}
	query := record.Query{
		Contract: record.Contract{Namespace: "n", Name: strings.ToLower(string(server.Config.Engine))}, Verification: record.Random,
	}
	for n, line := range strings.Split(queries, "\n") {
		query.SQL, _, _ = strings.Cut(strings.TrimSpace(line), " -- ")
		if zone, ok := strings.CutPrefix(query.SQL, "SET TIME ZONE "); ok {
			query.TimeZone = strings.Trim(zone, "'")
		}
		if (n-first)%*liesOneIn != 0 {
			continue
		}
		query.Name, query.UID = "q", fmt.Sprint(query.Contract.Name, n)
		asked, err := v.Run(ctx, verifier.Order{Query: query, Terms: terms}, func(verifier.Progress) {})
		if servers.Must(t, err); asked.Commit.Failure != nil {
			if reason := asked.Commit.Failure.Reason; reason != reasons.InvalidSQL && reason != reasons.DataError {
				t.Errorf("%s: %+v", query.SQL, asked.Commit.Failure)
			}
			continue
		}
		receipt, err := v.Review(ctx, query.Contract, query.ID())
		if servers.Must(t, err); len(receipt.Fines()) != 1 {
			t.Errorf("%s: %s", query.SQL, receipt.Message)
			continue
		}
		stored, err := w.store.Open(ctx, receipt.Fines()[0].Evidence)
		servers.Must(t, err)
		bundle, err := io.ReadAll(stored)
		servers.Must(t, errors.Join(err, stored.Close()))
		r, err := evidence.Verify(ctx, bytes.NewReader(bundle),
			evidence.Options{ProviderKeys: []attest.PublicKey{link.Signer.Key()}, Evaluator: local})
		if err != nil {
			t.Errorf("%s: %v", query.SQL, err)
		} else if !r.IsProved {
			t.Errorf("%s: %q", query.SQL, r.Unshown)
		}
		upheld++
	}
	return upheld
}
