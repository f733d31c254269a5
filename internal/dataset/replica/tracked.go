package replica

import (
	"context"
	"errors"
	"slices"

	"github.com/spotcheck-dev/spotcheck/internal/sql/value"

	"github.com/spotcheck-dev/spotcheck/api/reasons"
	"github.com/spotcheck-dev/spotcheck/internal/dataset/manifest"
	"github.com/spotcheck-dev/spotcheck/internal/protocol"
	"github.com/spotcheck-dev/spotcheck/internal/storage/statelog"
)

// Tracked is a Copy whose changes of state go on record.
type Tracked struct {
	Copy
	Key protocol.CopyKey
	log *statelog.Log
}

// In returns the copy, tracked in its namespace's log.
func (c Copy) In(logs *statelog.Logs) Tracked {
	return Tracked{Copy: c, Key: c.at.Key(c.version.DatasetRef), log: logs.Of(c.version.Namespace)}
}

// Apply puts a change on record, and returns the copy's state after it.
func (c Tracked) Apply(ctx context.Context, change protocol.Change) (protocol.Copy, error) {
	after, err := c.log.Apply(ctx, change)
	return after.Copy(c.Key), err
}

// Spoil takes the copy out of service, until it is loaded again.
func (c Tracked) Spoil(ctx context.Context, why error) error {
	_, err := c.Apply(ctx, protocol.FoundDamaged{Copy: c.Key, Problem: why.Error()})
	return err
}

// NoteIfBehind returns a failure, and first puts on record if it shows that the copy is behind.
func (c Tracked) NoteIfBehind(ctx context.Context, failure error) error {
	if IsBehind(failure) {
		if _, err := c.Apply(ctx, protocol.FoundBehind{Copy: c.Key, Problem: failure.Error()}); err != nil {
			return err
		}
	}
	return failure
}

// Place loads the copy, reads all of it back, and only then puts it in service. A table that the provider has returned as part of an
// earlier version is taken as it is.
func (c Tracked) Place(ctx context.Context, supply Supply, progress Progress) error {
	s, err := c.log.Latest(ctx)
	if err != nil {
		return err
	}
	held := s.Copy(c.Key)
	begin := func(table string) error {
		after, err := c.log.Apply(ctx, protocol.LoadBegan{Copy: c.Key, Tables: c.version.RemoteNames(), Login: c.at.Login, Table: table})
		before := held
		if s, held = after.State, after.Copy(c.Key); err == nil && (held.Status != protocol.Loading || held.Loads == before.Loads) {
			return errOvertaken
		}
		return err
	}
	announced := func(t *manifest.Table) (value.Stream, error) {
		rows, err := supply(t)
		if err == nil {
			err = begin(t.Remote.Name)
		}
		return rows, err
	}
	isSpoiled := held.Status == protocol.Spoiled
	if held.Status == protocol.Absent && slices.ContainsFunc(c.version.Tables, func(t manifest.Table) bool { return t.SealedIn != "" }) {
		err = begin("")
	}
	for i := 0; err == nil && isSpoiled && i < len(c.version.Tables); i++ { // nothing is replaced unless everything can be
		_, err = supply(&c.version.Tables[i])
	}
	for i := 0; err == nil && i < len(c.version.Tables); i++ {
		switch t := &c.version.Tables[i]; {
		case isSpoiled:
			err = c.replace(ctx, t, announced, progress)
		case !c.HasReturned(s, t) || c.Probe(ctx, t) != nil:
			err = c.ensure(ctx, t, announced, progress)
		}
	}
	if err != nil {
		return err
	}
	return c.accept(ctx, held)
}

// HasReturned reports whether the provider already answers for a table as it is now, under another version.
func (c Tracked) HasReturned(s protocol.State, t *manifest.Table) bool {
	return slices.ContainsFunc(s.Sharing(c.Key, []string{t.Remote.Name}), func(other protocol.Copy) bool {
		isSound := other.Status == protocol.Serving && other.AcceptedIn == s.Epoch && s.Proven(other.CopyKey, c.at.Login)
		return isSound && other.Snapshot.Number >= t.ChangedIn
	})
}

var errOvertaken = &reasons.Error{Reason: reasons.Publishing, Message: "its tables are being loaded or dropped by other work"}

// Confirm puts the copy in service if it has every row already.
func (c Tracked) Confirm(ctx context.Context, progress Progress) error {
	s, err := c.log.Latest(ctx)
	for i := 0; err == nil && i < len(c.version.Tables); i++ {
		err = c.readBack(ctx, &c.version.Tables[i], progress)
	}
	if err != nil {
		return err
	}
	return c.accept(ctx, s.Copy(c.Key))
}

func (c Tracked) accept(ctx context.Context, before protocol.Copy) error {
	held, err := c.Apply(ctx, protocol.Accepted{
		Copy: c.Key, Tables: c.version.RemoteNames(), Snapshot: c.version.Snapshot, Login: c.at.Login, Loads: before.Loads,
	})
	if err == nil && held.Status != protocol.Serving {
		return errOvertaken
	}
	return err
}

// AsReturned returns the version at the latest snapshot that the copy has returned.
func (c Tracked) AsReturned(ctx context.Context, s protocol.State) (*manifest.Version, error) {
	if c.version.Live == nil {
		return c.version, nil
	}
	return c.version.History.At(ctx, s.Copy(c.Key).Snapshot)
}

// ProveLogin has the login show that it can read the copy, unless s says that it has.
func (c Tracked) ProveLogin(ctx context.Context, s protocol.State) error {
	if s.Proven(c.Key, c.at.Login) {
		return nil
	}
	v, err := c.AsReturned(ctx, s)
	if err != nil {
		return err
	}
	if err := Of(v, c.at, c.provider).ProveLogin(ctx); err != nil {
		return c.NoteIfBehind(ctx, err)
	}
	_, err = c.Apply(ctx, protocol.LoginProved{Copy: c.Key, Login: c.at.Login, Epoch: s.Epoch})
	return err
}

// Verify asks whether the copy still has what it has returned, and makes it Serving or Behind by that.
func (c Tracked) Verify(ctx context.Context, s protocol.State) error {
	// One address may lead to several servers. A failed statement closes its connection, so the next try may reach another.
	const tries = 4
	v, err := c.AsReturned(ctx, s)
	for i := 0; err == nil && i < len(v.Tables); i++ {
		for range tries {
			if err = c.Probe(ctx, &v.Tables[i]); !errors.Is(err, ErrLost) {
				break
			}
		}
	}
	if err == nil && s.Copy(c.Key).Status == protocol.Behind {
		_, err = c.Apply(ctx, protocol.CaughtUp{Copy: c.Key, Snapshot: v.Snapshot})
	}
	return c.NoteIfBehind(ctx, err)
}
