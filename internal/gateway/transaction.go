package gateway

import (
	"context"
	"slices"
	"time"

	pg "github.com/pganalyze/pg_query_go/v6"

	"github.com/spotcheck-dev/spotcheck/internal/storage/record"
	"github.com/spotcheck-dev/spotcheck/verifier"
)

// transactionState is the status in ReadyForQuery.
type transactionState byte

const (
	idle      transactionState = 'I'
	inBlock   transactionState = 'T'
	inFailure transactionState = 'E'
)

// transaction scopes settings, cursors, now() and perhaps a snapshot. Nothing is ever written.
// In the state idle it is implicit, and ends with the client's next ReadyForQuery.
type transaction struct {
	state transactionState
	// began is zero until its first statement.
	began time.Time
	// start is what a rollback goes back to.
	start      savepoint
	savepoints []savepoint
	// isScript is set for several statements in one message, which PostgreSQL treats as a block.
	isScript bool
	// hasRead is set by its first query, and hasAsked by the first that a provider is asked.
	hasRead, hasAsked bool
	// snapshot is set once a transaction that is REPEATABLE READ or SERIALIZABLE has read.
	snapshot *snapshot
}

// isBlock reports whether more than one statement can share the transaction.
func (t *transaction) isBlock() bool { return t.state != idle || t.isScript }

type savepoint struct {
	name     string
	settings given
	// portals is how many portals the session had ever opened.
	portals int
}

// snapshot is the rows that each query of a transaction reads.
type snapshot struct {
	terms     record.Terms
	freshness verifier.Freshness
	expires   time.Time
	release   func()
}

func (c *session) savepointNamed(name string) savepoint {
	return savepoint{name, c.settings.given, c.portalsOpened}
}

// enterTransaction starts an implicit transaction, unless one is open.
func (c *session) enterTransaction() {
	if t := &c.transaction; t.began.IsZero() {
		t.began, t.start = time.Now().UTC().Truncate(time.Microsecond), c.savepointNamed("")
	}
}

func (c *session) rollBackTo(point savepoint) {
	c.settings.given = point.settings
	c.closePortals(func(p *portal) bool { return p.number > point.portals })
}

// failTransaction is called after an error.
func (c *session) failTransaction() {
	switch t := &c.transaction; {
	case t.began.IsZero(): // it has ended
	case t.state == idle:
		c.rollBackTo(t.start)
	case len(t.savepoints) > 0:
		t.state, c.settings.given = inFailure, t.savepoints[len(t.savepoints)-1].settings
	default:
		t.state, c.settings.given = inFailure, t.start.settings
	}
}

func (c *session) endTransaction() {
	if c.transaction.snapshot != nil {
		c.transaction.snapshot.release()
	}
	c.transaction, c.settings.local = transaction{state: idle, isScript: c.transaction.isScript}, nil
	c.closePortals(func(p *portal) bool { return !p.isHeld })
}

func (c *session) warnOutsideBlock(command string) {
	if !c.transaction.isBlock() {
		c.notice(failure(noTransaction, "%s can only be used in transaction blocks", command))
	}
}

func (c *session) transact(command *pg.TransactionStmt) (tag string, err error) {
	switch kind := command.GetKind(); kind {
	case pg.TransactionStmtKind_TRANS_STMT_BEGIN:
		return "BEGIN", c.beginBlock(command)
	case pg.TransactionStmtKind_TRANS_STMT_START:
		return "START TRANSACTION", c.beginBlock(command)
	case pg.TransactionStmtKind_TRANS_STMT_COMMIT, pg.TransactionStmtKind_TRANS_STMT_ROLLBACK:
		return c.endBlock(kind == pg.TransactionStmtKind_TRANS_STMT_COMMIT, command.GetChain())
	case pg.TransactionStmtKind_TRANS_STMT_SAVEPOINT, pg.TransactionStmtKind_TRANS_STMT_RELEASE, pg.TransactionStmtKind_TRANS_STMT_ROLLBACK_TO:
		return c.useSavepoint(kind, command.GetSavepointName())
	default:
		return "", failure(notSupported, "prepared transactions are not supported by the gateway")
	}
}

func (c *session) beginBlock(command *pg.TransactionStmt) error {
	switch c.transaction.state {
	case inFailure:
		return errAborted
	case inBlock:
		c.notice(failure(activeTransaction, "there is already a transaction in progress"))
	}
	c.transaction.state = inBlock
	return c.setModes(isolationSetting, command.GetOptions())
}

