package expr

import (
	"time"

	"github.com/spotcheck-dev/spotcheck/internal/sql/plan"
	"github.com/spotcheck-dev/spotcheck/internal/sql/value"
)

// Every engine works in UTC. A session's zone is written into the query, wherever an instant meets a wall time.

// SessionZone is nil for UTC.
func (b *Builder) SessionZone() *time.Location {
	if b.Catalog.TimeZone == "" {
		return nil
	}
	if b.zone == nil {
		var err error
		if b.zone, _, err = value.LoadZone(b.Catalog.TimeZone); err != nil {
			b.RefuseAs(plan.InvalidParameter, "%v", err)
		}
	}
	return b.zone
}

// inUTC builds an expression as if the session had no zone.
func (b *Builder) inUTC(build func() Expr) Expr {
	zone := b.Catalog.TimeZone
	defer func() { b.Catalog.TimeZone = zone }()
	b.Catalog.TimeZone = ""
	return build()
}

// IsZoned reports whether values of a kind have other fields in this session than at an engine.
func (b *Builder) IsZoned(kind value.Kind) bool {
	return kind == value.Timestamptz && b.Catalog.TimeZone != ""
}

// crossesZones reports whether a cast between two kinds of time needs the session's zone.
func (b *Builder) crossesZones(from, to value.Kind) bool {
	return from.IsTime() && to.IsTime() && b.IsZoned(from) != b.IsZoned(to)
}

// WallTime is an instant as the session's clocks show it. Any other value is returned unchanged.
func (b *Builder) WallTime(t Expr) Expr {
	if !b.IsZoned(t.Kind) {
		return t
	}
	return b.Cast(t, value.Timestamp)
}

// addInZone adds the months and the days on the wall clock, one after the other, and then the time that passes.
func (b *Builder) addInZone(t Expr, by IntervalParts) Expr {
	onTheWall := func(t, n Expr, add func(t, n Expr) Expr) Expr {
		moved := func(t, n Expr) Expr { return b.Cast(add(b.WallTime(t), n), value.Timestamptz) }
		switch {
		case IsConstantZero(n):
			return t
		case n.Lo > 0 || n.Hi < 0:
			return moved(t, n)
		}
		// An hour that comes twice must stay the one that it is.
		return b.LetPair(t, n, func(t, n Expr) Expr { return b.Case(b.IsZero(n), t, moved(t, n)) })
	}
	t = onTheWall(t, by.Months, b.AddMonths)
	t = onTheWall(t, by.Days, func(t, days Expr) Expr { return b.AddMicroseconds(t, b.MulInt(days, MicrosecondsPerDay)) })
	if IsConstantZero(by.Microseconds) {
		return t
	}
	return b.AddMicroseconds(t, by.Microseconds)
}

// offsetText writes how far a wall time is ahead of its instant, as +01, +05:30 or +00:53:28.
func (b *Builder) offsetText(wall, instant Expr, alwaysMinutes bool) Expr {
	ahead := b.DivInt(b.Subtract(b.EpochMicroseconds(wall), b.EpochMicroseconds(instant)), MicrosecondsPerSecond)
	return b.Let(AssumeWithin(ahead, -SecondsPerDay, SecondsPerDay), func(east Expr) Expr {
		n := b.Abs(east)
		part := func(unit int64) Expr { return b.Concat(b.Text(":"), b.ZeroPadded(b.ModInt(b.DivInt(n, unit), 60), 2)) }
		unlessWhole := func(unit int64, text Expr) Expr { return b.Case(b.IsZero(b.ModInt(n, unit)), b.Text(""), text) }
		minutes := part(60)
		if !alwaysMinutes {
			minutes = unlessWhole(3600, minutes)
		}
		sign := b.Case(b.IsNegative(east), b.Text("-"), b.Text("+"))
		return b.ConcatAll(sign, b.ZeroPadded(b.DivInt(n, 3600), 2), minutes, unlessWhole(60, part(1)))
	})
}

// RequireZoneless refuses the text of an array or a range of instants, which is held in UTC, in a session with another zone.
func (b *Builder) RequireZoneless(t Type) {
	if t.Meaning.HoldsInstants() && b.Catalog.TimeZone != "" {
		b.Unsupported("the text of "+t.String()+" in a session that is not in UTC", "select it as it is, or SET TIME ZONE 'UTC'")
	}
}
