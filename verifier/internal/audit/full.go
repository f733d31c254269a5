package audit

import (
	"context"
	"errors"
	"slices"
	"time"

	"github.com/spotcheck-dev/spotcheck/api/reasons"
	"github.com/spotcheck-dev/spotcheck/internal/dataset/links"
	"github.com/spotcheck-dev/spotcheck/internal/dataset/scan"
	"github.com/spotcheck-dev/spotcheck/internal/protocol"
	"github.com/spotcheck-dev/spotcheck/internal/storage/record"
	"github.com/spotcheck-dev/spotcheck/internal/storage/scratch"
)

// Shortcut looks for a proof that every answer is right, in the cache or in a few blocks. It never convicts, and is tried only
// before the first full read.
func (c *Case) Shortcut(ctx context.Context) (_ protocol.Judged, found bool) {
	hasFailed := func(p protocol.Party) bool { return p.Status != protocol.Reading || p.Contained() }
	if c.copy != nil || slices.ContainsFunc(c.Current().Parties, hasFailed) {
		return protocol.Judged{}, false
	}
	right := c.tryCache(ctx)
	cached := right != nil
	if !cached {
		right = c.tryNarrow(ctx)
	}
	return protocol.Judged{Case: c.id(), Right: right, Rows: c.Rows, Cached: cached}, right != nil
}

// Read makes one attempt to read from a party all the rows that the query touches, and records how that went.
func (c *Case) Read(ctx context.Context, name string) error {
	p := c.Parties[slices.IndexFunc(c.Parties, func(p *Party) bool { return p.Provider == name })]
	if c.startCopy(); p.scans == nil { // it has joined since the copy was started
		p.scans = c.newScans()
	}
	release, err := c.Admit(ctx, name)
	if err != nil {
		return err
	}
	defer release()
	_, err = c.attempt(ctx, p, false, func(link *links.Link, end *protocol.ReadEnded) error { return c.readParty(ctx, p, link, end) })
	return err
}

func (c *Case) readParty(ctx context.Context, p *Party, link *links.Link, end *protocol.ReadEnded) (failure error) {
	const slowestRowsPerSecond = 10_000
	due := time.Now().Add(2*c.Grace() + time.Duration(c.copy.total/slowestRowsPerSecond)*time.Second)
	end.Overdue, failure = c.timedRead(ctx, c.silenceLimit(p), func(ctx context.Context, progress func()) error {
		return c.read(ctx, link, p.scans, func() {
			progress()
			end.Advanced = true
			if !c.stateOf(p).Contained() && time.Now().After(due) {
				_ = c.Record(ctx, protocol.ReadIsSlow{Case: c.id(), Provider: p.Provider}) // the next block tries again
			}
		})
	})
	tampering, tampered := errors.AsType[*record.Tampering](failure)
	switch {
	case errors.Is(failure, errSilent):
		p.silences++
	case errors.Is(failure, scan.ErrBehind):
		if err := c.readChanges(ctx); err != nil {
			return err
		}
		if c.copy.missing == 0 {
			end.Outcome = protocol.Lagging
		}
	case tampered:
		limited, cancel := context.WithTimeout(ctx, c.Grace())
		defer cancel()
		scan.Pinpoint(limited, link, c.Version, tampering)
	}
	return failure
}

// Evaluate looks for the right answer, from the auditor or from rows wherever they are, and compares the parties' answers with it.
// Its error is an *UnfinishedError if the answer is past the limits.
func (c *Case) Evaluate(ctx context.Context) (protocol.Judged, error) {
	defer c.LetOthersRead()
	judged := protocol.Judged{Case: c.id()}
	var err error
	switch {
	case c.Current().Right != nil, c.undecided:
	case c.unfinished != nil:
		err = c.unfinished
	case c.Current().Method == record.TrustedEngine && !c.auditorFails && !c.auditorIsGone(ctx):
		c.Report("Asking the auditor, " + c.Commit.Terms.Auditor + ".")
		judged.Right, judged.Wrong, err = c.evaluateAtAuditor(ctx)
	default:
		judged.Right, judged.Wrong, err = c.evaluateOnRows(ctx)
		c.unfinished, _ = errors.AsType[*UnfinishedError](err)
	}
	if c.undecided = c.undecided || errors.Is(err, errEvaluationsDiffer); c.undecided {
		judged.Undecided, err = errEvaluationsDiffer.Error(), nil
	}
	if len(c.unsettled()) == 0 && ctx.Err() == nil { // with everyone convicted, the fines need not wait for a result
		err = nil
	}
	judged.Rows = c.Rows
	return judged, err
}

const rightAnswer = "the right answer is"

// evaluateOnRows returns no answer, and no error, while it waits for rows that a party owes.
func (c *Case) evaluateOnRows(ctx context.Context) (*record.Result, map[string]*record.Proof, error) {
	c.startCopy()
	if err := c.readElsewhere(ctx); err != nil {
		return nil, nil, err
	}
	if c.copy.missing > 0 {
		hasServed := func(p protocol.Party) bool { return p.Status == protocol.Served }
		switch now := c.Current(); {
		case now.OfSpoiledCopy:
		case now.Method == record.TrustedEngine: // no party owes rows, so nothing else would say why the audit waits
			return nil, nil, &reasons.Error{Reason: reasons.NotPublished, Message: "neither the auditor nor any provider gives this version's rows"}
		case slices.ContainsFunc(now.Parties, hasServed):
			return nil, nil, errors.New("the rows that were read have been lost, and the audit must start again")
		}
		return nil, nil, nil
	}
	if c.tooLarge != nil {
		return nil, nil, &UnfinishedError{Cause: c.tooLarge}
	}
	c.keepCopy()
	c.LetOthersRead()
	right, wrong, err := c.judge(ctx, c.unsettled(), rightAnswer, c.firstOnAll(c.copy.tables), c.on(c.copy.tables, true))
	if errors.As(err, new(*scratch.QuotaError)) { // others may be waiting for its space, as it is for theirs
		c.dropCopy()
	}
	c.keepAnswer(right)
	if err == nil {
		right = c.withFault(ctx, right, wrong, c.rendered(c.Plan, c.copy.tables, false))
	}
	return right, wrong, err
}
