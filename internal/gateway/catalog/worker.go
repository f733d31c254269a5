package catalog

import (
	"context"
	"crypto/sha256"
	"errors"

	lru "github.com/hashicorp/golang-lru/v2"

	"github.com/spotcheck-dev/spotcheck/internal/sql/duckdb"
	"github.com/spotcheck-dev/spotcheck/internal/worker"
)

// request is a translated query, with all that its catalogue is made from.
type request struct {
	SQL    string
	Login  Login
	Tables Tables
	// Settings is set only if the query reads them.
	Settings []Setting
}

var (
	catalogues = &worker.Kind[request]{Name: "catalogue"}
	turns      = worker.NewTurns()
)

func init() {
	var e engine
	catalogues.Serve(func(job worker.Job[request]) error {
		return duckdb.Classify(e.answer(context.Background(), job), job.Memory())
	})
}

// engine is a worker's database. Each catalogue is a session, whose tables are temporary, so that no other can see them.
type engine struct {
	database *duckdb.Engine
	sessions *lru.Cache[sessionKey, *duckdb.Session]
}

type sessionKey struct {
	Login
	tables [sha256.Size]byte
}

func (e *engine) answer(ctx context.Context, job worker.Job[request]) error {
	r := job.Request
	if err := e.open(ctx, job.Memory()); err != nil {
		return err
	}
	session, err := e.sessionFor(ctx, r)
	if err == nil && r.Settings != nil {
		err = settingFacts(r.Settings).load(ctx, session)
	}
	if err != nil {
		return err
	}
	return session.QueryReadOnly(ctx, r.SQL, job.Receive)
}

// open gives the database no folder to spill to, so a query that needs too much memory fails.
func (e *engine) open(ctx context.Context, memory int64) error {
	const keptSessions = 8
	if e.database != nil {
		return nil
	}
	database, err := duckdb.Open(duckdb.Options{Memory: duckdb.MemoryWithin(memory), Cautious: true})
	if err == nil {
		err = database.With(ctx, func(s *duckdb.Session) error { return errors.Join(typeFacts().load(ctx, s), s.Exec(ctx, sharedSQL)) })
	}
	if err != nil {
		return &worker.Error{Class: worker.Interrupted, Message: err.Error()}
	}
	e.database = database
	e.sessions, err = lru.NewWithEvict(keptSessions, func(_ sessionKey, s *duckdb.Session) { s.Close() })
	return err
}

func (e *engine) sessionFor(ctx context.Context, r request) (*duckdb.Session, error) {
	key := sessionKey{r.Login, r.Tables.Digest}
	if session, ok := e.sessions.Get(key); ok {
		return session, nil
	}
	session, err := e.database.Connect(ctx)
	if err != nil {
		return nil, err
	}
	for _, facts := range append(r.Tables.Facts, loginFacts(r.Login), settingFacts(nil)) {
		err = errors.Join(err, facts.load(ctx, session))
	}
	if err = errors.Join(err, session.Exec(ctx, sessionSQL)); err != nil {
		session.Close()
		return nil, err
	}
	e.sessions.Add(key, session)
	return session, nil
}
