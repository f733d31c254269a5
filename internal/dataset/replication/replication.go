// Package replication follows tables of a PostgreSQL database by its log, through a slot and pgoutput.
//
// The log is only a cheaper way to learn what a comparison would find. So a table whose changes it cannot vouch for is compared,
// in a snapshot of the database, and the log then supplies exactly the transactions that this snapshot did not show.
//
// It may import dataset/diff, dataset/manifest, dataset/source, provider, task, and the packages under sql and storage.
package replication

import (
	"context"
	"maps"
	"slices"
	"time"

	"github.com/jackc/pglogrepl"

	"github.com/spotcheck-dev/spotcheck/internal/dataset/manifest"
	"github.com/spotcheck-dev/spotcheck/internal/dataset/source/database"
	"github.com/spotcheck-dev/spotcheck/internal/provider"
)

// Log is an open stream, and the transactions that some table has yet to be given. After any error it must be closed.
type Log struct {
	stream   *stream
	position manifest.Position
	seen     snapshot
	// defined has the tables as they were last looked up, by the dataset's names for them.
	defined map[string]database.Definition
	// received are in order. Some tables may have had some of them.
	received []*transaction
	bytes    int
	// lately has the ids of the last transactions to come.
	lately []uint32
	// probes are ends of the log that the stream has yet to reach. asOf is the time of the last that it has.
	probes []probe
	asOf   time.Time
}

type probe struct {
	at  time.Time
	end pglogrepl.LSN
}

// Open resumes a slot at a position. If that cannot be done it makes the slot anew, and then Follows no table.
func Open(ctx context.Context, connect Connect, slot string, publications []string, from manifest.Position) (*Log, error) {
	s, resumed, err := openStream(ctx, connect, slot, publications, pglogrepl.LSN(from.LSN))
	if err != nil {
		return nil, err
	}
	if !resumed {
		from = manifest.Position{LSN: uint64(s.through)}
	}
	l := &Log{stream: s, defined: map[string]database.Definition{}}
	l.MoveTo(from)
	return l, nil
}

// IsSlotLost reports whether an error means that the slot cannot go on from where it is.
func IsSlotLost(err error) bool { return hasCode(err, undefinedObject, notInState) }

// IsSlotBusy reports whether an error means that the slot has another reader, such as one that has only just gone away.
func IsSlotBusy(err error) bool { return hasCode(err, "55006") }

// Close ends the stream. The slot stays.
func (l *Log) Close() { l.stream.close() }

// Define looks the tables up again. They are keyed by the dataset's names for them.
func (l *Log) Define(ctx context.Context, p provider.Provider, tables map[string]database.Published) error {
	names, listed := slices.Sorted(maps.Keys(tables)), make([]database.Published, len(tables))
	for i, name := range names {
		listed[i] = tables[name]
	}
	defined, err := database.Define(ctx, p, listed)
	for i, d := range defined {
		d.Digest += " " + l.stream.server
		if l.defined[names[i]] = d; l.position.Tables[names[i]] != d.Digest {
			l.Distrust(names[i])
		}
	}
	return err
}

// Definition returns a table as it was last looked up.
func (l *Log) Definition(table string) database.Definition { return l.defined[table] }

// Follows reports whether the log has all that a table lacks.
func (l *Log) Follows(table string) bool { return l.position.Tables[table] != "" }

// Distrust makes Follows false, until the table has been compared.
func (l *Log) Distrust(table string) { delete(l.position.Tables, table) }

// AsOf is a time by which every transaction that had committed has been received.
func (l *Log) AsOf() time.Time { return l.asOf }

// hasHad reports whether a table has had a transaction.
func (l *Log) hasHad(table string, t *transaction) bool {
	at, commit := l.position, uint64(t.commit)
	return commit < at.LSN || commit < at.SeenUntil && l.seen.shows(t.xid) && (commit < at.Drained || slices.Contains(at.Compared, table))
}

// Step is some transactions, which take the tables from one position to the next.
type Step struct {
	log          *Log
	transactions []*transaction
	to           manifest.Position
}

// Advance returns the step to the end of what has been received.
func (l *Log) Advance() Step {
	to := l.position
	to.LSN = uint64(l.stream.through)
	if to.LSN >= to.SeenUntil {
		to = manifest.Position{LSN: to.LSN}
	}
	return Step{l, l.received, to}
}

// Position returns where some tables are, once they have been given the step or been compared for it.
func (s Step) Position(tables []string) manifest.Position {
	s.to.Tables = map[string]string{}
	for _, name := range tables {
		s.to.Tables[name] = s.log.defined[name].Digest
	}
	return s.to
}

// MoveTo notes that the tables are at a position.
func (l *Log) MoveTo(to manifest.Position) {
	l.position, l.seen = to, parseSnapshot(to.Seen)
	l.position.Tables = maps.Clone(to.Tables)
	l.received = slices.DeleteFunc(l.received, func(t *transaction) bool { return uint64(t.commit) < to.LSN })
	l.bytes = 0
	for _, t := range l.received {
		l.bytes += t.bytes
	}
}

// Confirm lets the database forget its log up to the present position, which must be in the store.
func (l *Log) Confirm() { l.stream.confirm(pglogrepl.LSN(l.position.LSN)) }
