package gateway

import (
	"cmp"
	"context"
	"encoding/binary"
	"slices"
	"strconv"

	"github.com/jackc/pgx/v5/pgproto3"
	"github.com/jackc/pgx/v5/pgtype"

	"github.com/spotcheck-dev/spotcheck/internal/gateway/pgtypes"
	"github.com/spotcheck-dev/spotcheck/internal/sql/plan"
	"github.com/spotcheck-dev/spotcheck/internal/sql/value"
)

// portal is a statement bound to its arguments. Once it has run, it also holds the rows still to be sent. A cursor is a portal too.
type portal struct {
	*statement
	arguments []value.Value
	formats   []int16
	// sendsDescription is set if a RowDescription must precede the rows, as in the simple protocol.
	sendsDescription bool
	// isHeld is set for a cursor WITH HOLD, which outlives its transaction.
	isHeld bool

	// number says in which order the session's portals were opened.
	number int
	// isBroken is set once a fetch has failed. It may have lost rows, so no other may follow.
	isBroken bool
	// outcome is nil until the statement has run.
	outcome *outcome
	// next and stop are set once rows are taken a few at a time.
	next func() (value.Row, bool, error)
	stop func()
}

// outcome holds a statement's rows, if it has any, and its command tag.
type outcome struct {
	result
	tag string
	// counts is set if the number of rows must be appended to the tag.
	counts bool
}

func (p *portal) close() {
	if p.stop != nil {
		p.stop()
	}
	if p.outcome != nil {
		p.outcome.close()
	}
}

func (c *session) portal(name string) (*portal, error) {
	if p := c.portals[name]; p != nil {
		return p, nil
	}
	return nil, failure(undefinedCursor, "cursor or portal %q does not exist", name)
}

func (c *session) addPortal(name string, p *portal) error {
	switch {
	case c.portals[name] != nil:
		p.close()
		return failure(duplicateCursor, "cursor or portal %q already exists", name)
	case len(c.portals) >= maxPortals:
		p.close()
		return failure(limitExceeded, "a connection may have %d cursors and portals open", maxPortals)
	}
	c.portalsOpened++
	c.portals[name], p.number = p, c.portalsOpened
	return nil
}

func (c *session) closePortal(name string) {
	if p := c.portals[name]; p != nil {
		p.close()
		delete(c.portals, name)
	}
}

func (c *session) closePortals(which func(*portal) bool) {
	for name, p := range c.portals {
		if which(p) {
			c.closePortal(name)
		}
	}
}

func (c *session) closeAllPortals() { c.closePortals(func(*portal) bool { return true }) }

func rowDescription(columns []pgtypes.Column, formats []int16) pgproto3.BackendMessage {
	if len(columns) == 0 {
		return &pgproto3.NoData{}
	}
	fields := make([]pgproto3.FieldDescription, len(columns))
	for i, column := range columns {
		size := pgtypes.ByOID(column.OID).Size
		if size == 0 {
			size = -1
		}
		fields[i] = pgproto3.FieldDescription{
			Name: []byte(column.Name), DataTypeOID: column.OID, DataTypeSize: size, TypeModifier: column.Modifier, Format: formatAt(formats, i),
		}
	}
	return &pgproto3.RowDescription{Fields: fields}
}

// execute runs a portal if it has not run, and sends up to limit of its rows. 0 is no limit.
func (c *session) execute(ctx context.Context, p *portal, limit int64) error {
	if p.destination == nowhere {
		c.send(&pgproto3.EmptyQueryResponse{})
		return nil
	}
	if c.transaction.state == inFailure && p.command.GetTransactionStmt() == nil {
		return errAborted
	}
	if p.isBroken {
		return errBroken("")
	}
	if p.outcome == nil {
		if err := c.begin(ctx, p); err != nil {
			return err
		}
	}
	tag, sent := p.outcome.tag, int64(0)
	if p.outcome.rows != nil {
		err := p.take(limit)(c.rowSender(ctx, p, &sent))
		if err != nil {
			return err
		}
		if limit > 0 && sent == limit {
			c.send(&pgproto3.PortalSuspended{})
			return nil
		}
	}
	if p.outcome.counts {
		tag += " " + strconv.FormatInt(sent, 10)
	}
	c.send(&pgproto3.CommandComplete{CommandTag: []byte(tag)})
	return nil
}

