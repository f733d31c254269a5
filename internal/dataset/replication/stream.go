package replication

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"
	"sync"
	"time"

	"github.com/jackc/pglogrepl"
	"github.com/jackc/pgx/v5/pgconn"
	"github.com/jackc/pgx/v5/pgproto3"

	"github.com/spotcheck-dev/spotcheck/internal/sql/dialect"
	"github.com/spotcheck-dev/spotcheck/internal/task"
)

// transaction is one that has committed, with its changes to the tables that are wanted.
type transaction struct {
	xid     uint32
	commit  pglogrepl.LSN
	changes []change
	// voided lists the tables that it emptied, or changed too much to keep in memory.
	voided []uint32
	bytes  int
}

// change is one row's. old is nil for an insert, and for an update that leaves the row's identity alone. now is nil for a delete.
type change struct {
	relation *pglogrepl.RelationMessage
	old, now *pglogrepl.TupleData
	isInsert bool
}

// maxBytes is about how much of the log is held in memory for one database. It costs less to compare the tables than to go on.
const maxBytes = 64 << 20

// stream receives the transactions of a slot, in the order of their commits.
type stream struct {
	// server tells one database, and one history of it, from another.
	server string
	// through is a place in the log. Every transaction that committed before it has been received.
	through   pglogrepl.LSN
	relations map[uint32]*pglogrepl.RelationMessage
	open      *transaction
	heard     time.Time

	// mu guards the rest, which the heartbeat uses too.
	mu        sync.Mutex
	conn      *pgconn.PgConn
	confirmed pglogrepl.LSN
	stop      context.CancelFunc
}

// openStream starts at a place in the log, or else, if the slot cannot give all that follows, at the present. It reports which.
func openStream(ctx context.Context, connect Connect, slot string, publications []string, from pglogrepl.LSN) (*stream, bool, error) {
	setUp, cancel := context.WithTimeout(ctx, setUpTimeout)
	defer cancel()
	conn, err := connect(setUp)
	if err != nil {
		return nil, false, err
	}
	s := &stream{conn: conn, through: from, relations: map[uint32]*pglogrepl.RelationMessage{}, heard: time.Now()}
	resumed, err := s.start(setUp, slot, publications)
	if err != nil {
		_ = conn.Close(setUp) // it is of no more use
		return nil, false, err
	}
	ctx, s.stop = context.WithCancel(context.WithoutCancel(ctx))
	task.Go(func() { // so that the server waits while tables are being read
		for task.Sleep(ctx, 2*time.Second) == nil && s.report(false) == nil {
		}
	})
	return s, resumed, nil
}

func (s *stream) start(ctx context.Context, slot string, publications []string) (resumed bool, err error) {
	system, err := pglogrepl.IdentifySystem(ctx, s.conn)
	if err == nil && s.through > 0 && s.through <= system.XLogPos {
		resumed, err = canResume(ctx, s.conn, slot, s.through)
	}
	if err == nil && !resumed {
		s.through, err = replaceSlot(ctx, s.conn, slot)
	}
	if err != nil {
		return false, err
	}
	s.server, s.confirmed = fmt.Sprint(system.SystemID, "/", system.Timeline), s.through
	quoted := make([]string, len(publications))
	for i, name := range publications {
		quoted[i] = strings.ReplaceAll(dialect.PostgreSQL.Quote(name), "'", "''")
	}
	return resumed, pglogrepl.StartReplication(ctx, s.conn, slot, s.through, pglogrepl.StartReplicationOptions{
		Mode: pglogrepl.LogicalReplication, PluginArgs: []string{"proto_version '1'", "publication_names '" + strings.Join(quoted, ",") + "'"},
	})
}

func (s *stream) close() {
	s.stop()
	s.mu.Lock()
	defer s.mu.Unlock()
	ctx, cancel := context.WithTimeout(context.Background(), time.Second)
	defer cancel()
	_ = s.conn.Close(ctx) // the server notices either way
}

// confirm lets the server forget the transactions that committed before a place.
func (s *stream) confirm(upTo pglogrepl.LSN) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.confirmed = max(s.confirmed, upTo)
}

// report tells the server what is confirmed. It may ask to be told how far the server has got.
func (s *stream) report(ask bool) error {
	s.mu.Lock()
	defer s.mu.Unlock()
	return pglogrepl.SendStandbyStatusUpdate(context.Background(), s.conn,
		pglogrepl.StandbyStatusUpdate{WALWritePosition: s.confirmed, ReplyRequested: ask})
}

var errSilent = errors.New("the database has sent nothing for a minute")

// next handles one message, if any comes before ctx ends. It returns a transaction if that was its end.
func (s *stream) next(ctx context.Context, wanted func(*transaction, uint32) bool) (*transaction, error) {
	s.mu.Lock()
	message, err := s.conn.ReceiveMessage(ctx)
	s.mu.Unlock()
	switch {
	case err != nil && (ctx.Err() == nil || s.conn.IsClosed()):
		return nil, err
	case err != nil:
		return nil, nil //nolint:nilerr // nothing came in time
	}
	s.heard = time.Now()
	switch m := message.(type) {
	case *pgproto3.ErrorResponse:
		return nil, pgconn.ErrorResponseToPgError(m)
	case *pgproto3.CopyDone, *pgproto3.CommandComplete:
		return nil, errors.New("the database has ended the stream")
	case *pgproto3.CopyData:
		return s.handle(m.Data, wanted)
	default:
		return nil, nil
	}
}

func (s *stream) handle(data []byte, wanted func(*transaction, uint32) bool) (*transaction, error) {
	if len(data) > 0 && data[0] == pglogrepl.PrimaryKeepaliveMessageByteID {
		keepalive, err := pglogrepl.ParsePrimaryKeepaliveMessage(data[1:])
		if s.open == nil {
			s.through = max(s.through, keepalive.ServerWALEnd)
		}
		return nil, err
	}
	part, err := pglogrepl.ParseXLogData(slices.Clone(data[min(1, len(data)):])) // the driver uses its buffer again
	if err != nil {
		return nil, err
	}
	message, err := pglogrepl.Parse(part.WALData)
	switch m := message.(type) {
	case *pglogrepl.RelationMessage:
		s.relations[m.RelationID] = m
	case *pglogrepl.BeginMessage:
		s.open = &transaction{xid: m.Xid, commit: m.FinalLSN}
	case *pglogrepl.CommitMessage:
		whole := s.open
		s.open, s.through = nil, max(s.through, m.TransactionEndLSN)
		return whole, nil
	case *pglogrepl.InsertMessage:
		s.add(m.RelationID, change{now: m.Tuple, isInsert: true}, len(data), wanted)
	case *pglogrepl.UpdateMessage:
		s.add(m.RelationID, change{old: m.OldTuple, now: m.NewTuple}, len(data), wanted)
	case *pglogrepl.DeleteMessage:
		s.add(m.RelationID, change{old: m.OldTuple}, len(data), wanted)
	case *pglogrepl.TruncateMessage:
		s.open.voided = append(s.open.voided, m.RelationIDs...)
	}
	return nil, err
}

func (s *stream) add(table uint32, c change, size int, wanted func(*transaction, uint32) bool) {
	const cellBytes = 48
	t := s.open
	switch c.relation = s.relations[table]; {
	case !wanted(t, table) || slices.Contains(t.voided, table):
	case t.bytes > maxBytes || c.relation == nil:
		t.voided = append(t.voided, table)
	default:
		t.changes, t.bytes = append(t.changes, c), t.bytes+2*size+cellBytes*len(c.relation.Columns)
	}
}
