package protocol

import (
	"cmp"
	"fmt"
	"time"

	"github.com/spotcheck-dev/spotcheck/api/reasons"
)

// Outcome is how a read of a party's rows ended.
type Outcome string

// The outcomes.
const (
	// Returned is every row, intact.
	Returned Outcome = "Returned"
	// Lagging is every row of an earlier snapshot, where the store has the changes since.
	Lagging Outcome = "Lagging"
	// Lacking is a table that is gone, or changes that neither the copy nor the store has.
	Lacking Outcome = "Lacking"
	// Altered is rows that are not those published.
	Altered Outcome = "Altered"
	// Refused is an error from the provider, a cut connection, or silence.
	Refused Outcome = "Refused"
	// Throttled is a refusal, or a wait, that Spotcheck's own load may have caused.
	Throttled Outcome = "Throttled"
	// Unrouted is a failure before the provider was reached: of DNS, a route, a certificate or the owner's whole network.
	Unrouted Outcome = "Unrouted"
	// Unsent is a read that was not tried, for want of the provider's object or its Secret.
	Unsent Outcome = "Unsent"
	// Unknown is any other failure, such as a driver's own.
	Unknown Outcome = "Unknown"
)

// Liability is how far a provider answers for a copy. Each level includes those before it.
type Liability int

// The levels.
const (
	// Unpublished: it never accepted the copy at this address, or the copy is retired.
	Unpublished Liability = iota
	// Unproven: the login has not shown, in this epoch, that it can read the copy.
	Unproven
	// Reloading: it is taking a reload, for the first time in this case.
	Reloading
	// Unconfirmed: it must serve the audit, but some of its rows have not been read back, so they may be wrong by our doing.
	Unconfirmed
	// Liable: it must serve the audit, with the very rows that it returned.
	Liable
)

// ReloadSilence is how long a reload may make no progress, and still stop a clock.
const ReloadSilence = 5 * time.Second

// liability says how far a party answers now for the copy of its latest attempt.
func (t *transition) liability(c *Case, p *Party) Liability {
	held := t.Copy(p.Attempt.Copy)
	reloading := held.NeedsReload() && t.at.Sub(held.LoadedAt) <= ReloadSilence && cmp.Or(p.Reload, held.Losses) == held.Losses
	switch {
	case !held.Accepted:
		return Unpublished
	case !t.Proven(held.CopyKey, p.Attempt.Login):
		return Unproven
	case reloading:
		return Reloading
	case held.Replaced, held.Loads != p.Attempt.Loads, held.Snapshot.Number < c.View.Snapshot.Number:
		return Unconfirmed
	default:
		return Liable
	}
}

// Action is what an outcome leads to.
type Action string

// The actions.
const (
	Accept    Action = "Accept"
	Convict   Action = "Convict"
	RunClock  Action = "RunClock"
	StopClock Action = "StopClock"
)

// Ruling is one cell of the table of blame. Reason is set for StopClock, unless the event has its own.
type Ruling struct {
	Action Action
	Reason reasons.Reason
}

// Blame is the one table from an outcome and a liability to what follows. What is not known stops the clock. The stake then stays
// held, so a cheat gains nothing by that. What the provider itself did, such as dropping a table or refusing a load, never stops it.
func Blame(outcome Outcome, liability Liability) Ruling {
	stop := func(reason reasons.Reason) Ruling { return Ruling{StopClock, reason} }
	switch {
	case outcome == Returned, outcome == Lagging:
		return Ruling{Action: Accept}
	case outcome == Unsent:
		return stop("")
	case outcome == Unrouted:
		return stop(reasons.NoRoute)
	case outcome == Throttled:
		return stop(reasons.ConnectionLimit)
	case liability == Unpublished:
		return stop(reasons.NotPublished)
	case liability == Unproven:
		return stop(reasons.LoginUnproven)
	case liability == Reloading:
		return stop(reasons.Reloading)
	case outcome == Altered && liability == Liable:
		return Ruling{Action: Convict}
	case outcome == Altered, outcome == Lacking, outcome == Refused:
		return Ruling{Action: RunClock}
	default:
		return stop(reasons.UnknownFailure)
	}
}

// explain says why a failure may be the owner's.
func explain(reason reasons.Reason, c CopyKey, problem string) string {
	switch reason {
	case reasons.NoRoute:
		return fmt.Sprintf("%s cannot be reached from here: %s", c.Provider, problem)
	case reasons.ConnectionLimit:
		return fmt.Sprintf("Spotcheck's own statements may be what fills %s's limit: %s", c.Provider, problem)
	case reasons.NotPublished:
		return fmt.Sprintf("version %s of dataset %s is not in service at %s's present address: %s", c.Version, c.Dataset, c.Provider, problem)
	case reasons.LoginUnproven:
		return fmt.Sprintf("the present address and Secret of %s have never worked for version %s, as far as the store can show: %s",
			c.Provider, c.Version, problem)
	case reasons.Reloading:
		return fmt.Sprintf("the copy at %s is being loaded again: %s", c.Provider, problem)
	case reasons.UnknownFailure:
		return fmt.Sprintf("nothing shows that the failure is %s's: %s", c.Provider, problem)
	default:
		return problem
	}
}
