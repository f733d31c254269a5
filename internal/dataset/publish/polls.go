package publish

import (
	"errors"
	"slices"
	"time"

	"github.com/spotcheck-dev/spotcheck/internal/dataset/source"
)

// polls remembers when each source is due and what it was like last time, so that an unchanged source is not read again.
type polls struct {
	tables []tablePoll
	// fault is an error in the sources' content. Reading them again is pointless until one of them changes.
	fault error
}

type tablePoll struct {
	// seen is the source's stamp at the last poll, and recorded its stamp at the last poll that succeeded.
	seen, recorded string
	// next is when the source is due, and count is how often it has been.
	next  time.Time
	count int
}

func newPolls(spec Spec) polls { return polls{tables: make([]tablePoll, len(spec.Tables))} }

// start reports which tables are due, and schedules their next polls.
func (p *polls) start(tables []Table, all bool) (due []bool) {
	due = make([]bool, len(tables))
	for i := range due {
		t := &p.tables[i]
		if due[i] = all || !time.Now().Before(t.next); due[i] {
			t.next, t.count = time.Now().Add(tables[i].PollInterval), t.count+1
		}
	}
	return due
}

// finish records the outcome of reading the sources.
func (p *polls) finish(found *inputs, err error) {
	p.fault = nil
	if errors.As(err, new(*source.Error)) {
		p.fault = err
	}
	for i, t := range found.tables {
		p.tables[i].seen = t.stamp
		if err == nil && t.stamp != "" {
			p.tables[i].recorded = t.stamp
		}
	}
}

// differ reports whether any source has changed since the last poll.
func (p *polls) differ(found *inputs) bool {
	return !slices.EqualFunc(found.tables, p.tables, func(now tableInputs, last tablePoll) bool { return now.stamp == last.seen })
}

// retrySoon brings the next polls forward, after a failure that may be temporary.
func (p *polls) retrySoon() {
	const soon = 5 * time.Second
	for i := range p.tables {
		if t := &p.tables[i]; time.Until(t.next) > soon {
			t.next = time.Now().Add(soon)
		}
	}
}

func (p *polls) untilNext() time.Duration {
	soonest := time.Minute
	for _, t := range p.tables {
		soonest = min(soonest, time.Until(t.next))
	}
	return max(soonest, 100*time.Millisecond)
}
