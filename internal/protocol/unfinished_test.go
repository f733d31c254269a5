package protocol_test

import (
	"fmt"
	"testing"
	"time"

	"github.com/spotcheck-dev/spotcheck/internal/protocol"
	"github.com/spotcheck-dev/spotcheck/internal/storage/record"
)

func TestAnAuditPastTheLimitsEndsOnlyOnceNoRowsAreOwed(t *testing.T) {
	served := protocol.Party{Provider: "a", Status: protocol.Served}
	stalling := protocol.Party{Provider: "b", Status: protocol.Stalling, ContainedSince: time.Unix(1, 0)}
	for name, c := range map[string]struct {
		parties           []protocol.Party
		agreed            *record.Check
		closed, undecided bool
	}{
		"served":                  {[]protocol.Party{served}, nil, true, true},
		"another agrees":          {[]protocol.Party{served, {Provider: "b", Status: protocol.Reading}}, &record.Check{}, true, false},
		"one withholds its rows":  {[]protocol.Party{served, stalling}, nil, false, false},
		"and agrees all the same": {[]protocol.Party{served, stalling}, &record.Check{}, false, false},
	} {
		s := protocol.State{Cases: map[record.ID]*protocol.Case{"q": {Owner: "me", Stage: protocol.Auditing, Parties: c.parties}}}
		s, _ = protocol.Step(s, protocol.Event{By: "me", Change: protocol.Unfinished{Case: "q", Agreed: c.agreed}})
		after := s.Cases["q"]
		if (after.Stage == protocol.Closed) != c.closed || (after.Undecided != "") != c.undecided || (len(s.Refusals) == 1) != c.undecided {
			t.Errorf("%s: got %+v, and %d refusals", name, after, len(s.Refusals))
		}
	}
}

func TestProvidersThatAreAlwaysComparedCannotCountOnAgreeing(t *testing.T) {
	compared := &record.Check{Method: record.BySecondProvider}
	s := protocol.State{Cases: map[record.ID]*protocol.Case{"q": {Stage: protocol.Auditing, Check: compared}}}
	if s, _ = protocol.Step(s, protocol.Event{Change: protocol.Unfinished{Case: "q", Agreed: compared}}); len(s.Refusals) != 1 {
		t.Error("the shape is not refused")
	}
}

func TestTheOldestRefusalMakesRoom(t *testing.T) {
	var s protocol.State
	for i := range int64(protocol.MaxRefusals + 1) {
		s.Cases = map[record.ID]*protocol.Case{"q": {Stage: protocol.Auditing}}
		refusal := protocol.Refusal{Shape: protocol.Shape{Fingerprint: fmt.Sprint(i)}}
		s, _ = protocol.Step(s, protocol.Event{At: time.Unix(i, 0), Change: protocol.Unfinished{Case: "q", Refusal: refusal}})
	}
	if len(s.Refusals) != protocol.MaxRefusals || s.Refusals[protocol.Shape{Fingerprint: "0"}] != nil {
		t.Errorf("%d refusals are kept", len(s.Refusals))
	}
}
