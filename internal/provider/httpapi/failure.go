package httpapi

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"io"
	"net/http"
	"strconv"
	"strings"

	"github.com/spotcheck-dev/spotcheck/internal/provider"
	"github.com/spotcheck-dev/spotcheck/internal/provider/adapter"
	"github.com/spotcheck-dev/spotcheck/internal/sql/arrowio"
	"github.com/spotcheck-dev/spotcheck/internal/sql/value"
)

// FailureOf describes a database's error for its client.
func FailureOf(err error) Failure {
	f := Failure{Status: http.StatusBadRequest, Message: err.Error(), Code: provider.CodeOf(err)}
	f.Unholdable, _ = errors.AsType[*provider.UnholdableError](err)
	switch fault := provider.FaultOf(err); {
	case provider.Throttled(err):
		f.Status = http.StatusTooManyRequests
	// The database's login is the server's own, so its refusal must not pass for that of the client's token.
	case fault == provider.Unreachable, fault == provider.Unauthorized, provider.FailedLocally(err), errors.Is(err, context.Canceled):
		f.Status = http.StatusServiceUnavailable
	}
	return f
}

// asError is the inverse of FailureOf. The server's words are not trusted.
func (f Failure) asError() error {
	const longest = 300
	plain := func(text string) string {
		return strings.Trim(strconv.QuoteToGraphic(value.Clip(text, longest)), `"`)
	}
	if u := f.Unholdable; u != nil {
		engine := provider.Engine(plain(string(u.Engine)))
		return &provider.UnholdableError{Engine: engine, Row: u.Row, Column: u.Column, Problem: plain(u.Problem)}
	}
	failure := adapter.StatusError(f.Status, f.Message)
	if failure.Code = f.Code; f.Code == Refused {
		failure.Message = f.Message
	}
	return failure
}

// readRows reads a stream of rows. If a note is to follow, ended is not nil, and is called once the stream is whole.
func readRows(body io.Reader, receive value.Receiver, ended func()) (note string, err error) {
	const longest = 64 << 10
	if err = arrowio.ReadStream(body, receive); err != nil && !errors.As(err, new(*value.MalformedError)) {
		return "", err
	}
	awaitsNote := err == nil && ended != nil
	if awaitsNote {
		ended()
	}
	rest, cut := io.ReadAll(io.LimitReader(body, longest)) // reaching the end lets the connection be used again
	if awaitsNote && cut != nil {
		return "", cut
	}
	rest, lacksNote := bytes.CutPrefix(rest, []byte(FailureMarker))
	var failure Failure
	if (err != nil || lacksNote) && json.Unmarshal(rest, &failure) == nil && failure.Status >= http.StatusBadRequest {
		failure.Unholdable = nil
		return "", failure.asError()
	}
	return string(rest), err
}
