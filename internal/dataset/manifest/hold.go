package manifest

import (
	"github.com/spotcheck-dev/spotcheck/api/reasons"
	"github.com/spotcheck-dev/spotcheck/internal/storage/record"
)

// Hold is a snapshot that must stay whole, and the reason.
type Hold struct {
	record.View
	Why reasons.Error
}

// AuditHold is the hold of a query whose check has not ended.
func AuditHold(view record.View, query string) Hold {
	return Hold{view, reasons.Error{Reason: reasons.AuditPending, Message: "the audit of query " + query + " is pending"}}
}

// PenaltyHold is the hold of a fine that is neither paid nor waived.
func PenaltyHold(view record.View, penalty string) Hold {
	return Hold{view, reasons.Error{Reason: reasons.PenaltyOpen, Message: "Penalty " + penalty + " is open"}}
}
