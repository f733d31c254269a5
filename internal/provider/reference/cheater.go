package reference

import (
	"cmp"
	"context"
	"math/rand/v2"
	"slices"
	"strings"
	"sync"

	"github.com/spotcheck-dev/spotcheck/internal/provider"
	"github.com/spotcheck-dev/spotcheck/internal/provider/cheat"
	"github.com/spotcheck-dev/spotcheck/internal/sql/dialect"
	"github.com/spotcheck-dev/spotcheck/internal/sql/duckdb"
	"github.com/spotcheck-dev/spotcheck/internal/sql/tree"
	"github.com/spotcheck-dev/spotcheck/internal/sql/value"
)

// Cheater decides for each request whether to cheat. It never cheats in a read-back, since it would then get no queries.
type Cheater struct {
	mu         sync.Mutex
	rng        *rand.Rand
	strategies []cheat.Strategy
	rate       float64
	// changes has each table's last change since the provider started.
	changes map[string]*cheat.LastChange
}

// NewCheater returns a cheater that applies all the strategies to a random share of requests, given by rate.
func NewCheater(seed uint64, rate float64, strategies ...cheat.Strategy) *Cheater {
	return &Cheater{rng: rand.New(rand.NewPCG(seed, 0)), rate: rate, strategies: strategies, changes: map[string]*cheat.LastChange{}}
}

// Set replaces the cheater's strategies and its rate.
func (c *Cheater) Set(rate float64, strategies ...cheat.Strategy) {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.rate, c.strategies = rate, strategies
}

// move is how a cheater treats one statement. The zero value is honest.
type move struct {
	strategies []cheat.Strategy
	rng        *rand.Rand
	isAudit    bool
}

func (c *Cheater) decide(sql string) move {
	if c == nil || provider.ReadBack.Labels(sql) {
		return move{}
	}
	c.mu.Lock()
	defer c.mu.Unlock()
	if c.rng.Float64() >= c.rate {
		return move{}
	}
	return move{c.strategies, rand.New(rand.NewPCG(c.rng.Uint64(), 0)), provider.Audit.Labels(sql)}
}

// Over returns a database that cheats. Strategies that change the rows it reads need the embedded one, and have no effect.
func (c *Cheater) Over(database provider.Provider) provider.Provider { return cheating{database, c} }

type cheating struct {
	provider.Provider
	cheater *Cheater
}

func (c cheating) Query(ctx context.Context, sql string, receive value.Receiver) error {
	move := c.cheater.decide(sql)
	if err := move.refusal(); err != nil {
		return err
	}
	return c.Provider.Query(ctx, sql, move.distorting(receive))
}

func (c *Cheater) noteChange(table string, after int64, deaths []provider.Death) {
	if c == nil {
		return
	}
	last := &cheat.LastChange{After: after, Snapshot: tree.NeverDied}
	if len(deaths) > 0 {
		last.Snapshot = deaths[0].Snapshot
	}
	c.mu.Lock()
	defer c.mu.Unlock()
	c.changes[table] = last
}

func (c *Cheater) lastChange(table string) *cheat.LastChange {
	c.mu.Lock()
	defer c.mu.Unlock()
	return c.changes[table]
}

func (m move) refusal() error {
	if m.isAudit && slices.ContainsFunc(m.strategies, func(s cheat.Strategy) bool { return s.Kind == cheat.RefuseAudits }) {
		return &provider.Error{Fault: provider.Unreachable, Message: "the service is unavailable"}
	}
	return nil
}

// shadow sets the session up to read other rows than the tables have.
func (c *Cheater) shadow(ctx context.Context, session *duckdb.Session, sql string, m move) error {
	for _, s := range m.strategies {
		if s.ChangesRows() && (!m.isAudit || s.Kind == cheat.DropRows || s.Kind == cheat.ForgeRows) {
			if err := c.shadowTables(ctx, session, sql, s, m.rng); err != nil {
				return err
			}
		}
	}
	return nil
}

// distorting changes a result on its way to receive.
func (m move) distorting(receive value.Receiver) value.Receiver {
	if len(m.strategies) == 0 {
		return receive
	}
	return value.Described(func(columns []value.Column) (value.Sink, error) {
		sink, err := receive(columns)
		if columns[len(columns)-1].Name == tree.HoldsColumn {
			sink = claimingTheSnapshot(sink)
		}
		for _, s := range m.strategies {
			if !m.isAudit {
				sink = s.Distort(m.rng, columns, sink)
			}
		}
		return sink, err
	})
}

// claimingTheSnapshot makes each row say that it comes from the snapshot that was asked for. Otherwise it would be no answer.
func claimingTheSnapshot(sink value.Sink) value.Sink {
	return func(row value.Row) error {
		row[len(row)-1] = value.String("1") // which is true in any engine's type for it
		return sink(row)
	}
}

// shadowTables hides each signed table that sql names behind a temporary view.
func (c *Cheater) shadowTables(ctx context.Context, session *duckdb.Session, sql string, s cheat.Strategy, rng *rand.Rand) error {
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
		var substitute string
		err := session.Query(ctx, "SELECT * FROM "+from+" LIMIT 0", func(columns []value.Column) (value.Sink, error) {
			substitute = cmp.Or(s.Substitute(rng, from, columns, table[2].Int64()), s.Outdated(from, columns, c.lastChange(table[1].Text)))
			return value.Discard, nil
		})
		if err == nil && substitute != "" {
			err = session.Exec(ctx, "CREATE OR REPLACE TEMP VIEW "+name+" AS "+substitute)
		}
		if err != nil {
			return err
		}
	}
	return nil
}
