package compiler

import (
	"strings"
	"time"

	pg "github.com/pganalyze/pg_query_go/v6"

	"github.com/spotcheck-dev/spotcheck/internal/sql/value"
)

// The clock becomes a literal, so every provider, and an audit long after, computes the same thing.

func (b *binder) now() expr {
	if b.catalog.Now.IsZero() {
		b.unsupported("reading the clock here", "write a literal")
	}
	b.readsClock = true
	return b.instant(value.Timestamptz, b.catalog.Now.Truncate(time.Microsecond))
}

func clockWordOf(f *pg.SQLValueFunction) string {
	return strings.ToLower(strings.TrimSuffix(strings.TrimPrefix(f.GetOp().String(), "SVFOP_"), "_N"))
}

// clockWords are the ways to read the clock that need no brackets. In UTC, current_time has no need of a zone.
var clockWords = map[string]value.Kind{
	"current_date": value.Date, "current_timestamp": value.Timestamptz, "localtimestamp": value.Timestamp,
	"current_time": value.TimeOfDay, "localtime": value.TimeOfDay,
}

func (b *binder) clockWord(f *pg.SQLValueFunction) expr {
	kind, ok := clockWords[clockWordOf(f)]
	if !ok {
		b.unsupported(strings.ToUpper(clockWordOf(f)), "it differs between providers, so write a literal")
	}
	now := b.now()
	if places := f.GetTypmod(); places >= 0 {
		now = b.toPrecision(now, int(places))
	}
	return b.cast(now, kind)
}

var daysFromToday = map[string]int64{"yesterday": -1, "today": 0, "tomorrow": 1}

// namedTime reads the words that PostgreSQL takes for a date or a timestamp.
func (b *binder) namedTime(kind value.Kind, written string) (expr, bool) {
	word := strings.ToLower(written)
	days, isDay := daysFromToday[word]
	switch {
	case word == "epoch":
		return b.epoch(kind), true
	case word == "now":
		return b.cast(b.now(), kind), true
	case isDay:
		return b.cast(b.addDays(b.cast(b.now(), value.Date), b.whole(days)), kind), true
	default:
		return expr{}, false
	}
}
