package verifier

import (
	"cmp"
	"context"
	"errors"
	"sync"
	"time"

	"github.com/spotcheck-dev/spotcheck/internal/record"
	"github.com/spotcheck-dev/spotcheck/internal/task"
	"github.com/spotcheck-dev/spotcheck/verifier/game"
	"github.com/spotcheck-dev/spotcheck/verifier/internal/audit"
)

// openCase is a committed answer on its way to a receipt.
type openCase struct {
	commit *record.Commit
	// done is closed once receipt is set, or the verifier stops.
	done    chan struct{}
	receipt *record.Receipt

	mu       sync.Mutex
	latest   Progress
	follower func(Progress)
}

func (o *openCase) follow(report func(Progress)) {
	o.mu.Lock()
	defer o.mu.Unlock()
	o.follower = report
	report(o.latest)
}

func (o *openCase) report(stage Stage, message string) {
	o.mu.Lock()
	defer o.mu.Unlock()
	if o.latest = (Progress{Stage: stage, Message: message, Commit: o.commit}); o.follower != nil {
		o.follower(o.latest)
	}
}

// resume starts concluding a commit, unless this process is at it already.
func (v *Verifier) resume(c *record.Commit) *openCase {
	v.mu.Lock()
	defer v.mu.Unlock()
	id := c.Query.ID()
	if v.open[id] != nil {
		return v.open[id]
	}
	open := &openCase{commit: c, done: make(chan struct{})}
	open.report(Checking, "Checking the answer of "+c.Answer.Provider+".")
	v.open[id] = open
	v.checks.Go(func() {
		defer close(open.done)
		if open.receipt = v.conclude(v.lifetime, open); open.receipt != nil {
			settled := record.Case{Commit: c, Receipt: open.receipt}
			v.Book(c.Query.Contract).Post(settled)
			v.config.Settled(settled)
		}
		v.mu.Lock()
		defer v.mu.Unlock()
		delete(v.open, id)
	})
	return open
}

// inquiry is what has been learnt of a committed answer so far.
type inquiry struct {
	*Verifier
	open  *openCase
	query compiled
	// audit holds the parties even where there is nothing to audit.
	audit *audit.Case
	check *record.Check
	// method is how far the audit has gone.
	method record.AuditMethod
}

// conclude inquires until there is a receipt. What fails on the owner's side is tried again for
// as long as the query's timeout, and then the verdict is Inconclusive. It returns nil if ctx ends.
func (v *Verifier) conclude(ctx context.Context, open *openCase) *record.Receipt {
	c := open.commit
	in := &inquiry{Verifier: v, open: open, audit: v.newAudit(open)}
	defer in.audit.Close()
	var lost time.Duration
	for pause := 100 * time.Millisecond; ; pause = min(2*pause, 10*time.Second) {
		found, err := v.Book(c.Query.Contract).Find(ctx, c.Query.ID())
		if err == nil && found.Receipt != nil {
			return found.Receipt
		}
		began := time.Now()
		if err == nil {
			err = task.Safely(func() error { return in.inquire(ctx) })
		}
		// A full audit's time is mostly spent waiting on the provider, which has a clock of its own.
		if in.method != record.FullAudit || errors.Is(err, context.DeadlineExceeded) {
			lost += time.Since(began)
		}
		if errors.Is(err, audit.ErrHeld) {
			lost = 0
		}
		if ctx.Err() != nil {
			return nil
		}
		if err == nil || lost >= c.Query.Timeout || errors.Is(err, errRenderedOtherwise) {
			receipt, writeErr := in.writeReceipt(ctx, err)
			if err = writeErr; err == nil {
				return receipt
			}
		}
		open.report(Blocked, "The check cannot go on, and nobody is fined for that: "+err.Error())
		if task.Sleep(ctx, pause) != nil {
			return nil
		}
		lost += pause
	}
}

func (v *Verifier) newAudit(open *openCase) *audit.Case {
	c := open.commit
	namespace := c.Query.Contract.Namespace
	return &audit.Case{
		Commit: c, Parties: []*audit.Party{{Answer: *c.Answer}},
		Directory: v.config.Directory, Engine: v.config.Engine, Store: v.config.Store, Keeper: v.keeper(c.Query),
		Admit: func(ctx context.Context, provider string) (func(), error) {
			return v.audits.enter(ctx, namespace, provider)
		},
		Report:    func(message string) { open.report(Auditing, message) },
		Contained: func(provider string) { v.config.Contained(namespace, provider) },
	}
}

// inquire checks the answer, and audits it if that is called for. It goes on from where it last failed.
func (in *inquiry) inquire(ctx context.Context) error {
	c := in.open.commit
	query, version, err := in.catalogs.recompile(ctx, c)
	if err != nil {
		return err
	}
	if in.query, in.audit.Plan, in.audit.Version = query, query.plan, version; in.check == nil {
		var check checker = secondProviderCheck{in}
		if c.Terms.Mode == game.Sample {
			check = sampleCheck{in}
		}
		found, err := check.check(ctx)
		if err != nil {
			return err
		}
		in.check = found
	}
	if !needsAudit(c, in.check) {
		return nil
	}
	return in.runAudit(ctx)
}

// runAudit starts with the cheap stage where that can tell two answers apart, or end the matter.
func (in *inquiry) runAudit(ctx context.Context) error {
	a, terms := in.audit, in.open.commit.Terms
	suspect := !in.check.Passed && in.check.Method != record.NoCheck
	cheap := terms.StopAtConviction || len(a.Parties) > 1 && terms.Auditor == ""
	if in.method == "" && suspect && cheap && a.Plan.Witness != nil {
		if _, err := a.ShowYourWork(ctx); err != nil {
			return err
		}
	}
	switch in.method = cmp.Or(in.method, record.ShowYourWork); {
	case in.method == record.ShowYourWork && terms.StopAtConviction && convictions(a.Parties) > 0:
		return nil
	case terms.Auditor != "":
		in.method = record.TrustedEngine
		return a.Trusted(ctx)
	default:
		in.method = record.FullAudit
		return a.Full(ctx)
	}
}
