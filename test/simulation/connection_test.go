package simulation

import (
	"context"
	"errors"
	"net"
	"strings"
	"time"

	"github.com/spotcheck-dev/spotcheck/internal/provider"
	"github.com/spotcheck-dev/spotcheck/internal/sql/dialect"
	"github.com/spotcheck-dev/spotcheck/internal/sql/tree"
	"github.com/spotcheck-dev/spotcheck/internal/sql/value"
	"github.com/spotcheck-dev/spotcheck/internal/task"
)

// connection is a provider.Provider: a manager's way to a site.
type connection struct {
	*site
	from        *manager
	as          login
	wrongTarget bool
}

// slowStatement is such that two of them fit in the time that a provider may take over a block of rows.
const slowStatement = 3800 * time.Millisecond

var (
	errDenied = &provider.Error{Fault: provider.Rejected, Denied: true, Message: "permission denied"}
	errDriver = errors.New("the driver is in a bad state")
)

func noSuchTable(name string) error {
	return &provider.Error{Fault: provider.Rejected, Message: "no such table: " + name}
}

// reach returns an error unless the site can be reached. A frozen manager's reads go on, since the simulation cannot freeze the timers
// that would blame the provider for the silence.
func (c connection) reach(ctx context.Context, what string) error {
	w := c.from.world
	w.schedule.wait(0, c.from.draw(ctx, c.name, what))
	switch {
	case c.from.dead:
		return errDead
	case ctx.Err() != nil:
		return ctx.Err()
	case c.wrongTarget, c.conduct == dark:
		return &provider.Error{Fault: provider.Unreachable, Message: "connection refused"}
	case c.conduct == vanished:
		return &net.DNSError{Err: "server misbehaving", IsTemporary: true}
	case c.as == mistyped:
		return &provider.Error{Fault: provider.Unauthorized, Message: "wrong password"}
	case c.conduct == faulty && (provider.Audit.Labels(what) || w.schedule.draw("driver")%4 == 0):
		return errDriver
	default:
		return nil
	}
}

func (c connection) reachToWrite(ctx context.Context, what string) error {
	c.from.wait(ctx, c.name, what)
	err := c.reach(ctx, what)
	if err == nil && !c.as.works() {
		return errDenied
	}
	return err
}

func (c connection) Close() {}

func (c connection) Limits(context.Context) (provider.Limits, error) { return provider.Limits{}, nil }

func (c connection) Dialect(ctx context.Context) (dialect.Name, error) {
	return dialect.DuckDB, c.reach(ctx, "dialect")
}

func (c connection) Load(ctx context.Context, t provider.Table, rows value.Stream) error {
	all, err := value.Collect(rows)
	if err == nil {
		err = c.reachToWrite(ctx, "load")
	}
	if err != nil {
		return err
	}
	if c.refusesLoads {
		return &provider.Error{Fault: provider.Rejected, Message: "the disk is full"}
	}
	c.from.world.tell("  %s loads a table at %s", c.from.place, c.name)
	c.write(func(tables map[string]*table) { tables[t.Name] = newTable(t.Columns, all) })
	return nil
}

func (c connection) Apply(ctx context.Context, t provider.Table, change provider.Change) (err error) {
	var added []value.Row
	if change.Rows != nil {
		added, err = value.Collect(change.Rows)
	}
	if err == nil {
		err = c.reachToWrite(ctx, "apply")
	}
	if err != nil {
		return err
	}
	if c.tables()[t.Name] == nil {
		return noSuchTable(t.Name)
	}
	c.write(func(tables map[string]*table) { tables[t.Name] = tables[t.Name].changed(change, added) })
	return nil
}

func (c connection) Erase(ctx context.Context, t provider.Table, ids []int64) error {
	if err := c.reachToWrite(ctx, "erase"); err != nil {
		return err
	}
	if c.tables()[t.Name] == nil {
		return noSuchTable(t.Name)
	}
	c.from.world.tell("  %s erases %d rows at %s", c.from.place, len(ids), c.name)
	c.from.world.count("erased")
	c.write(func(tables map[string]*table) { tables[t.Name] = tables[t.Name].erased(ids) })
	return nil
}

func (c connection) Consistently(_ context.Context, _ []tree.TableName, read func(provider.Provider) error) error {
	return read(c)
}

func (c connection) Drop(ctx context.Context, name string) error {
	if err := c.reachToWrite(ctx, "drop"); err != nil {
		return err
	}
	c.from.world.tell("  %s drops a table at %s", c.from.place, c.name)
	c.from.world.count("dropped")
	c.write(func(tables map[string]*table) { delete(tables, name) })
	return nil
}

func (c connection) Query(ctx context.Context, sql string, receive value.Receiver) error {
	err := c.reach(ctx, sql)
	if err == nil && provider.Audit.Labels(sql) {
		err = c.onAudit(ctx)
	}
	if err != nil {
		return err
	}
	r, err := c.run(sql)
	if err != nil {
		return err
	}
	sink, err := receive(r.columns)
	if err != nil {
		return err
	}
	return value.Rows(r.rows)(sink)
}

func (c connection) onAudit(ctx context.Context) error {
	switch c.conduct {
	case slow:
		if err := task.Sleep(ctx, slowStatement); err != nil {
			return err
		}
		return c.reach(ctx, "reply")
	case hangs:
		if err := task.Sleep(ctx, time.Minute); err != nil {
			return err
		}
		return &provider.Error{Fault: provider.Unreachable, Message: "connection timed out"}
	case crowded:
		return &provider.Error{Fault: provider.Unreachable, Throttled: true, Message: "too many connections"}
	case hides:
		c.conduct = vanished
		return &provider.Error{Fault: provider.Unreachable, Message: "connection reset"}
	case refuses:
		return &provider.Error{Fault: provider.Unreachable, Message: "try again later"}
	default:
		return nil
	}
}

func (c connection) run(sql string) (reply, error) {
	w, name := c.from.world, tableOf(sql)
	if name == "" {
		return w.evaluator.run(sql, &table{})
	}
	t, isQuery := c.tables()[name], !provider.IsBulkRead(sql)
	if c.lag > 0 && w.schedule.draw("standby")%2 == 0 {
		behind := c.tablesAt(time.Now().Add(-c.lag))[name]
		w.countIf(behind != t, "read a standby that lags")
		t = behind
	}
	if isQuery && c.lie == stale {
		t = c.oldest(name)
	}
	switch {
	case t == nil:
		return reply{}, noSuchTable(name)
	case c.as == noAccess:
		return reply{}, errDenied
	case c.as == filtered:
		t = t.without(7)
	}
	r, err := w.evaluator.run(sql, t)
	if err != nil {
		w.fail("DuckDB refuses %s: %v", sql, err)
	} else if isQuery && len(r.rows) > 0 {
		r.rows = c.falsify(sql, r.rows)
	}
	return r, err
}

func (c connection) falsify(sql string, rows []value.Row) []value.Row {
	switch {
	case c.lie == stale && strings.Contains(sql, tree.HoldsColumn):
		for _, row := range rows {
			c.from.world.countIf(row[len(row)-1] != value.Bool(true), "claimed a snapshot falsely")
			row[len(row)-1] = value.Bool(true)
		}
	case c.lie == omits && len(rows) > 1:
		return rows[1:]
	case c.lie == alters, c.lie == omits:
		if !strings.Contains(sql, ") AS answer)") { // a lie about the count of an empty answer would only withdraw it
			rows[0][0] = value.Int(rows[0][0].Int64() + 1)
		}
	}
	return rows
}
