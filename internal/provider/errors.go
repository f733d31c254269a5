package provider

import (
	"context"
	"errors"
	"fmt"
	"strings"
	"unicode"

	"github.com/spotcheck-dev/spotcheck/internal/sql/tree"

	"github.com/spotcheck-dev/spotcheck/api/reasons"
	"github.com/spotcheck-dev/spotcheck/internal/sql/dialect"
	"github.com/spotcheck-dev/spotcheck/internal/sql/value"
)

// Fault is a way in which a provider fails.
type Fault reasons.Reason

// The faults. Each is also the reason that users see.
const (
	// Unreachable is a failure that may be temporary: a refused or cut connection, or a server that is starting or overloaded.
	Unreachable = Fault(reasons.Unreachable)
	// Unauthorized is a refused login.
	Unauthorized = Fault(reasons.AuthenticationFailed)
	// Rejected is a statement that the server refused, and would refuse again.
	Rejected = Fault(reasons.Rejected)
	// Malformed is a reply that is not what was asked for.
	Malformed = Fault(reasons.MalformedAnswer)
	// BadSignature is a reply that lacks the signature which the provider's public key calls for.
	BadSignature = Fault(reasons.BadSignature)
)

// Error is a failure on the provider's side. Its message is short, printable and free of secrets.
type Error struct {
	Fault   Fault
	Message string
	// Code is the server's SQLSTATE for a statement that it rejected, if it gave one.
	Code string
	// Throttled marks a refusal for too many connections or requests. The owner's own load may have caused it.
	Throttled bool
	// Denied marks a refusal because the login lacks a right.
	Denied bool
	// Unclassed marks a failure that nothing shows to be the provider's, such as a driver's own error.
	Unclassed bool
}

// Unclassed reports whether err is a failure that may be the driver's, and not the provider's.
func Unclassed(err error) bool {
	e, ok := errors.AsType[*Error](err)
	return ok && e.Unclassed
}

// CodeOf returns the SQLSTATE of a provider's error, or "".
func CodeOf(err error) string {
	if e, ok := errors.AsType[*Error](err); ok {
		return e.Code
	}
	return ""
}

// Denied reports whether err is a refusal because the login lacks a right.
func Denied(err error) bool {
	e, ok := errors.AsType[*Error](err)
	return ok && e.Denied
}

// Throttled reports whether err is a refusal for too many connections or requests.
func Throttled(err error) bool {
	e, ok := errors.AsType[*Error](err)
	return ok && e.Throttled
}

func (e *Error) Error() string { return e.Message }

// FaultOf returns the provider's fault behind err, or "" if the provider is not at fault.
func FaultOf(err error) Fault {
	if e, ok := errors.AsType[*Error](err); ok {
		return e.Fault
	}
	return ""
}

// ClassifyErrors wraps an adapter so that the provider's failures, and no others, are returned as *Error.
// It also removes the secrets from messages.
func ClassifyErrors(adapter Provider, secrets ...string) Provider {
	return &classifier{adapter, secrets}
}

type classifier struct {
	Provider
	secrets []string
}

func (b *classifier) Dialect(ctx context.Context) (dialect.Name, error) {
	d, err := b.Provider.Dialect(ctx)
	return d, b.classify(ctx, err, nil)
}

func (b *classifier) Limits(ctx context.Context) (Limits, error) {
	limits, err := b.Provider.Limits(ctx)
	return limits, b.classify(ctx, err, nil)
}

func (b *classifier) Drop(ctx context.Context, name string) error {
	return b.classify(ctx, b.Provider.Drop(ctx, name), nil)
}

func (b *classifier) Erase(ctx context.Context, table Table, ids []int64) error {
	return b.classify(ctx, b.Provider.Erase(ctx, table, ids), nil)
}

func (b *classifier) Consistently(ctx context.Context, tables []tree.TableName, read func(Provider) error) error {
	var callerErr error
	err := b.Provider.Consistently(ctx, tables, func(session Provider) error {
		callerErr = read(&classifier{session, b.secrets})
		return callerErr
	})
	return b.classify(ctx, err, callerErr)
}

func (b *classifier) Query(ctx context.Context, sql string, receive value.Receiver) error {
	var callerErr error
	err := b.Provider.Query(ctx, sql, Capturing(receive, &callerErr))
	return b.classify(ctx, err, callerErr)
}