func (c *session) endBlock(commits, chains bool) (tag string, err error) {
	if c.transaction.state == idle && chains {
		return "", failure(noTransaction, "AND CHAIN can only be used in transaction blocks")
	} else if c.transaction.state == idle {
		c.notice(failure(noTransaction, "there is no transaction in progress"))
	}
	tag, isolation := "COMMIT", c.settings.get(isolationSetting)
	if !commits || c.transaction.state == inFailure {
		tag = "ROLLBACK"
		c.rollBackTo(c.transaction.start)
	}
	if c.endTransaction(); chains {
		c.enterTransaction()
		c.transaction.state, err = inBlock, c.set(isolationSetting, isolation, true)
	}
	return tag, err
}

func (c *session) useSavepoint(kind pg.TransactionStmtKind, name string) (tag string, err error) {
	const maxSavepoints = 1000
	t, rollsBack := &c.transaction, kind == pg.TransactionStmtKind_TRANS_STMT_ROLLBACK_TO
	at := len(t.savepoints) - 1
	for at >= 0 && t.savepoints[at].name != name {
		at--
	}
	switch {
	case t.state == idle:
		return "", failure(noTransaction, "savepoints can only be used in transaction blocks")
	case t.state == inFailure && !rollsBack:
		return "", errAborted
	case kind == pg.TransactionStmtKind_TRANS_STMT_SAVEPOINT && len(t.savepoints) == maxSavepoints:
		return "", failure(limitExceeded, "a transaction may have %d savepoints: RELEASE some", maxSavepoints)
	case kind == pg.TransactionStmtKind_TRANS_STMT_SAVEPOINT:
		t.savepoints = append(t.savepoints, c.savepointNamed(name))
		return "SAVEPOINT", nil
	case at < 0:
		return "", failure(invalidSavepoint, "savepoint %q does not exist", name)
	case rollsBack:
		c.rollBackTo(t.savepoints[at])
		t.state, t.savepoints = inBlock, t.savepoints[:at+1]
		return "ROLLBACK", nil
	default:
		t.savepoints = t.savepoints[:at]
		return "RELEASE", nil
	}
}

// lock grants the lock that a reader takes, as pg_dump does. Nothing here could conflict with it.
func (c *session) lock(s *statement, command *pg.LockStmt) error {
	const accessShare = 1
	if !c.transaction.isBlock() {
		return failure(noTransaction, "LOCK TABLE can only be used in transaction blocks")
	} else if command.GetMode() != accessShare {
		return errWrite(s.command)
	}
	return nil
}

func (c *session) keepsSnapshot() bool {
	return slices.Contains([]string{"repeatable read", "serializable"}, c.settings.get(isolationSetting))
}

// terms returns the contract as it stands, with the rows that this transaction reads.
func (c *session) terms(ctx context.Context) (record.Terms, verifier.Freshness, error) {
	if err := c.requireLogin(ctx); err != nil {
		return record.Terms{}, nil, err
	}
	t := &c.transaction
	terms, freshness, err := c.Host.Terms(ctx, c.contract)
	switch t.hasRead = true; {
	case err != nil || t.snapshot == nil && (terms.Dataset == nil || !c.keepsSnapshot()):
		return terms, freshness, err
	case t.snapshot == nil:
		t.snapshot = &snapshot{terms, freshness, time.Now().Add(c.SnapshotAge), c.Verifier.Keep(*terms.Dataset, c.SnapshotAge)}
	case time.Now().After(t.snapshot.expires):
		return terms, nil, failure(snapshotTooOld, "snapshot too old: a transaction keeps one for %s", c.SnapshotAge).
			withHint("Start a new transaction, or raise the manager's --gateway-snapshot-age.")
	case terms.Dataset == nil || terms.Dataset.Name != t.snapshot.terms.Dataset.Name:
		return terms, nil, failure(snapshotTooOld, "the contract has been given another dataset since this transaction began")
	}
	terms.Dataset, terms.Snapshot, terms.KeySecret = t.snapshot.terms.Dataset, t.snapshot.terms.Snapshot, t.snapshot.terms.KeySecret
	return terms, t.snapshot.freshness, nil
}

// requireAskable refuses what cannot be promised of tables that providers already hold.
func (c *session) requireAskable(terms record.Terms) error {
	isLater := c.transaction.hasAsked
	switch c.transaction.hasAsked = true; {
	case terms.Dataset != nil:
		return nil
	case isLater && c.keepsSnapshot():
		return failure(notSupported, "a contract with no dataset has no snapshot to keep for a transaction").withHint("Use READ COMMITTED.")
	default:
		return c.settings.requireUsualPath()
	}
}
