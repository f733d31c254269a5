package gateway

import (
	"context"
	"slices"

	"github.com/jackc/pgx/v5/pgproto3"
	"github.com/jackc/pgx/v5/pgtype"

	"github.com/spotcheck-dev/spotcheck/internal/gateway/pgtypes"
	"github.com/spotcheck-dev/spotcheck/internal/sql/value"
)

// Limits on what one session holds.
const (
	maxStatements     = 2000
	maxStatementBytes = 8 << 20
	maxPortals        = 64
)

// extended handles one message of the extended protocol. It also returns the statement that any error refers to.
func (c *session) extended(ctx context.Context, message pgproto3.FrontendMessage) (*statement, error) {
	switch m := message.(type) {
	case *pgproto3.Parse:
		return &statement{sql: m.Query}, c.parse(ctx, m)
	case *pgproto3.Bind:
		return nil, c.bind(m)
	case *pgproto3.Describe:
		return nil, c.describeNamed(m)
	case *pgproto3.Execute:
		p, err := c.portal(m.Portal)
		if err != nil {
			return nil, err
		}
		return p.statement, c.execute(ctx, p, int64(m.MaxRows))
	case *pgproto3.Close:
		if m.ObjectType == 'S' {
			delete(c.statements, m.Name)
		} else {
			c.closePortal(m.Name)
		}
		c.send(&pgproto3.CloseComplete{})
	}
	return nil, nil
}

func (c *session) parse(ctx context.Context, m *pgproto3.Parse) error {
	statements, err := split(m.Query)
	if err != nil {
		return err
	}
	if len(statements) > 1 {
		return failure(syntaxError, "cannot insert multiple commands into a prepared statement")
	}
	if err := c.prepare(ctx, m.Name, statements[0], m.ParameterOIDs); err != nil {
		return preferClientError(err, statements[0])
	}
	c.send(&pgproto3.ParseComplete{})
	return nil
}

func preferClientError(err error, s *statement) error {
	if clientErr := toClientError(err, s); clientErr != nil {
		return clientErr
	}
	return err
}

// prepare describes a statement, and stores it under name. declared holds the parameter types that the client gave, with 0 for unspecified.
func (c *session) prepare(ctx context.Context, name string, s *statement, declared []uint32) error {
	if name == "" {
		delete(c.statements, name)
	} else if c.statements[name] != nil {
		return failure(duplicateStatement, "prepared statement %q already exists", name)
	}
	bytes := len(s.sql) + len(name)
	for name, other := range c.statements {
		bytes += len(other.sql) + len(name)
	}
	if len(c.statements) >= maxStatements || bytes > maxStatementBytes {
		return failure(limitExceeded, "a connection may hold %d prepared statements, of %d MiB in all", maxStatements, maxStatementBytes>>20)
	}
	s.parameters = slices.Clone(declared)
	for _, oid := range declared {
		kind := pgtypes.ByOID(oid).Kind
		if kind == value.Text { // drivers declare values of many types as text, so infer the type
			kind = ""
		} else if oid == pgtype.Float4OID {
			kind = value.Kind(value.Real)
		}
		s.kinds = append(s.kinds, kind)
	}
	if !slices.ContainsFunc(s.kinds, func(kind value.Kind) bool { return kind != "" }) {
		s.kinds = nil
	}
	if err := c.describe(ctx, s); err != nil {
		return err
	}
	s.isPrepared, c.statements[name] = true, s
	return nil
}

func (c *session) statement(name string) (*statement, error) {
	if s := c.statements[name]; s != nil {
		return s, nil
	}
	return nil, failure(undefinedStatement, "prepared statement %q does not exist", name)
}

// formatAt returns the format of item i. A single code applies to every item, and no codes means text.
func formatAt(codes []int16, i int) int16 {
	if len(codes) == 0 {
		return pgtype.TextFormatCode
	}
	return codes[min(i, len(codes)-1)]
}

func (c *session) bind(m *pgproto3.Bind) error {
	s, err := c.statement(m.PreparedStatement)
	if err != nil {
		return err
	}
	fits := func(codes []int16, n int) bool {
		return (len(codes) <= 1 || len(codes) == n) && !slices.ContainsFunc(codes, func(code int16) bool { return code&^1 != 0 })
	}
	switch {
	case len(m.Parameters) != len(s.parameters):
		return failure(protocolViolation, "bind message supplies %d parameters, but prepared statement %q requires %d",
			len(m.Parameters), m.PreparedStatement, len(s.parameters))
	case !fits(m.ParameterFormatCodes, len(m.Parameters)) || !fits(m.ResultFormatCodes, len(s.columns)):
		return failure(protocolViolation, "bind message has format codes that do not fit the statement")
	}
	p := &portal{statement: s, formats: slices.Clone(m.ResultFormatCodes), arguments: make([]value.Value, len(m.Parameters))}
	for i, data := range m.Parameters {
		p.arguments[i] = value.Value{Text: string(data), Valid: data != nil}
		if data != nil && formatAt(m.ParameterFormatCodes, i) == pgtype.BinaryFormatCode {
			if p.arguments[i].Text, err = c.codec.TextOfBinary(s.parameters[i], data); err != nil {
				return failure(invalidBinary, "incorrect binary data format in bind parameter %d: %v", i+1, err)
			}
		}
	}
	if m.DestinationPortal == "" {
		c.closePortal("")
	}
	if err := c.addPortal(m.DestinationPortal, p); err != nil {
		return err
	}
	c.send(&pgproto3.BindComplete{})
	return nil
}

func (c *session) describeNamed(m *pgproto3.Describe) error {
	if m.ObjectType == 'S' {
		s, err := c.statement(m.Name)
		if err == nil {
			c.send(&pgproto3.ParameterDescription{ParameterOIDs: s.parameters}, rowDescription(s.columns, nil))
		}
		return err
	}
	p, err := c.portal(m.Name)
	if err == nil {
		c.send(rowDescription(p.columns, p.formats))
	}
	return err
}
