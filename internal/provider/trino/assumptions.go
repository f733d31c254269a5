package trino

import (
	"context"
	"slices"
	"strings"
	"sync"

	"github.com/spotcheck-dev/spotcheck/internal/provider"
	"github.com/spotcheck-dev/spotcheck/internal/sql/dialect"
	"github.com/spotcheck-dev/spotcheck/internal/sql/value"
)

// assumptions are conditions that the dialect relies on, and in which releases or settings are known to differ.
var assumptions = []struct{ name, holds string }{
	{"the places of a decimal sum", "CAST(CAST('1E-12' AS DECIMAL(38,12)) + CAST(1 AS DECIMAL(38,12)) AS VARCHAR) = '1.000000000001'"},
	{"the places of a decimal product", "CAST(CAST('0.001' AS DECIMAL(38,3)) * CAST('0.001' AS DECIMAL(38,3)) AS VARCHAR) = '0.000001'"},
	{"the rounding of a cast to decimal", "CAST(CAST('-25E-1' AS DECIMAL(38,0)) AS VARCHAR) = '-3'"},
	{"the order of text", `U&'\FFFD' < U&'\+01F600' AND 'a' < 'a ' AND 'B' < 'a'`},
	{"the session's time zone", "CAST(CAST(from_unixtime_nanos(1000) AS TIMESTAMP(6)) AS VARCHAR) = '1970-01-01 00:00:00.000001'"},
}

// coordinators lists the coordinators that have met the assumptions. A coordinator draws an id when it starts, and ends each query's id
// with that. So one that is restarted or upgraded is a new one. A gateway may lead to several.
type coordinators struct {
	mu  sync.Mutex
	ids []string
}

func (c *coordinators) has(id string) bool {
	c.mu.Lock()
	defer c.mu.Unlock()
	return slices.Contains(c.ids, id)
}

func (c *coordinators) add(id string) {
	const kept = 64
	c.mu.Lock()
	defer c.mu.Unlock()
	if !slices.Contains(c.ids, id) {
		c.ids = append(c.ids[max(0, len(c.ids)-kept+1):], id)
	}
}

func (c *coordinators) isEmpty() bool {
	c.mu.Lock()
	defer c.mu.Unlock()
	return len(c.ids) == 0
}

// maxRounds limits the attempts to reach a certain coordinator, or a tested one.
const maxRounds = 4

var errUntested = &provider.Error{Fault: provider.Unreachable, Message: "each statement reaches a coordinator that has not been tested"}

// Dialect refuses a server on which an honest answer could be wrong. Query does so too, whenever the server has changed.
func (t *trino) Dialect(ctx context.Context) (dialect.Name, error) {
	if t.tested.isEmpty() {
		// An audit may be what asks, so a wait in the queue is treated as an audit's.
		if err := t.testAssumptions(ctx, true); err != nil {
			return "", err
		}
	}
	return dialect.Trino, nil
}

// testCoordinator repeats the test a few times if it reaches another coordinator than the given one.
func (t *trino) testCoordinator(ctx context.Context, id string, isBulk bool) error {
	for round := 0; round < maxRounds && !t.tested.has(id); round++ {
		if err := t.testAssumptions(ctx, isBulk); err != nil {
			return err
		}
	}
	return nil
}

// querier adapts a function to provider.Querier.
type querier func(ctx context.Context, sql string, receive value.Receiver) error

func (q querier) Query(ctx context.Context, sql string, receive value.Receiver) error {
	return q(ctx, sql, receive)
}

// testAssumptions tests whichever coordinator answers, and notes it if it passes.
func (t *trino) testAssumptions(ctx context.Context, isBulk bool) error {
	var (
		tests []string
		s     *statement
	)
	for _, a := range assumptions {
		tests = append(tests, a.holds)
	}
	untested := querier(func(ctx context.Context, sql string, receive value.Receiver) (err error) {
		s, err = t.run(ctx, request{sql: sql, isBulk: isBulk, receive: receive})
		return err
	})
	kinds := slices.Repeat([]value.Kind{value.Boolean}, len(tests))
	held, err := provider.SelectRow(ctx, untested, "SELECT "+strings.Join(tests, ", "), kinds...)
	if err != nil {
		return err
	}
	if at := slices.IndexFunc(held, func(v value.Value) bool { return v != value.Bool(true) }); at >= 0 {
		// It is Spotcheck that refuses here, so an upgrade must not run an audit's clock.
		return &provider.Error{
			Fault: provider.Rejected, Unclassed: true, Message: "this Trino differs from what portable SQL needs in " + assumptions[at].name,
		}
	}
	t.tested.add(s.transport.coordinator())
	return nil
}
