package simulation

import (
	"context"
	"errors"
	"fmt"
	"net"
	"regexp"
	"strings"
	"sync"

	"github.com/spotcheck-dev/spotcheck/api/reasons"
	"github.com/spotcheck-dev/spotcheck/internal/dataset/links"
	"github.com/spotcheck-dev/spotcheck/internal/provider"
	"github.com/spotcheck-dev/spotcheck/internal/provider/adapter"
	"github.com/spotcheck-dev/spotcheck/internal/sql/dialect"
	"github.com/spotcheck-dev/spotcheck/internal/sql/duckdb"
	"github.com/spotcheck-dev/spotcheck/internal/sql/tree"
	"github.com/spotcheck-dev/spotcheck/internal/sql/value"
)

// conduct is how a provider treats audits.
type conduct string

const (
	serves   conduct = "serves audits"
	refuses  conduct = "refuses audits"
	hangs    conduct = "hangs in audits"
	hides    conduct = "breaks its DNS at the next audit"
	vanished conduct = "is behind broken DNS"
	dark     conduct = "refuses connections"
	// crowded can happen to an honest provider, because of the owner's own statements.
	crowded conduct = "has no connection left for audits"
)

// login is what the owner's Secret holds.
type login string

const (
	firstLogin  login = "the first password"
	secondLogin login = "a rotated password"
	mistyped    login = "a mistyped password"
	noAccess    login = "a role that cannot read"
	filtered    login = "a role that sees only some rows"
)

// site is a provider, together with the owner's QueryProvider and Secret for it.
type site struct {
	name string

	mu      sync.Mutex
	session *duckdb.Session
	tables  map[string]bool
	lies    bool
	conduct conduct

	login                 login
	wrongAddress, deleted bool
}

func (s *site) change(edit func()) {
	s.mu.Lock()
	defer s.mu.Unlock()
	edit()
}

func (s *site) link() (*links.Link, error) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.deleted {
		return nil, &reasons.Error{Reason: "ProviderNotFound", Message: "it does not exist"}
	}
	target := "right"
	if s.wrongAddress {
		target = "wrong"
	}
	through := provider.ClassifyErrors(connection{s, s.login, s.wrongAddress})
	return &links.Link{Provider: through, Name: s.name, Target: target, Login: target + " " + string(s.login)}, nil
}

// alter changes a row of every table, behind Spotcheck's back.
func (s *site) alter() {
	s.change(func() {
		for table := range s.tables {
			_ = s.session.Exec(context.Background(), "UPDATE "+table+" SET n = n + 1000 WHERE spotcheck_id = 3")
		}
	})
}

// revive brings the dead rows of every table back.
func (s *site) revive() {
	s.change(func() {
		for table := range s.tables {
			_ = s.session.Exec(context.Background(), fmt.Sprintf("UPDATE %s SET %s = %d", table, tree.DiedColumn, tree.NeverDied))
		}
	})
}

// connection is a provider.Provider.
type connection struct {
	*site
	as          login
	wrongTarget bool
}

// enter runs work at the provider, if it can be reached.
func (c connection) enter(ctx context.Context, writes bool, work func() error) error {
	c.mu.Lock()
	defer c.mu.Unlock()
	switch {
	case ctx.Err() != nil:
		return ctx.Err()
	case c.wrongTarget, c.conduct == dark:
		return &provider.Error{Fault: provider.Unreachable, Message: "connection refused"}
	case c.conduct == vanished:
		return &net.DNSError{Err: "server misbehaving", IsTemporary: true}
	case c.as == mistyped:
		return &provider.Error{Fault: provider.Unauthorized, Message: "wrong password"}
	case writes && (c.as == noAccess || c.as == filtered):
		return errDenied
	default:
		return work()
	}
}

var errDenied = &provider.Error{Fault: provider.Rejected, Denied: true, Message: "permission denied"}

func (c connection) Close() {}

func (c connection) Limits(context.Context) (provider.Limits, error) { return provider.Limits{}, nil }

