package replication

import (
	"context"
	"errors"
	"slices"

	"github.com/jackc/pglogrepl"

	"github.com/spotcheck-dev/spotcheck/internal/dataset/diff"
	"github.com/spotcheck-dev/spotcheck/internal/dataset/manifest"
	"github.com/spotcheck-dev/spotcheck/internal/provider"
	"github.com/spotcheck-dev/spotcheck/internal/sql/value"
)

// Moment is the state of the database that a transaction of the follower's reads.
type Moment struct {
	text string
	seen snapshot
	// until is a place in the log, before which all that it shows had committed.
	until pglogrepl.LSN
}

// ErrTooEarly means that a moment lacks a transaction that the log has already given, as it may while a commit waits for a standby.
var ErrTooEarly = errors.New("a transaction is in the database's log, and cannot be seen in its tables yet")

// MomentOf returns what a repeatable-read transaction sees. It must have begun after the log was last read.
func (l *Log) MomentOf(ctx context.Context, transaction provider.Provider) (m Moment, err error) {
	row, err := provider.SelectRow(ctx, transaction, "SELECT pg_current_snapshot()::text, "+
		"(CASE WHEN pg_is_in_recovery() THEN pg_last_wal_replay_lsn() ELSE pg_current_wal_insert_lsn() END)::text", value.Text, value.Text)
	if err != nil {
		return m, err
	}
	m.text, m.seen = row[0].Text, parseSnapshot(row[0].Text)
	if slices.ContainsFunc(l.lately, func(xid uint32) bool { return !m.seen.shows(xid) }) {
		return m, ErrTooEarly
	}
	l.lately = nil
	m.until, err = pglogrepl.ParseLSN(row[1].Text)
	return m, err
}

// AdvanceTo returns the step that brings the tables which the log follows to a moment, at which the others were compared.
// It fails with diff.ErrOutOfStep if that is too far.
func (l *Log) AdvanceTo(ctx context.Context, m Moment, compared []string) (Step, error) {
	wanted := func(t *transaction, relation uint32) bool {
		return l.wants(t, relation) ||
			!m.seen.shows(t.xid) && slices.ContainsFunc(compared, func(name string) bool { return l.defined[name].OID == relation })
	}
	if len(l.position.Tables) > 0 {
		if err := l.receiveThrough(ctx, m.until, wanted, func() bool { return l.bytes > maxBytes }); err != nil {
			return Step{}, err
		}
		if l.bytes > maxBytes || uint64(l.stream.through) < l.position.SeenUntil && len(l.position.Compared) > 0 {
			clear(l.position.Tables)
			return Step{}, diff.ErrOutOfStep
		}
	}
	through := uint64(l.stream.through)
	s := Step{log: l, to: manifest.Position{LSN: through, Seen: m.text, Compared: compared, SeenUntil: uint64(m.until), Drained: through}}
	for _, t := range l.received {
		if m.seen.shows(t.xid) {
			s.transactions = append(s.transactions, t)
		} else {
			s.to.LSN = min(s.to.LSN, uint64(t.commit))
		}
	}
	return s, nil
}
