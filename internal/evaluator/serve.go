package evaluator

import (
	"context"
	"fmt"

	lru "github.com/hashicorp/golang-lru/v2"

	"github.com/spotcheck-dev/spotcheck/internal/sql/duckdb"
	"github.com/spotcheck-dev/spotcheck/internal/worker"
)

var audits = &worker.Kind[request]{Name: "audits"}

func init() {
	const keptSessions = 4
	s := server{engines: map[mode]*duckdb.Engine{}}
	s.sessions, _ = lru.NewWithEvict(keptSessions, func(_ string, session *duckdb.Session) { session.Close() }) // the size is positive
	audits.Serve(func(job worker.Job[request]) error {
		return duckdb.Classify(s.answer(context.Background(), job), job.Memory())
	})
}

// mode is how an engine is set up.
type mode struct{ cautious, oneThread bool }

// server is what a worker keeps between jobs.
type server struct {
	engines map[mode]*duckdb.Engine
	// sessions are by their tables. Opening the files costs more than most sample tests do.
	sessions *lru.Cache[string, *duckdb.Session]
}

func (s server) answer(ctx context.Context, job worker.Job[request]) (err error) {
	r := job.Request
	// A worker serves while Go is still initialising, and until that ends Go lets no thread of DuckDB's own call into it.
	m := mode{cautious: r.Cautious, oneThread: duckdb.CallsGo(r.SQL)}
	if s.engines[m] == nil {
		s.engines[m], err = duckdb.Open(duckdb.Options{
			Memory: duckdb.MemoryWithin(job.Memory()), Cautious: m.cautious, OneThread: m.oneThread,
			ReadsFrom: r.Folder, SpillDir: r.SpillDir, SpillBytes: r.SpillBytes,
		})
	}
	if err != nil {
		return &worker.Error{Class: worker.Interrupted, Message: err.Error()}
	}
	isReused, key := !job.IsLarge && !r.Cautious, fmt.Sprint(m, r.Tables)
	session, isOpen := s.sessions.Get(key)
	if !isReused || !isOpen {
		if session, err = r.open(ctx, s.engines[m], isReused); err != nil {
			return err
		}
	}
	if isReused {
		s.sessions.Add(key, session)
	} else {
		defer session.Close()
	}
	if job.IsLarge {
		return session.QueryInPages(ctx, r.SQL, job.Receive)
	}
	return session.Query(ctx, r.SQL, job.Receive)
}
