package replication

import (
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/jackc/pglogrepl"
	"github.com/jackc/pgx/v5/pgconn"

	"github.com/spotcheck-dev/spotcheck/internal/provider"
	"github.com/spotcheck-dev/spotcheck/internal/sql/value"
	"github.com/spotcheck-dev/spotcheck/internal/storage/record"
	"github.com/spotcheck-dev/spotcheck/internal/storage/store"
)

// Connect opens a connection for logical replication.
type Connect func(context.Context) (*pgconn.PgConn, error)

// SlotRoot is the folder of the store that names the slots, by namespace, dataset and provider. A slot is named there before it is made.
const SlotRoot = "slots/"

func slotFolder(ref record.DatasetRef) string { return SlotRoot + ref.Namespace + "/" + ref.Name + "/" }

// SlotOf returns the name of a dataset's slot at a provider.
func SlotOf(ctx context.Context, s store.Store, ref record.DatasetRef, provider string) (string, error) {
	return store.CreateOrRead(ctx, s, slotFolder(ref)+provider, "spotcheck_"+strings.ToLower(rand.Text()))
}

// Providers lists those at which a dataset may have a slot.
func Providers(ctx context.Context, s store.Store, ref record.DatasetRef) ([]string, error) {
	return s.List(ctx, slotFolder(ref))
}

// Drop removes a dataset's slot at a provider, if it has one.
func Drop(ctx context.Context, s store.Store, ref record.DatasetRef, provider string, connect Connect) error {
	ctx, cancel := context.WithTimeout(ctx, setUpTimeout)
	defer cancel()
	slot, err := store.Read[string](ctx, s, slotFolder(ref)+provider)
	if errors.Is(err, store.ErrNotFound) {
		return nil
	} else if err != nil {
		return err
	}
	conn, err := connect(ctx)
	if err != nil {
		return err
	}
	defer conn.Close(ctx)
	if err := dropSlot(ctx, conn, slot); err != nil {
		return err
	}
	return s.Delete(ctx, slotFolder(ref)+provider)
}

// setUpTimeout bounds the making of a slot, which waits for the transactions that are running.
const setUpTimeout = 30 * time.Second

// PostgreSQL's codes for a slot or a publication that does not exist, and for a slot that has lost some of its log.
const (
	undefinedObject = "42704"
	notInState      = "55000"
)

func hasCode(err error, codes ...string) bool {
	refusal, ok := errors.AsType[*pgconn.PgError](err)
	return ok && slices.Contains(codes, refusal.Code)
}

func dropSlot(ctx context.Context, conn *pgconn.PgConn, slot string) error {
	err := pglogrepl.DropReplicationSlot(ctx, conn, slot, pglogrepl.DropReplicationSlotOptions{Wait: true})
	if hasCode(err, undefinedObject) {
		return nil
	}
	return err
}

// canResume reports whether a slot still has every transaction from a place in the log on.
func canResume(ctx context.Context, conn *pgconn.PgConn, slot string, from pglogrepl.LSN) (bool, error) {
	results, err := conn.Exec(ctx, fmt.Sprintf("SELECT 1 FROM pg_replication_slots WHERE slot_name = '%s' "+
		"AND database = current_database() AND wal_status <> 'lost' AND confirmed_flush_lsn <= '%s'", slot, from)).ReadAll()
	return err == nil && len(results) == 1 && len(results[0].Rows) == 1, err
}

// replaceSlot makes a slot anew, and returns where it begins.
func replaceSlot(ctx context.Context, conn *pgconn.PgConn, slot string) (pglogrepl.LSN, error) {
	if err := dropSlot(ctx, conn, slot); err != nil {
		return 0, err
	}
	made, err := pglogrepl.CreateReplicationSlot(ctx, conn, slot, "pgoutput", pglogrepl.CreateReplicationSlotOptions{
		Mode: pglogrepl.LogicalReplication, SnapshotAction: "NOEXPORT_SNAPSHOT",
	})
	if err != nil {
		return 0, err
	}
	return pglogrepl.ParseLSN(made.ConsistentPoint)
}

// RetainedBytes is how much of its log a database keeps for a slot.
func RetainedBytes(ctx context.Context, p provider.Provider, slot string) (int64, error) {
	row, err := provider.SelectRow(ctx, p,
		"SELECT ("+endOfLog+" - restart_lsn)::bigint FROM pg_replication_slots WHERE slot_name = '"+slot+"'", value.Bigint)
	return row[0].Int64(), err
}
