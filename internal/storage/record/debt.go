package record

import (
	"time"

	"github.com/spotcheck-dev/spotcheck/api/reasons"
)

// Debt is how far an audit has got. It is stored so that a restart neither ends the audit nor loses what it has proved.
type Debt struct {
	// Check is the check that called for the audit, and Method how the audit is being made.
	Check  *Check      `json:"check,omitempty"`
	Method AuditMethod `json:"method,omitempty"`
	// Right is the right answer, once that is known. Rows counts the rows authenticated.
	Right *Result `json:"right,omitempty"`
	Rows  int64   `json:"rows,omitempty"`
	// Parties is what is known of each provider that answered.
	Parties map[string]Findings `json:"parties,omitempty"`
	// ClockStop is set while the audit waits for something that may be the owner's fault.
	ClockStop *ClockStop `json:"stop,omitempty"`
}

// Findings is what an audit has learnt of one provider.
type Findings struct {
	// Proof is set once it is convicted.
	Proof *Proof `json:"proof,omitempty"`
	// Cleared is set once its answer is proved right, and it has shown what it was asked for.
	Cleared bool `json:"cleared,omitempty"`
	// Withheld is set if it did not show the signed rows behind its answer.
	Withheld bool `json:"withheld,omitempty"`
	// Unfinished counts the reads of its rows that began and never ended, as when the manager crashes during one.
	Unfinished int `json:"unfinished,omitempty"`
	// TamperedAt is the Target of the copy that it was convicted for. It is cleared once that copy is out of service.
	TamperedAt string `json:"tamperedAt,omitempty"`
}

// ClockStop is why an audit cannot go on. No time counts towards the deadline meanwhile.
type ClockStop struct {
	Reason  reasons.Reason `json:"reason"`
	Message string         `json:"message"`
}

// Proof is the grounds for one conviction.
type Proof struct {
	Offence Offence `json:"offence"`
	Message string  `json:"message"`
	// Against is the answer that the provider's differs from: the right one, the one that its own rows give, or its peer's.
	Against   *Result    `json:"against,omitempty"`
	Tampering *Tampering `json:"tampering,omitempty"`
	// RightExceeds is set if the right answer was too large to keep. It is the limit that the answer passed.
	RightExceeds int64 `json:"rightExceeds,omitempty"`
	// Waited is the provider's clock, if it refused an audit.
	Waited time.Duration `json:"waited,omitempty"`
}

// Waiver is the owner's act of giving up an audit.
type Waiver struct {
	// Name is that of the object that asked for it.
	Name   string    `json:"name"`
	Reason string    `json:"reason"`
	At     time.Time `json:"at"`
}