func (c connection) Dialect(ctx context.Context) (dialect.Name, error) {
	return dialect.DuckDB, c.enter(ctx, false, func() error { return nil })
}

func (c connection) Load(ctx context.Context, table provider.Table, rows value.Stream) error {
	all, err := value.Collect(rows)
	if err != nil {
		return err
	}
	return c.enter(ctx, true, func() error {
		c.tables[table.Name] = true
		return c.session.Load(context.Background(), table.Name, table.Columns, value.Rows(all))
	})
}

func (c connection) Apply(ctx context.Context, table provider.Table, change provider.Change) (err error) {
	var rows []value.Row
	if change.Rows != nil {
		if rows, err = value.Collect(change.Rows); err != nil {
			return err
		}
		change.Rows = value.Rows(rows)
	}
	anything := adapter.Capacity{Name: func(string) string { return "" }, Cell: func(value.Kind, string) string { return "" }}
	return c.enter(ctx, true, func() error {
		return adapter.Writer{
			Dialect: dialect.DuckDB, Capacity: anything, Querier: c.session,
			Exec: func(sql string) error { return c.session.Exec(context.Background(), sql) },
			Insert: func(rows value.Stream) error {
				extended, err := c.session.Extend(table.Name, table.Columns)
				if err != nil {
					return err
				}
				return errors.Join(rows(extended.Append), extended.Close())
			},
		}.Apply(context.Background(), table, change)
	})
}

func (c connection) Drop(ctx context.Context, name string) error {
	return c.enter(ctx, true, func() error {
		delete(c.tables, name)
		return c.session.Exec(context.Background(), "DROP TABLE IF EXISTS "+name)
	})
}

var signedTable = regexp.MustCompile(`"t_[0-9a-f]+"`)

func (c connection) Query(ctx context.Context, sql string, receive value.Receiver) error {
	var (
		columns []value.Column
		rows    []value.Row
		hang    bool
	)
	err := c.enter(ctx, false, func() (err error) {
		if strings.HasPrefix(sql, string(provider.Audit)) {
			if hang, err = c.onAudit(); hang || err != nil {
				return err
			}
		}
		columns, rows, err = c.run(sql)
		return err
	})
	if hang {
		<-ctx.Done()
		return ctx.Err()
	}
	if err != nil {
		return err
	}
	sink, err := receive(columns)
	if err != nil {
		return err
	}
	return value.Rows(rows)(sink)
}

func (c connection) onAudit() (hang bool, err error) {
	switch c.conduct {
	case hangs:
		return true, nil
	case crowded:
		return false, &provider.Error{Fault: provider.Unreachable, Throttled: true, Message: "too many connections"}
	case hides:
		c.conduct = vanished
		return false, &provider.Error{Fault: provider.Unreachable, Message: "connection reset"}
	case refuses:
		return false, &provider.Error{Fault: provider.Unreachable, Message: "try again later"}
	default:
		return false, nil
	}
}

func (c connection) run(sql string) (columns []value.Column, rows []value.Row, err error) {
	if sql == "SELECT 1" {
		return make([]value.Column, 1), []value.Row{{value.Int(1)}}, nil
	}
	if c.as == noAccess {
		return nil, nil, errDenied
	}
	if c.as == filtered {
		sql = signedTable.ReplaceAllString(sql, "(SELECT * FROM $0 WHERE spotcheck_id <> 7)")
	}
	rows, err = value.Collect(func(sink value.Sink) error {
		return c.session.Query(context.Background(), sql, func(described []value.Column) (value.Sink, error) {
			columns = described
			return sink, nil
		})
	})
	if err != nil {
		return nil, nil, &provider.Error{Fault: provider.Rejected, Message: err.Error()}
	}
	if c.lies && !strings.HasPrefix(sql, "/* spotcheck:") {
		rows[0][0] = value.Int(rows[0][0].Int64() + 1)
	}
	return columns, rows, nil
}