// Capturing wraps a receiver so that its own error is stored in callerErr.
func Capturing(receive value.Receiver, callerErr *error) value.Receiver {
	return func(columns []value.Column) (value.Sink, error) {
		if len(columns) == 0 {
			return nil, &value.MalformedError{Problem: "the result has no columns"}
		}
		sink, err := receive(columns)
		if *callerErr = err; err != nil {
			return nil, err
		}
		return func(row value.Row) error {
			*callerErr = sink(row)
			return *callerErr
		}, nil
	}
}

func (b *classifier) Load(ctx context.Context, table Table, rows value.Stream) error {
	var callerErr error
	err := b.Provider.Load(ctx, table, captureSourceError(rows, &callerErr))
	return b.classify(ctx, err, callerErr)
}

func (b *classifier) Apply(ctx context.Context, table Table, change Change) error {
	var callerErr error
	if change.Rows != nil {
		change.Rows = captureSourceError(change.Rows, &callerErr)
	}
	err := b.Provider.Apply(ctx, table, change)
	return b.classify(ctx, err, callerErr)
}

// captureSourceError wraps rows so that an error of the stream itself, as opposed to one from its sink, is stored in callerErr.
func captureSourceError(rows value.Stream, callerErr *error) value.Stream {
	return func(sink value.Sink) error {
		var sinkErr error
		err := rows(func(row value.Row) error {
			sinkErr = sink(row)
			return sinkErr
		})
		if sinkErr == nil {
			*callerErr = err
		}
		return err
	}
}

// Classify does for one error what ClassifyErrors does. callerErr is from the caller's own sink, and may be nil.
func Classify(ctx context.Context, err, callerErr error, secrets ...string) error {
	return (&classifier{secrets: secrets}).classify(ctx, err, callerErr)
}

// classify decides whose failure err is. callerErr is an error from the caller's sink or stream, and takes precedence.
func (b *classifier) classify(ctx context.Context, err, callerErr error) error {
	if callerErr != nil {
		err = callerErr
	}
	var (
		malformed  *value.MalformedError
		unholdable *UnholdableError
	)
	fault, unclassed := FaultOf(err), Unclassed(err)
	switch {
	case err == nil:
		return nil
	case errors.As(err, &malformed):
		fault = Malformed
	case callerErr != nil, errors.As(err, &unholdable), errors.Is(err, ErrCannotChange):
		return err
	case ctx.Err() != nil && !Throttled(err):
		return context.Cause(ctx)
	case isLocalFailure(err):
		return &localError{b.clean(err.Error()), err}
	case fault == "":
		fault, unclassed = Unreachable, !isRemoteFailure(err)
	}
	return &Error{
		Fault: fault, Message: b.clean(err.Error()), Code: CodeOf(err), Throttled: Throttled(err), Denied: Denied(err), Unclassed: unclassed,
	}
}

const maxMessage = 400

func (b *classifier) clean(message string) string {
	for _, secret := range b.secrets {
		// A very short password is not removed: blanking it out of ordinary words would reveal it.
		if len(secret) >= 6 {
			message = strings.ReplaceAll(message, secret, "[redacted]")
		}
	}
	message = value.Clip(message, maxMessage)
	return strings.Join(strings.FieldsFunc(strings.ToValidUTF8(message, "?"), func(r rune) bool {
		return r == ' ' || !unicode.IsPrint(r)
	}), " ")
}

// UnholdableError reports a name, a value or a row that an engine would refuse or silently alter.
type UnholdableError struct {
	Engine Engine `json:"engine"`
	// Row counts from 1. It is 0 if the fault is in a name, or the row is not known. Column is "" if the fault is in a whole row.
	Row     int64  `json:"row,omitempty"`
	Column  string `json:"column,omitempty"`
	Problem string `json:"problem"`
}

func (e *UnholdableError) Error() string {
	var place []string
	if e.Row > 0 {
		place = append(place, fmt.Sprint("row ", e.Row))
	}
	if e.Column != "" {
		place = append(place, "column "+value.Quote(e.Column))
	}
	return strings.TrimPrefix(fmt.Sprintf("%s: %s cannot hold %s", strings.Join(place, ", "), e.Engine, e.Problem), ": ")
}
