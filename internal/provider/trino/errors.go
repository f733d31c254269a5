package trino

import (
	"context"
	"errors"
	"fmt"
	"net/http"
	"strings"

	client "github.com/trinodb/trino-go-client/trino"

	"github.com/spotcheck-dev/spotcheck/internal/provider"
	"github.com/spotcheck-dev/spotcheck/internal/provider/adapter"
)

// Spotcheck's own statements may be what fills the queue.
var errQueued = &provider.Error{Fault: provider.Unreachable, Throttled: true, Message: "the statement's time ran out in Trino's queue"}

// failedForQueueing reports whether the caller or the server ended a statement that the queue had left too little time.
func (s *statement) failedForQueueing(ctx context.Context, err error) bool {
	stats := s.transport.lastStats()
	if ctx.Err() != nil {
		return stats.State == "QUEUED" || !s.delivered && stats.QueuedMillis > adapter.ShortTimeout.Milliseconds()
	}
	switch errorName(err) {
	case "EXCEEDED_TIME_LIMIT", "ABANDONED_QUERY", "ADMINISTRATIVELY_KILLED", "ADMINISTRATIVELY_PREEMPTED":
		// The page before says QUEUED even of a statement that has begun, so only the times can tell.
		return stats.QueuedMillis > stats.ElapsedMillis/2
	default:
		return false
	}
}

func errorName(err error) string {
	if server, ok := errors.AsType[*client.ErrTrino](err); ok {
		return server.ErrorName
	}
	return ""
}

func faultOf(err error) error {
	if server, ok := errors.AsType[*client.ErrTrino](err); ok {
		fault := &provider.Error{Fault: provider.Unreachable, Message: server.Message}
		switch name := server.ErrorName; {
		case name == "QUERY_QUEUE_FULL", name == "CLUSTER_OUT_OF_MEMORY":
			fault.Throttled = true
		case name == "TRANSACTION_CONFLICT", name == "ABANDONED_QUERY", name == "ADMINISTRATIVELY_KILLED", name == "USER_CANCELED":
		case server.ErrorType == "USER_ERROR", name == "COMPILER_ERROR", strings.HasPrefix(name, "EXCEEDED_"):
			fault.Fault, fault.Denied = provider.Rejected, name == "PERMISSION_DENIED"
		}
		return fault
	}
	if reply, ok := errors.AsType[*client.ErrQueryFailed](err); ok && reply.StatusCode > http.StatusOK {
		// A missing page means that the coordinator has restarted.
		if reply.StatusCode == http.StatusNotFound || reply.StatusCode == http.StatusGone {
			return &provider.Error{Fault: provider.Unreachable, Message: fmt.Sprintf("HTTP %d: %v", reply.StatusCode, reply.Reason)}
		}
		return adapter.StatusError(reply.StatusCode, reply.Reason.Error())
	}
	if own, ok := errors.AsType[*provider.Error](err); ok {
		return own
	}
	return err
}
