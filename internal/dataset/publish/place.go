package publish

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"time"

	"golang.org/x/time/rate"

	"github.com/spotcheck-dev/spotcheck/api/reasons"
	"github.com/spotcheck-dev/spotcheck/internal/dataset/history"
	"github.com/spotcheck-dev/spotcheck/internal/dataset/links"
	"github.com/spotcheck-dev/spotcheck/internal/dataset/manifest"
	"github.com/spotcheck-dev/spotcheck/internal/dataset/replica"
	"github.com/spotcheck-dev/spotcheck/internal/dataset/scan"
	"github.com/spotcheck-dev/spotcheck/internal/protocol"
	"github.com/spotcheck-dev/spotcheck/internal/provider"
	"github.com/spotcheck-dev/spotcheck/internal/sql/value"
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
	if refused || len(a.lacking) > 0 {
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
	a.finishPredecessor(ctx, link)
	err := a.withEachHolder(func() error {
		at := a.snapshotToLoad(ctx)
		supply := func(t *manifest.Table) (value.Stream, error) {
			rows, err := a.rowsOf(ctx, at, t, link.Name)
			if err != nil {
				a.findLacking(ctx, link)
				return nil, err
			}
			return rows(t), nil
		}
		return timed(func(ctx context.Context, progress replica.Progress) error {
			return link.Copy(a.config.Logs, at).Place(ctx, supply, progress)
		})
	})
	if len(a.lacking) > 0 && timed(a.copyAt(link).Confirm) == nil {
		err = nil
	}
	if err == nil {
		a.config.Log.Info("Published a version and read it back", "provider", link.Name, "version", a.head.Version)
	}
	return err
}

// snapshotToLoad is the first while its rows are at hand, and otherwise one that a provider can give whole.
func (a *attempt) snapshotToLoad(ctx context.Context) *manifest.Version {
	at, isAtHand := a.v.history.First(), false
	if a.locked(func() { isAtHand = len(a.v.spools) > 0 }); !isAtHand && a.spec.InPlace {
		_ = a.withHolder(ctx, func(_ *links.Link, held *manifest.Version) error { // with none, the provider may have the tables already
			at = held
			return nil
		})
	}
	return at
}

// findLacking lists all the tables that a provider needs and no other could give it, so that one new version is enough.
func (a *attempt) findLacking(ctx context.Context, link *links.Link) {
	held, s, err := a.stateOf(ctx, link)
	for i := 0; err == nil && a.spec.InPlace && len(a.lacking) > 0 && i < len(a.head.Tables); i++ {
		t := &a.head.Tables[i]
		if held.Status != protocol.Spoiled && a.copyAt(link).HasReturned(s, t) {
			continue
		}
		if _, _, err := a.holderOf(ctx, t, link.Name); errors.Is(err, errNoHolder) {
			a.lacking = append(a.lacking, t.Name)
		}
	}
}

// finishPredecessor gives a provider the last changes of the version that tables are kept from, which are in no other backlog.
// If that fails, the tables that it lacks are loaded whole.
func (a *attempt) finishPredecessor(ctx context.Context, link *links.Link) {
	if a.head.Live == nil || a.head.Live.Follows == "" {
		return
	}
	ref := a.head.DatasetRef
	ref.Version = a.head.Live.Follows
	s, err := a.log().Recent(ctx)
	held := s.Copy(link.Placement().Key(ref))
	lacksChange := func(t manifest.Table) bool { return t.SealedIn != "" && t.ChangedIn > held.Snapshot.Number }
	if err != nil || held.Status != protocol.Behind &&
		(held.Status != protocol.Serving || !slices.ContainsFunc(a.v.history.First().Tables, lacksChange)) {
		return
	}
	h, err := history.Open(ctx, a.config.Store, a.spec.Key, ref)
	if err != nil {
		return
	}
	if last, err := h.Newest(ctx); err == nil {
		ctx, timer := withSilenceLimit(ctx)
		defer timer.Stop()
		_ = link.Copy(a.config.Logs, last).CatchUp(ctx, s, false, func(replica.Step, *manifest.Table, int64) { timer.Progress() })
	}
}
