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
	s := server{engines: map[bool]*duckdb.Engine{}}
	s.sessions, _ = lru.NewWithEvict(keptSessions, func(_ string, session *duckdb.Session) { session.Close() }) // the size is positive
	audits.Serve(func(job worker.Job[request]) error {
		return duckdb.Classify(s.answer(context.Background(), job), job.Memory())
	})
}

// server is what a worker keeps between jobs.
type server struct {
	// engines are by their setting of Cautious.
	engines map[bool]*duckdb.Engine
	// sessions are by their tables. Opening the files costs more than most sample tests do.
	sessions *lru.Cache[string, *duckdb.Session]
}

func (s server) answer(ctx context.Context, job worker.Job[request]) (err error) {
	r := job.Request
	if s.engines[r.Cautious] == nil {
		s.engines[r.Cautious], err = duckdb.Open(duckdb.Options{
			Memory: duckdb.MemoryWithin(job.Memory()), Cautious: r.Cautious, ReadsFrom: r.Folder, SpillDir: r.SpillDir, SpillBytes: r.SpillBytes,
		})
	}
	if err != nil {
		return &worker.Error{Class: worker.Interrupted, Message: err.Error()}
	}
	isReused, key := !job.IsLarge && !r.Cautious, fmt.Sprint(r.Tables)
	session, isOpen := s.sessions.Get(key)
	if !isReused || !isOpen {
		if session, err = r.open(ctx, s.engines[r.Cautious], isReused); err != nil {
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
