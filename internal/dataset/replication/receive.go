package replication

import (
	"cmp"
	"context"
	"time"

	"github.com/jackc/pglogrepl"

	"github.com/spotcheck-dev/spotcheck/internal/provider"
	"github.com/spotcheck-dev/spotcheck/internal/sql/value"
)

// endOfLog is the end of what can be streamed, on a standby too.
const endOfLog = "CASE WHEN pg_is_in_recovery() THEN pg_last_wal_replay_lsn() ELSE pg_current_wal_flush_lsn() END"

// wants reports whether a table that the log follows needs a transaction's changes to a relation.
func (l *Log) wants(t *transaction, relation uint32) bool {
	for name, d := range l.defined {
		if d.OID == relation && l.Follows(name) && !l.hasHad(name, t) {
			return true
		}
	}
	return false
}

// receive takes in messages until done says so, or for a time.
func (l *Log) receive(ctx context.Context, limit time.Duration, wanted func(*transaction, uint32) bool, done func() bool) error {
	const remembered, silence = 1000, time.Minute
	limited, cancel := context.WithTimeout(ctx, limit)
	defer cancel()
	for began := time.Now(); !done(); {
		t, err := l.stream.next(limited, wanted)
		if t != nil {
			l.lately = append(l.lately[max(0, len(l.lately)-remembered):], t.xid)
		}
		if t != nil && len(t.changes)+len(t.voided) > 0 {
			l.received = append(l.received, t)
			l.bytes += t.bytes
		}
		switch {
		case err != nil || ctx.Err() != nil:
			return cmp.Or(context.Cause(ctx), err)
		case limited.Err() == nil:
		case l.stream.heard.Before(began) && time.Since(l.stream.heard) > silence:
			return errSilent
		default:
			return nil
		}
	}
	return nil
}

// Await returns once there is a transaction to apply, or after a time.
func (l *Log) Await(ctx context.Context, limit time.Duration) error {
	return l.receive(ctx, limit, l.wants, func() bool { return len(l.received) > 0 })
}

// receiveThrough takes in the log up to a place. It stops early if enough says so, or the database has no more to send for a while.
func (l *Log) receiveThrough(ctx context.Context, end pglogrepl.LSN, wanted func(*transaction, uint32) bool, enough func() bool) error {
	const pause, patience = 20 * time.Millisecond, time.Second
	done := func() bool { return l.stream.through >= end || enough() }
	for moved, at := time.Now(), l.stream.through; !done() && time.Since(moved) < patience; {
		if err := cmp.Or(l.stream.report(true), l.receive(ctx, pause, wanted, done)); err != nil {
			return err
		}
		if l.stream.through > at || l.stream.open != nil {
			moved, at = time.Now(), l.stream.through
		}
	}
	return nil
}

// CatchUp takes in what has been committed by now, or a good part of it.
func (l *Log) CatchUp(ctx context.Context, p provider.Provider) error {
	const mostProbes = 1000
	now := time.Now()
	row, err := provider.SelectRow(ctx, p, "SELECT ("+endOfLog+")::text", value.Text)
	if err != nil {
		return err
	}
	end, err := pglogrepl.ParseLSN(row[0].Text)
	if err != nil {
		return err
	}
	l.probes = append(l.probes[:min(len(l.probes), mostProbes)], probe{now, end})
	err = l.receiveThrough(ctx, end, l.wants, func() bool { return l.bytes > maxBytes/4 })
	for len(l.probes) > 0 && l.probes[0].end <= l.stream.through {
		l.asOf, l.probes = l.probes[0].at, l.probes[1:]
	}
	return err
}
