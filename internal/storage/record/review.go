package record

import (
	"strings"
	"time"
)

// A review is a later audit of an answer that was already paid for. It is a case of its own. Its UID is the original's plus this
// suffix, so no answer is reviewed twice.
const reviewSuffix = "-review"

// Review returns the commit that opens the review of this one's answer.
func (c *Commit) Review(at time.Time) *Commit {
	review := *c
	review.Query.UID, review.Query.Verification = c.Query.UID+reviewSuffix, AlwaysAudit
	review.Reviews, review.Failed, review.Passed, review.At = &Reviewed{UID: c.Query.UID, At: c.At}, nil, nil, at
	return &review
}

// Reviewed is the query whose answer a review audits, and when that answer was committed.
type Reviewed struct {
	UID string    `json:"uid"`
	At  time.Time `json:"at"`
	// OfSpoiledCopy is set if the copy that gave the answer was out of service when the review began.
	OfSpoiledCopy bool `json:"ofSpoiledCopy,omitempty"`
}

// Asked returns the UID of the query that was answered, and when its answer went on record.
func (c *Commit) Asked() (uid string, answeredAt time.Time) {
	if c.Reviews != nil {
		return c.Reviews.UID, c.Reviews.At
	}
	return c.Query.UID, c.At
}

// Review is the key of the review of this query.
func (id ID) Review() ID { return id + reviewSuffix }

// Original returns the key of the query that this case reviews, or id itself if it is no review.
func (id ID) Original() ID { return ID(strings.TrimSuffix(string(id), reviewSuffix)) }
