package reference

import (
	"context"
	"math/rand/v2"
	"strings"
	"sync"

	"github.com/spotcheck-dev/spotcheck/internal/provider"
	"github.com/spotcheck-dev/spotcheck/internal/provider/cheat"
	"github.com/spotcheck-dev/spotcheck/internal/sql/dialect"
	"github.com/spotcheck-dev/spotcheck/internal/sql/duckdb"
	"github.com/spotcheck-dev/spotcheck/internal/sql/tree"
	"github.com/spotcheck-dev/spotcheck/internal/sql/value"
)

// Cheater decides, request by request, whether to cheat. It is honest in a read-back, or it would never get a query.
type Cheater struct {
	mu         sync.Mutex
	rng        *rand.Rand
	strategies []cheat.Strategy
	rate       float64
}

// NewCheater follows all the strategies on a share rate of requests.
func NewCheater(seed uint64, rate float64, strategies ...cheat.Strategy) *Cheater {
	return &Cheater{rng: rand.New(rand.NewPCG(seed, 0)), rate: rate, strategies: strategies}
}

// Set replaces the cheater's strategies and its rate.
func (c *Cheater) Set(rate float64, strategies ...cheat.Strategy) {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.rate, c.strategies = rate, strategies
}

func (c *Cheater) decide(sql string) ([]cheat.Strategy, *rand.Rand) {
	if c == nil || strings.HasPrefix(sql, string(provider.ReadBack)) {
		return nil, nil
	}
	c.mu.Lock()
	defer c.mu.Unlock()
	if c.rng.Float64() >= c.rate {
		return nil, nil
	}
	return c.strategies, rand.New(rand.NewPCG(c.rng.Uint64(), 0))
}

type distortion func([]value.Column, value.Sink) value.Sink

// prepare rigs the session for one statement, and returns what to do to its result.
func (c *Cheater) prepare(ctx context.Context, session *duckdb.Session, sql string) (distortion, error) {
	strategies, rng := c.decide(sql)
	audit := strings.HasPrefix(sql, string(provider.Audit))
	for _, s := range strategies {
		if audit && s.Kind == cheat.RefuseAudits {
			return nil, errUnavailable
		}
		if s.Kind == cheat.DropRows || s.Kind == cheat.ForgeRows || s.Kind == cheat.Sample && !audit {
			if err := shadowTables(ctx, session, sql, s, rng); err != nil {
				return nil, err
			}
		}
	}
	return func(columns []value.Column, sink value.Sink) value.Sink {
		for _, s := range strategies {
			if !audit {
				sink = s.Distort(rng, columns, sink)
			}
		}
		return sink
	}, nil
}

// shadowTables hides each signed table that sql names behind a temporary view.
func shadowTables(ctx context.Context, session *duckdb.Session, sql string, s cheat.Strategy, rng *rand.Rand) error {
	text, quote := value.Column{Type: value.Of(value.Text)}, dialect.DuckDB.Quote
	tables, err := value.Collect(session.Select(ctx, "SELECT database_name, table_name, estimated_size FROM duckdb_tables() "+
		"WHERE table_oid IN (SELECT table_oid FROM duckdb_columns() WHERE column_name = '"+tree.IDColumn+"')", []value.Column{text, text, text}))
	if err != nil {
		return err
	}
	for _, table := range tables {
		name, from := quote(table[1].Text), quote(table[0].Text)+".main."+quote(table[1].Text)
		if !strings.Contains(sql, name) {
			continue
		}
		var standIn string
		err := session.Query(ctx, "SELECT * FROM "+from+" LIMIT 0", func(columns []value.Column) (value.Sink, error) {
			standIn = s.StandIn(rng, from, columns, table[2].Int64())
			return value.Discard, nil
		})
		if err == nil && standIn != "" {
			err = session.Exec(ctx, "CREATE OR REPLACE TEMP VIEW "+name+" AS "+standIn)
		}
		if err != nil {
			return err
		}
	}
	return nil
}
