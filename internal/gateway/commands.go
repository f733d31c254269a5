package gateway

import (
	"context"
	"math"
	"regexp"
	"strconv"
	"strings"

	pg "github.com/pganalyze/pg_query_go/v6"

	"github.com/spotcheck-dev/spotcheck/internal/gateway/pgtypes"
	"github.com/spotcheck-dev/spotcheck/internal/sql/parse"
	"github.com/spotcheck-dev/spotcheck/internal/sql/plan"
	"github.com/spotcheck-dev/spotcheck/internal/sql/value"
)

// describeCommand returns the columns and parameters of a statement that is not a query.
func (c *session) describeCommand(ctx context.Context, s *statement) (columns []pgtypes.Column, parameters []uint32, err error) {
	switch command := s.command.GetNode().(type) {
	case *pg.Node_VariableShowStmt:
		shown, err := c.show(command.VariableShowStmt.GetName())
		return shown.columns, nil, err
	case *pg.Node_FetchStmt:
		if cursor := c.portals[command.FetchStmt.GetPortalname()]; cursor != nil && !command.FetchStmt.GetIsmove() {
			columns = cursor.columns
		}
	case *pg.Node_ExecuteStmt:
		if prepared := c.statements[command.ExecuteStmt.GetName()]; prepared != nil {
			columns = prepared.columns
		}
	case *pg.Node_DeclareCursorStmt:
		parameters, err = c.parametersOf(ctx, s, command.DeclareCursorStmt.GetQuery())
	case *pg.Node_ExplainStmt:
		columns = explainColumns
		parameters, err = c.parametersOf(ctx, s, command.ExplainStmt.GetQuery())
	}
	return columns, parameters, err
}

// parametersOf describes the parameters of the query inside a command.
func (c *session) parametersOf(ctx context.Context, s *statement, query *pg.Node) ([]uint32, error) {
	inner, err := s.inner(query)
	if err == nil {
		err = c.describe(ctx, inner)
	}
	if err != nil {
		return nil, preferClientError(err, inner)
	}
	return inner.parameters[:inner.used], nil
}

func done(tag string, err error) (outcome, error) { return outcome{tag: tag}, err }

// runCommand runs a statement that is not a query.
func (c *session) runCommand(ctx context.Context, s *statement, arguments []value.Value) (outcome, error) {
	switch command := s.command.GetNode().(type) {
	case *pg.Node_TransactionStmt:
		return done(c.transact(command.TransactionStmt))
	case *pg.Node_VariableSetStmt:
		return done(c.applySet(command.VariableSetStmt))
	case *pg.Node_VariableShowStmt:
		shown, err := c.show(command.VariableShowStmt.GetName())
		return outcome{result: shown, tag: "SHOW"}, err
	case *pg.Node_DeclareCursorStmt:
		return done("DECLARE CURSOR", c.declare(ctx, s, command.DeclareCursorStmt, arguments))
	case *pg.Node_FetchStmt:
		return c.fetch(command.FetchStmt)
	case *pg.Node_ClosePortalStmt:
		return done("CLOSE CURSOR", c.closeCursor(command.ClosePortalStmt.GetPortalname()))
	case *pg.Node_CopyStmt:
		return done(c.copyOut(ctx, s, command.CopyStmt))
	case *pg.Node_PrepareStmt:
		return done("PREPARE", c.prepareBySQL(ctx, s, command.PrepareStmt))
	case *pg.Node_ExecuteStmt:
		return c.executeBySQL(ctx, command.ExecuteStmt)
	case *pg.Node_DeallocateStmt:
		return done(c.deallocate(command.DeallocateStmt.GetName()))
	case *pg.Node_DiscardStmt:
		return done(c.discard(command.DiscardStmt), nil)
	case *pg.Node_UnlistenStmt:
		return done("UNLISTEN", nil)
	case *pg.Node_LockStmt:
		return done("LOCK TABLE", c.lock(s, command.LockStmt))
	case *pg.Node_ExplainStmt:
		explained, err := c.explain(ctx, s, command.ExplainStmt, arguments)
		return outcome{result: explained, tag: "EXPLAIN"}, err
	case *pg.Node_ListenStmt, *pg.Node_NotifyStmt:
		return outcome{}, failure(notSupported, "%s is not supported by the gateway", commandName(s.command))
	default:
		return outcome{}, errWrite(s.command)
	}
}

var leadingWords = regexp.MustCompile(`^((CREATE|DROP|ALTER|TRUNCATE) )?[A-Z]+`)

func commandName(node *pg.Node) string {
	sql, _ := parse.Deparse(node) // on an error, the generic name is used
	if name := leadingWords.FindString(sql); name != "" && name != "WITH" {
		return name
	}
	return "this statement"
}

func errWrite(node *pg.Node) error {
	return failure(plan.ReadOnly, "cannot execute %s: the gateway is read-only", commandName(node)).
		withHint("The rows are signed. Change the dataset's source, and they are published again.")
}

