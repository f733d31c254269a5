package publish

import (
	"context"
	"errors"
	"fmt"
	"time"

	"golang.org/x/time/rate"

	"github.com/spotcheck-dev/spotcheck/api/reasons"
	"github.com/spotcheck-dev/spotcheck/internal/dataset/links"
	"github.com/spotcheck-dev/spotcheck/internal/dataset/manifest"
	"github.com/spotcheck-dev/spotcheck/internal/dataset/replica"
	"github.com/spotcheck-dev/spotcheck/internal/dataset/scan"
	"github.com/spotcheck-dev/spotcheck/internal/protocol"
	"github.com/spotcheck-dev/spotcheck/internal/provider"
	"github.com/spotcheck-dev/spotcheck/internal/storage/record"
)

// place puts one provider's copy in service, if it is not. A copy that is in service is tested, and loaded again if it has to be.
func (a *attempt) place(ctx context.Context, link *links.Link) error {
	held, s, err := a.stateOf(ctx, link)
	if err == nil && (held.Status == protocol.Serving || held.Status == protocol.Behind) {
		if err = a.test(ctx, link, s); err == nil {
			held, _, err = a.stateOf(ctx, link)
		}
	}
	switch {
	case err != nil:
		return err
	case held.NeedsReload():
		return a.reload(ctx, link, held.Problem)
	case held.Accepted:
		return nil
	default:
		return a.load(ctx, link, "")
	}
}

func (a *attempt) stateOf(ctx context.Context, link *links.Link) (protocol.Copy, protocol.State, error) {
	s, err := a.log().Recent(ctx)
	return s.Copy(a.copyAt(link).Key), s, err
}

// testInterval is how often a copy that nothing is wrong with is asked whether it still has its snapshot.
const testInterval = 20 * time.Second

// test checks that a copy in service has its tables, and that its login can read them. It spoils one that is gone or altered.
func (a *attempt) test(ctx context.Context, link *links.Link, s protocol.State) error {
	at := a.copyAt(link)
	held, tested := s.Copy(at.Key), time.Time{}
	a.locked(func() { tested = a.v.copies[link.Name].tested })
	isDue := held.Status == protocol.Behind || min(time.Since(tested), time.Since(held.LoadedAt)) > testInterval
	// If the provider is down, its own status says so, and the next query tries again.
	if !isDue && s.Proven(at.Key, link.Login) || link.Reachable(ctx) != nil {
		return nil
	}
	ctx, timer := withSilenceLimit(ctx)
	defer timer.Stop()
	err := at.Verify(ctx, s)
	if err == nil {
		a.locked(func() { a.v.copies[link.Name].tested = time.Now() })
		err = at.ProveLogin(ctx, s)
	}
	switch fault := provider.FaultOf(err); {
	case provider.Denied(err):
		return fmt.Errorf("its login cannot read the tables: %w", err)
	case errors.Is(err, replica.ErrLost), errors.As(err, new(*record.Tampering)),
		fault == provider.Rejected && !s.Proven(at.Key, link.Login):
		return a.spoil(ctx, link, err)
	case fault != "", errors.Is(err, scan.ErrBehind): // catching up follows
		return nil
	default:
		return err
	}
}

func (a *attempt) spoil(ctx context.Context, link *links.Link, why error) error {
	return a.copyAt(link).Spoil(ctx, why)
}

// reload loads a spoiled copy again. The protocol is told how that goes, since it decides whether an audit's clock runs meanwhile.
func (a *attempt) reload(ctx context.Context, link *links.Link, problem string) error {
	at, limit := a.copyAt(link), rate.Sometimes{Interval: protocol.ReloadSilence / 3}
	a.locked(func() {
		a.activity.advanced = func() {
			limit.Do(func() { _, _ = at.Apply(ctx, protocol.LoadAdvanced{Copy: at.Key}) }) // the next report tries again
		}
	})
	defer a.locked(func() { a.activity.advanced = nil })
	outOfService := fmt.Sprintf("The copy at %s is out of service (%s). ", link.Name, problem)
	a.report(a.activity, "%sLoading it again.", outOfService)
	err := a.load(ctx, link, outOfService)
	if err == nil {
		a.locked(func() { a.reloaded[link.Name] = problem })
		return nil
	}
	refused := provider.FaultOf(err) != "" && !provider.Throttled(err) || errors.As(err, new(*record.Tampering))
	if refused || a.noRows {
		_, _ = at.Apply(ctx, protocol.ReloadFailed{Copy: at.Key}) // the next attempt says so again
	}
	return &reasons.Error{Reason: reasons.CopyOutOfService, Message: fmt.Sprintf(
		"its copy is out of service (%s), and cannot be loaded again yet: %v", problem, err)}
}

// load sends the version to a provider and puts the copy in service. Each report of progress begins with prefix.
// If the rows cannot be had from anywhere, it still succeeds if the provider has them already.
func (a *attempt) load(ctx context.Context, link *links.Link, prefix string) error {
	if err := link.Reachable(ctx); err != nil {
		return err
	}
	timed := func(work func(context.Context, replica.Progress) error) error {
		ctx, timer := withSilenceLimit(ctx)
		defer timer.Stop()
		return work(ctx, func(step replica.Step, t *manifest.Table, n int64) {
			timer.Progress()
			a.report(a.activity, "%s%s table %s at %s: %d of %d rows.", prefix, step, t.Name, link.Name, n, t.Rows)
		})
	}
	err := a.withRows(ctx, func(version *manifest.Version, rows manifest.Rows) error {
		return timed(func(ctx context.Context, progress replica.Progress) error {
			return link.Copy(a.config.Logs, version).Place(ctx, rows, progress)
		})
	})
	if a.noRows && timed(a.copyAt(link).Confirm) == nil {
		err = nil
	}
	if err == nil {
		a.config.Log.Info("Published a version and read it back", "provider", link.Name, "version", a.head.Version)
	}
	return err
}
