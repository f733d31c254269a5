package provider

import (
	"context"
	"errors"
	"io"
	"net"
	"strings"
	"syscall"
	"testing"

	"github.com/spotcheck-dev/spotcheck/internal/sql/value"
)

func TestClassify(t *testing.T) {
	errSink, errCancelled := errors.New("the sink failed"), errors.New("the caller gave up")
	errDriver := errors.New("conn busy")
	throttled := &Error{Fault: Unreachable, Throttled: true, Message: "too many connections"}
	for name, c := range map[string]struct {
		err, callerErr                      error
		cancelled                           bool
		fault                               Fault
		is                                  error
		local, throttled, denied, unclassed bool
	}{
		"a cut connection":                 {err: io.ErrUnexpectedEOF, fault: Unreachable},
		"a refused connection":             {err: syscall.ECONNREFUSED, fault: Unreachable},
		"a timeout":                        {err: context.DeadlineExceeded, fault: Unreachable},
		"a reply that a driver rejects":    {err: Remote(errDriver), fault: Unreachable},
		"a driver's own error":             {err: errDriver, fault: Unreachable, unclassed: true},
		"a socket that we closed":          {err: &net.OpError{Err: net.ErrClosed}, fault: Unreachable, unclassed: true},
		"a login that we cancelled":        {err: Remote(context.Canceled), fault: Unreachable, unclassed: true},
		"an error classed twice":           {err: &Error{Fault: Rejected, Unclassed: true}, fault: Rejected, unclassed: true},
		"a network that went down":         {err: Remote(syscall.ENETDOWN), local: true},
		"a missing right":                  {err: &Error{Fault: Rejected, Denied: true}, fault: Rejected, denied: true},
		"a reply that the caller rejects":  {err: io.EOF, callerErr: &value.MalformedError{}, fault: Malformed},
		"the caller's own failure":         {err: io.EOF, callerErr: errSink, is: errSink},
		"a cancelled call":                 {err: io.EOF, cancelled: true, is: errCancelled},
		"a call cancelled while throttled": {err: throttled, cancelled: true, fault: Unreachable, throttled: true},
		"a name that does not resolve":     {err: &net.DNSError{IsNotFound: true}, local: true},
		"too many open files":              {err: syscall.EMFILE, is: syscall.EMFILE, local: true},
		"a refused address":                {err: ErrAddressRefused, is: ErrAddressRefused, local: true},
		"a value too large to store":       {err: &UnholdableError{}},
		"no way to change a table":         {err: ErrCannotChange, is: ErrCannotChange},
	} {
		ctx, cancel := context.WithCancelCause(t.Context())
		if c.cancelled {
			cancel(errCancelled)
		}
		err := new(classifier).classify(ctx, c.err, c.callerErr)
		cancel(nil)
		if err == nil || FaultOf(err) != c.fault || c.is != nil && !errors.Is(err, c.is) ||
			FailedLocally(err) != c.local || Throttled(err) != c.throttled || Denied(err) != c.denied || Unclassed(err) != c.unclassed {
			t.Errorf("%s: got %#v", name, err)
		}
	}
}

func TestMessagesAreShortPrintableAndFreeOfSecrets(t *testing.T) {
	c := &classifier{secrets: []string{"hunter22", "ord"}}
	for message, want := range map[string]string{
		"wrong password hunter22": "wrong password [redacted]",
		"a\x1b[2J\n\tb\xff":       "a [2J b?",
	} {
		for _, cause := range []error{errors.New(message), &net.DNSError{Err: message}} {
			if got := c.classify(t.Context(), cause, nil).Error(); !strings.HasSuffix(got, want) {
				t.Errorf("%q became %q, want %q", cause, got, want)
			}
		}
	}
	if got := c.clean(strings.Repeat("x", 10*maxMessage)); len(got) > maxMessage+len("…") {
		t.Errorf("a message has %d bytes", len(got))
	}
}

func TestOnlyTheStreamsOwnErrorIsTheCallers(t *testing.T) {
	failure := errors.New("failed")
	var fromStream, fromSink error
	_ = captureSourceError(func(value.Sink) error { return failure }, &fromStream)(value.Discard)
	err := captureSourceError(value.Rows([]value.Row{{}}), &fromSink)(func(value.Row) error { return failure })
	if !errors.Is(fromStream, failure) || fromSink != nil || !errors.Is(err, failure) {
		t.Errorf("captured %v from the stream and %v from the sink, and returned %v", fromStream, fromSink, err)
	}
}
