package expr

import (
	"slices"
	"strings"
	"time"

	"github.com/spotcheck-dev/spotcheck/internal/sql/tree"
	"github.com/spotcheck-dev/spotcheck/internal/sql/value"
)

// Engines have different tables of time zones, or none. So a zone's changes within the data's range are written into the query.

// fixedZones are abbreviations, with their hours east of Greenwich.
var fixedZones = map[string]int{
	"UTC": 0, "GMT": 0, "Z": 0, "WET": 0, "BST": 1, "CET": 1, "CEST": 2, "EET": 2, "EEST": 3, "JST": 9, "AEST": 10, "AEDT": 11,
	"EDT": -4, "EST": -5, "CDT": -5, "CST": -6, "MDT": -6, "MST": -7, "PDT": -7, "PST": -8,
}

func isAbbreviation(name string) bool {
	_, known := fixedZones[strings.ToUpper(name)]
	return known
}

// ZoneOf reads an argument that is a time zone: a name, or an interval.
func (b *Builder) ZoneOf(e Expr) *time.Location {
	if e.Kind == value.Interval {
		_, offset := b.FixedInterval(e, "a time zone")
		return time.FixedZone("", int(offset/MicrosecondsPerSecond))
	}
	return b.Zone(b.ConstantTextOr(e, "a time zone", "UTC"))
}

// Zone finds a time zone by its name.
func (b *Builder) Zone(name string) *time.Location {
	if hours, ok := fixedZones[strings.ToUpper(name)]; ok {
		return time.FixedZone(name, hours*3600)
	}
	zone, err := time.LoadLocation(name)
	if err != nil || !strings.Contains(name, "/") {
		b.Unsupported("the time zone "+value.Quote(name), "give its name in full and in its own case, as in 'Europe/Paris', or an interval")
	}
	return zone
}

// AtTimeZone turns an instant into a zone's wall time, or the reverse.
func (b *Builder) AtTimeZone(zone *time.Location, t Expr) Expr {
	if t.Kind == value.Date {
		t = b.Cast(t, value.Timestamptz)
	}
	isWallTime, sign, result := t.Kind == value.Timestamp, int64(MicrosecondsPerSecond), value.Timestamp
	if isWallTime {
		sign, result = -sign, value.Timestamptz
	}
	lo, hi, repeats := t.Lo-2*SecondsPerDay, t.Hi+2*SecondsPerDay, t.Hi >= repeatsFrom+solarCycle*SecondsPerDay && t.Constant == nil
	if repeats {
		lo, hi = min(lo, repeatsFrom-2*SecondsPerDay), repeatsFrom+(solarCycle+2)*SecondsPerDay
	}
	periods := periodsOf(zone, int64(lo), int64(hi), isWallTime)
	repeats = repeats && float64(periods[len(periods)-1].from) > repeatsFrom
	if t.Constant != nil && !t.IsNull() {
		later := slices.IndexFunc(periods[1:], func(p period) bool { return p.from > t.Constant.Time().Unix() })
		periods = periods[(later+len(periods))%len(periods):][:1]
	}
	if len(periods) == 1 && periods[0].offset == 0 {
		return b.relabel(t, result)
	} else if len(periods) == 1 {
		return b.relabel(b.AddMicroseconds(t, b.AsBigint(b.Int(periods[0].offset*sign))), result)
	}
	return b.relabel(b.Let(t, func(t Expr) Expr {
		at := b.EpochMicroseconds(t)
		if repeats {
			at = b.Let(at, b.inFirstCycle)
		}
		return b.AddMicroseconds(t, b.MulInt(b.Let(at, func(at Expr) Expr { return b.offsetAt(at, periods) }), sign))
	}), result)
}

// A rule that has no end gives the same days of the week every 28 years, from one century's first of March to the next's.
const solarCycle = 10227

var repeatsFrom = float64(time.Date(2100, time.March, 1, 0, 0, 0, 0, time.UTC).Unix())

// inFirstCycle moves a later time to the 28 years after repeatsFrom, onto the same day of the year and of the week.
func (b *Builder) inFirstCycle(at Expr) Expr {
	const fourYears, century, fourCenturies = 1461 * MicrosecondsPerDay, 36524 * MicrosecondsPerDay, 146097 * MicrosecondsPerDay
	from := int64(repeatsFrom) * MicrosecondsPerSecond
	// Each century moves the days of the week as far as four years do. Counted from March 2000, the last one has a day more.
	since2000 := b.ModInt(b.AddInt(at, century-from), fourCenturies)
	centuries := b.Case(b.Less(since2000, b.Int(3*century)), b.DivInt(since2000, century), b.Int(3))
	alike := b.AddInt(b.Subtract(since2000, b.MulInt(centuries, century-fourYears)), 6*fourYears)
	moved := b.AddInt(b.ModInt(alike, solarCycle*MicrosecondsPerDay), from)
	return b.Case(b.Less(at, b.Int(from)), at, moved)
}

// period is a zone's offset, in seconds, and when it comes into force.
type period struct{ from, offset int64 }

// periodsOf lists a zone's offsets from lo to hi. With byWallClock, each starts at a local time.
// A local time that occurs twice, or never, then gets the offset that PostgreSQL gives it.
func periodsOf(zone *time.Location, lo, hi int64, byWallClock bool) (periods []period) {
	for at := time.Unix(lo, 0).In(zone); !at.IsZero() && at.Unix() <= hi; {
		_, offset := at.Zone()
		next := period{at.Unix(), int64(offset)}
		if byWallClock {
			next.from += next.offset
		}
		if len(periods) == 0 || periods[len(periods)-1].offset != next.offset {
			periods = append(periods, next)
		}
		_, end := at.ZoneBounds()
		if !end.IsZero() && !end.After(at) { // far in the future, the last day of a leap year is given as its own end
			end = at.Add(24 * time.Hour)
		}
		at = end
	}
	return periods
}

// offsetAt is the zone's offset at a time. The time is used many times, so it must be a variable of a Let.
func (b *Builder) offsetAt(microseconds Expr, periods []period) Expr {
	const fewPeriods = 8
	search := b.searchByHalves(microseconds, periods)
	if len(periods) <= fewPeriods || microseconds.Node.Op != tree.Variable {
		return search
	}
	var starts, offsets []Expr
	for _, p := range periods {
		starts, offsets = append(starts, b.Int(p.from*MicrosecondsPerSecond)), append(offsets, b.Int(p.offset))
	}
	return b.Make(search.Type, tree.Lookup, microseconds, b.List(tree.List, starts), b.List(tree.List, offsets), search)
}

func (b *Builder) searchByHalves(microseconds Expr, periods []period) Expr {
	if len(periods) == 1 {
		return b.Int(periods[0].offset)
	}
	half := len(periods) / 2
	isEarlier := b.Less(microseconds, b.Int(periods[half].from*MicrosecondsPerSecond))
	return b.Case(isEarlier, b.searchByHalves(microseconds, periods[:half]), b.searchByHalves(microseconds, periods[half:]))
}