// begin runs a portal's statement.
func (c *session) begin(ctx context.Context, p *portal) (err error) {
	o := outcome{tag: "SELECT", counts: true}
	arguments := p.arguments[:min(p.used, len(p.arguments))]
	if p.destination == toSession {
		o, err = c.runCommand(ctx, p.statement, arguments)
	} else {
		o.result, err = c.run(ctx, p.statement, arguments)
	}
	if err != nil {
		return err
	}
	if p.isPrepared && o.rows != nil {
		if o.columns, err = asDescribed(o.columns, p.statement); err != nil {
			o.close()
			return err
		}
	}
	if p.sendsDescription && len(o.columns) > 0 {
		c.send(rowDescription(o.columns, p.formats))
	}
	p.outcome = &o
	return nil
}

// asDescribed gives the actual columns the types that were described to the client. Numeric types may differ
// between the two, if they depend on the parameters' values.
func asDescribed(actual []pgtypes.Column, s *statement) ([]pgtypes.Column, error) {
	mayVary := s.used > 0 || s.destination != toProvider
	isAlike := func(a, t pgtypes.Column) bool {
		return a.Name == t.Name && (a.OID == t.OID || mayVary && (t.OID == pgtype.TextOID || a.Kind.IsNumber() && t.Kind.IsNumber()))
	}
	if !slices.EqualFunc(actual, s.columns, isAlike) {
		return nil, errRetyped
	}
	actual = slices.Clone(actual)
	for i := range actual {
		actual[i].OID = s.columns[i].OID
	}
	return actual, nil
}

func errBroken(name string) error {
	return failure(notReady, "portal %q cannot be run", name).withHint("An earlier fetch from it failed.")
}

// take streams up to limit more rows of a portal that has run. 0 is no limit.
func (p *portal) take(limit int64) value.Stream {
	rows := p.nextRows(limit)
	return func(sink value.Sink) error {
		err := rows(sink)
		p.isBroken = p.isBroken || err != nil
		return err
	}
}

func (p *portal) nextRows(limit int64) value.Stream {
	rows := p.outcome.rows
	if limit == 0 && p.next == nil {
		p.outcome.rows = value.Rows(nil)
		return rows
	}
	if p.next == nil {
		p.next, p.stop = rows.Pull()
	}
	return func(sink value.Sink) error {
		for taken := int64(0); limit == 0 || taken < limit; taken++ {
			row, ok, err := p.next()
			if !ok {
				return err
			}
			if err := sink(row); err != nil {
				return err
			}
		}
		return nil
	}
}

// rowSender sends rows in a portal's formats, and counts them. It writes each DataRow itself, which saves a copy of every cell.
func (c *session) rowSender(ctx context.Context, p *portal, sent *int64) value.Sink {
	const lengthBytes = 4
	columns := p.outcome.columns
	zone, _ := c.settings.timeZone()
	isVerbatim := make([]bool, len(columns))
	for i, column := range columns {
		isVerbatim[i] = formatAt(p.formats, i) == pgtype.TextFormatCode && column.IsWrittenAsHeld()
	}
	setLength := func(at []byte, n int) { binary.BigEndian.PutUint32(at, uint32(n)) } //nolint:gosec // a row is at most 16 MiB
	return func(row value.Row) (err error) {
		first := len(c.out)
		out := binary.BigEndian.AppendUint16(append(c.out, 'D', 0, 0, 0, 0), uint16(len(columns))) //nolint:gosec // there are at most 1664
		for i, cell := range row[:len(columns)] {
			out = append(out, 0xff, 0xff, 0xff, 0xff) // NULL
			start := len(out)
			switch {
			case !cell.Valid:
				continue
			case isVerbatim[i]:
				out = append(out, cell.Text...)
			case formatAt(p.formats, i) == pgtype.TextFormatCode:
				out = columns[i].AppendText(out, cell.Text, zone)
			default:
				if out, err = c.codec.AppendBinary(out, columns[i], cell.Text); err != nil {
					return failure(plan.OutOfRange, "column %q: %v", columns[i].Name, err)
				}
			}
			setLength(out[start-lengthBytes:], len(out)-start)
		}
		setLength(out[first+1:], len(out)-first-1)
		if c.out, *sent = out, *sent+1; c.isFull() {
			return cmp.Or(c.flush(), context.Cause(ctx))
		}
		return nil
	}
}
