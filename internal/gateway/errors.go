package gateway

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"net"
	"strings"
	"unicode/utf8"

	"github.com/jackc/pgx/v5/pgproto3"

	"github.com/spotcheck-dev/spotcheck/internal/sql/plan"
	"github.com/spotcheck-dev/spotcheck/verifier"
)

// The SQLSTATEs that the gateway gives, besides the compiler's.
const (
	warning              plan.Code = "01000"
	protocolViolation    plan.Code = "08P01"
	notSupported                   = plan.NotSupported
	invalidParameter               = plan.InvalidParameter
	invalidBinary        plan.Code = "22P03"
	activeTransaction    plan.Code = "25001"
	noTransaction        plan.Code = "25P01"
	failedTransaction    plan.Code = "25P02"
	undefinedStatement   plan.Code = "26000"
	invalidAuthorization plan.Code = "28000"
	invalidPassword      plan.Code = "28P01"
	undefinedCursor      plan.Code = "34000"
	invalidSavepoint     plan.Code = "3B001"
	undefinedObject                = plan.UndefinedObject
	duplicateCursor      plan.Code = "42P03"
	duplicateStatement   plan.Code = "42P05"
	connectionLimit      plan.Code = "53300"
	limitExceeded                  = plan.LimitExceeded
	notReady             plan.Code = "55000"
	queryCancelled       plan.Code = "57014"
	adminShutdown        plan.Code = "57P01"
	idleTimeout          plan.Code = "57P05"
	systemError          plan.Code = "58000"
	snapshotTooOld       plan.Code = "72000"
	internalError        plan.Code = "XX000"
	noRightAnswer        plan.Code = "XX001"
)

// clientError is an error in the form that is sent to a client.
type clientError struct {
	code          plan.Code
	message, hint string
	// position counts characters from 1. It is 0 if the error has no position.
	position int
	// routine names a function of PostgreSQL's, for the one error that drivers know by that.
	routine string
}

func (e *clientError) Error() string { return e.message }

func failure(code plan.Code, format string, args ...any) *clientError {
	return &clientError{code: code, message: fmt.Sprintf(format, args...)}
}

func (e *clientError) withHint(hint string) *clientError {
	e.hint = hint
	return e
}

var (
	errCancelled        = failure(queryCancelled, "canceling statement due to user request")
	errStatementTimeout = failure(queryCancelled, "canceling statement due to statement timeout")
	errRetyped          = &clientError{code: notSupported, message: "cached plan must not change result type",
		routine: "RevalidateCachedQuery"}
	errAborted = failure(failedTransaction, "current transaction is aborted, commands ignored until end of transaction block")
)

// response encodes the error. It removes NULs and invalid UTF-8, which a provider may have put in the message.
func (e *clientError) response(severity string) *pgproto3.ErrorResponse {
	clean := func(s string) string { return strings.ToValidUTF8(strings.ReplaceAll(s, "\x00", ""), "?") }
	return &pgproto3.ErrorResponse{
		Severity: severity, SeverityUnlocalized: severity, Code: string(e.code), Message: clean(e.message), Hint: clean(e.hint),
		Routine:  e.routine,
		Position: int32(e.position), //nolint:gosec // a message is far shorter
	}
}

// toClientError converts a statement's error for its client. It returns nil for an internal error, which the client must not see.
func toClientError(err error, s *statement) *clientError {
	if known, ok := errors.AsType[*clientError](err); ok {
		return known
	}
	if wait, ok := errors.AsType[*verifier.Wait](err); ok {
		return failure(notReady, "%s", wait.Message).withHint("The reason is " + string(wait.Reason) + ". Ask again later.")
	}
	refusal, ok := errors.AsType[*plan.Refusal](err)
	if !ok {
		return nil
	}
	e := failure(cmp.Or(refusal.Code, notSupported), "%s", refusal.Reason)
	if refusal.Line > 0 && s != nil && s.offset >= 0 {
		lines := strings.SplitAfter(s.sql, "\n")
		e.position = s.offset + utf8.RuneCountInString(strings.Join(lines[:min(refusal.Line-1, len(lines))], "")) + refusal.Column
	}
	return e
}

// connectionError is a failure of the connection itself. Nothing more can be sent after it.
type connectionError struct{ error }

func isConnectionError(err error) bool {
	return errors.As(err, new(connectionError)) || errors.Is(err, io.EOF) || errors.Is(err, io.ErrUnexpectedEOF) ||
		errors.As(err, new(*net.OpError))
}
