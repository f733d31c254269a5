package replica

import (
	"context"
	"errors"
	"sync"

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

// Place loads the copy, reads all of it back, and only then puts it in service.
func (c Tracked) Place(ctx context.Context, rows manifest.Rows, progress Progress) error {
	s, err := c.log.Latest(ctx)
	if err != nil {
		return err
	}
	held := s.Copy(c.Key)
	beforeLoad := sync.OnceValue(func() (err error) {
		held, err = c.Apply(ctx, protocol.LoadBegan{Copy: c.Key, Tables: c.tableNames(), Login: c.at.Login})
		if err == nil && held.Status != protocol.Loading {
			return errOvertaken
		}
		return err
	})
	if err := c.place(ctx, rows, progress, held.Status == protocol.Spoiled, beforeLoad); err != nil {
		return err
	}
	return c.accept(ctx, held)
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
		Copy: c.Key, Tables: c.tableNames(), Snapshot: c.version.Snapshot, Login: c.at.Login, Loads: before.Loads,
	})
	if err == nil && held.Status != protocol.Serving {
		return errOvertaken
	}
	return err
}

func (c Tracked) tableNames() (names []string) {
	for _, t := range c.version.Tables {
		names = append(names, t.Remote.Name)
	}
	return names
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
