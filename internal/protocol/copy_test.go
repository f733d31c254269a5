package protocol_test

import (
	"testing"

	"github.com/spotcheck-dev/spotcheck/internal/protocol"
)

func TestAFailedReloadDoesNotCallForAnother(t *testing.T) {
	var (
		s   protocol.State
		key protocol.CopyKey
	)
	for _, step := range []struct {
		change protocol.Change
		falls  bool
	}{
		{protocol.Accepted{Copy: key}, false},
		{protocol.FoundBehind{Copy: key}, true},
		{protocol.FoundDamaged{Copy: key}, true},
		{protocol.LoadBegan{Copy: key}, false},
		{protocol.ReloadFailed{Copy: key}, false},
	} {
		before := s.Copy(key)
		s, _ = protocol.Step(s, protocol.Event{Change: step.change})
		if falls := s.Copy(key).FellFrom(before); falls != step.falls {
			t.Errorf("after %T, FellFrom is %t", step.change, falls)
		}
	}
}
