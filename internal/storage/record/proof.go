package record

import (
	"time"
)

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

// Proof returns the grounds for convicting whoever gave the reply.
func (t *Tampering) Proof() *Proof {
	offence := ForgedRows
	if t.Missing {
		offence = MissingRows
	}
	return &Proof{Offence: offence, Message: t.Error(), Tampering: t}
}

// Waiver is the owner's act of giving up an audit.
type Waiver struct {
	// Name is that of the object that asked for it.
	Name   string    `json:"name"`
	Reason string    `json:"reason"`
	At     time.Time `json:"at"`
}
