package plan

import (
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/spotcheck-dev/spotcheck/internal/sql/value"
)

// Fault is an error that a query meets in the data, such as a zero divisor. It is no failure of the provider's.
type Fault struct {
	Code    Code   `json:"code"`
	Message string `json:"message"`
	// Quotes says that the message goes on with the offending value.
	Quotes bool `json:"quotes,omitempty"`
}

func (f *Fault) Error() string { return f.Message }

// FirstFault is the number by which a statement raises the first of a plan's Faults. It is large enough to overflow MySQL's EXP.
const FirstFault = 7100

var raisedFault = regexp.MustCompile(`(?is)spotcheck fault (\d{4}): ?(.*)|out of range in '\(*exp\(+(\d{4}) \*`)

// FaultOf returns the fault behind an engine's error, which has a message and perhaps a SQLSTATE.
// It is nil unless the query can meet that fault, so a provider cannot make one up for just any query.
func (p *Plan) FaultOf(code Code, message string) *Fault {
	at, offender := slices.IndexFunc(p.Faults, func(f Fault) bool { return f.Code == code && code != NotSupported }), ""
	if match := raisedFault.FindStringSubmatch(message); match != nil {
		number, _ := strconv.Atoi(match[1] + match[3]) // one of them is four digits
		at, offender = number-FirstFault, match[2]
	}
	if at < 0 || at >= len(p.Faults) {
		return nil
	}
	fault := Fault{Code: p.Faults[at].Code, Message: p.Faults[at].Message}
	if shown, _, whole := strings.Cut(offender, EndOfOffender); p.Faults[at].Quotes && whole {
		fault.Message += ": " + value.Quote(shown)
	}
	return &fault
}

// EndOfOffender follows the offending value in an engine's message, which may go on in the engine's own words.
const EndOfOffender = "<<"