func (c *session) show(name string) (result, error) {
	var rows []value.Row
	for _, s := range c.settings.all() {
		if strings.EqualFold(s.Name, name) {
			return result{columns: []pgtypes.Column{textColumn(s.Name)}, rows: value.Rows([]value.Row{{value.String(s.Value)}})}, nil
		}
		rows = append(rows, value.Row{value.String(s.Name), value.String(s.Value), value.String("")})
	}
	if name != "all" {
		return result{}, errUnknownSetting(name)
	}
	return result{columns: []pgtypes.Column{textColumn("name"), textColumn("setting"), textColumn("description")}, rows: value.Rows(rows)}, nil
}

func textColumn(name string) pgtypes.Column {
	return pgtypes.ColumnOf(value.Column{Name: name, Type: value.Of(value.Text)})
}

// declare opens a cursor. It runs the query at once, and the rows are later fetched from the store.
func (c *session) declare(ctx context.Context, s *statement, command *pg.DeclareCursorStmt, arguments []value.Value) error {
	const binaryOption, holdOption = 0x01, 0x20
	inner, err := s.inner(command.GetQuery())
	switch name := command.GetPortalname(); {
	case err != nil:
		return err
	case command.GetOptions()&binaryOption != 0:
		return failure(notSupported, "a BINARY cursor is not supported: ask for the binary format when you fetch")
	case c.portals[name] != nil:
		return failure(duplicateCursor, "cursor %q already exists", name)
	}
	rows, err := c.run(ctx, inner, arguments)
	if err != nil {
		return preferClientError(err, inner)
	}
	inner.columns = rows.columns
	return c.addPortal(command.GetPortalname(), &portal{
		statement: inner, isHeld: command.GetOptions()&holdOption != 0, outcome: &outcome{result: rows, tag: "SELECT", counts: true},
	})
}

func (c *session) fetch(command *pg.FetchStmt) (outcome, error) {
	cursor, err := c.portal(command.GetPortalname())
	count := command.GetHowMany()
	switch {
	case err != nil:
		return outcome{}, err
	case cursor.isBroken:
		return outcome{}, errBroken(command.GetPortalname())
	case cursor.outcome == nil || cursor.outcome.rows == nil || cursor.destination == toSession:
		return outcome{}, failure(notReady, "portal %q cannot be fetched from", command.GetPortalname())
	case count < 0 || command.GetDirection() != pg.FetchDirection_FETCH_FORWARD:
		return outcome{}, failure(notReady, "cursor can only scan forward")
	}
	rows := value.Rows(nil)
	if count > 0 {
		rows = cursor.take(min(count, math.MaxInt64-1))
	}
	if !command.GetIsmove() {
		return outcome{result: result{columns: cursor.outcome.columns, rows: rows}, tag: "FETCH", counts: true}, nil
	}
	moved := 0
	err = rows(func(value.Row) error {
		moved++
		return nil
	})
	return done("MOVE "+strconv.Itoa(moved), err)
}

// closeCursor closes a cursor, or all of them if name is empty.
func (c *session) closeCursor(name string) error {
	if name == "" {
		c.closeAllPortals()
		return nil
	}
	_, err := c.portal(name)
	c.closePortal(name)
	return err
}

func (c *session) prepareBySQL(ctx context.Context, s *statement, command *pg.PrepareStmt) error {
	inner, err := s.inner(command.GetQuery())
	if err != nil {
		return err
	}
	var declared []uint32
	for _, argument := range command.GetArgtypes() {
		declared = append(declared, pgtypes.Named(argument.GetTypeName()))
	}
	return preferClientError(c.prepare(ctx, command.GetName(), inner, declared), inner)
}

func (c *session) executeBySQL(ctx context.Context, command *pg.ExecuteStmt) (outcome, error) {
	s, err := c.statement(command.GetName())
	if err != nil {
		return outcome{}, err
	}
	if len(command.GetParams()) != len(s.parameters) || s.destination != toProvider && s.destination != toCatalog {
		return outcome{}, failure(syntaxError, "prepared statement %q is no query, or takes another number of parameters", command.GetName())
	}
	arguments := make([]value.Value, s.used)
	for i := range arguments {
		var ok bool
		if arguments[i], ok = pgtypes.Constant(command.GetParams()[i]); !ok {
			return outcome{}, failure(notSupported, "the parameters of EXECUTE must be constants")
		}
	}
	rows, err := c.run(ctx, s, arguments)
	return outcome{result: rows, tag: "SELECT", counts: true}, preferClientError(err, nil)
}

// deallocate drops a prepared statement, or all of them if name is empty.
func (c *session) deallocate(name string) (tag string, err error) {
	if name == "" {
		clear(c.statements)
		return "DEALLOCATE ALL", nil
	}
	_, err = c.statement(name)
	delete(c.statements, name)
	return "DEALLOCATE", err
}

func (c *session) discard(command *pg.DiscardStmt) (tag string) {
	if command.GetTarget() == pg.DiscardMode_DISCARD_ALL {
		clear(c.statements)
		c.closeAllPortals()
		c.settings.resetAll()
		c.settings.forgetLastQuery()
	}
	return strings.ReplaceAll(command.GetTarget().String(), "_", " ")
}
