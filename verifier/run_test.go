package verifier_test

import (
	"testing"

	"github.com/shopspring/decimal"

	"github.com/spotcheck-dev/spotcheck/internal/dataset/links"
	"github.com/spotcheck-dev/spotcheck/internal/provider"
	"github.com/spotcheck-dev/spotcheck/internal/sql/value"
	"github.com/spotcheck-dev/spotcheck/internal/storage/ledger"
	"github.com/spotcheck-dev/spotcheck/internal/storage/record"
	"github.com/spotcheck-dev/spotcheck/internal/storage/results"
	"github.com/spotcheck-dev/spotcheck/internal/storage/store"
	"github.com/spotcheck-dev/spotcheck/test/servers"
	"github.com/spotcheck-dev/spotcheck/verifier"
)

func TestAClientGetsWhatIsPaidForThoughTheBucketsRepliesAreLost(t *testing.T) {
	t.Setenv("AWS_ACCESS_KEY_ID", "test")
	t.Setenv("AWS_SECRET_ACCESS_KEY", "test")
	t.Setenv("AWS_EC2_METADATA_DISABLED", "true")
	ctx, bucket, server, directory := t.Context(), servers.NewS3(t), servers.NewReference(t), everyone{}
	s, err := store.Open(ctx, bucket.StoreURL())
	servers.Must(t, err)
	for _, name := range []string{"a", "b"} {
		directory[name], err = links.Open(name, "", server.Config, provider.LoopbackOnly.Dial)
		servers.Must(t, err)
	}
	v, contract := verifier.New(ctx, verifier.Config{Store: s, Directory: directory}), record.Contract{Namespace: "n", Name: "c"}
	terms := &record.Terms{Stakes: record.Stakes{Mode: record.CrossCheck, Price: decimal.NewFromInt(1)}, Providers: []string{"a", "b"}}

	bucket.LosingReplies.Store(true)
	for _, sql := range []string{"SELECT 1", "SELECT n FROM generate_series(1, 10000) AS n"} { // the second needs a record of its own
		query := record.Query{Contract: contract, SQL: sql, Verification: record.Random}
		c, err := v.Run(ctx, verifier.Order{Query: query, Terms: terms, Interactive: true}, func(verifier.Progress) {})
		if err != nil || c.Receipt.Result == nil {
			t.Fatalf("%s gave %+v: %v", sql, c.Receipt, err)
		}
		servers.Must(t, results.Rows(ctx, s, *c.Receipt.Result)(value.Discard))
	}
	books, err := ledger.NewBook(ledger.Journal{Store: s, Contract: contract}).Refresh(ctx)
	servers.Must(t, err)
	var earned decimal.Decimal
	for _, a := range books.Accounts {
		earned = earned.Add(a.Earned)
	}
	if earned.String() != "2" {
		t.Errorf("two answers earned %s", earned)
	}
}
