package expr

import (
	"strings"
	"time"

	"github.com/spotcheck-dev/spotcheck/internal/sql/value"
)

// Now is when the transaction began. It is a literal, so that every provider and any later audit compute the same answer.
func (b *Builder) Now() Expr {
	if statement := b.StatementTime(); b.Catalog.Began.IsZero() {
		return statement
	}
	return b.instant(value.Timestamptz, b.Catalog.Began.Truncate(time.Microsecond))
}

// StatementTime is when the query was asked.
func (b *Builder) StatementTime() Expr {
	if b.Catalog.Now.IsZero() {
		b.Unsupported("reading the clock here", "write a literal")
	}
	b.ReadsClock = true
	return b.instant(value.Timestamptz, b.Catalog.Now.Truncate(time.Microsecond))
}

var daysFromToday = map[string]int64{"yesterday": -1, "today": 0, "tomorrow": 1}

// namedTime reads the words that PostgreSQL takes for a date or a timestamp.
func (b *Builder) namedTime(kind value.Kind, written string) (Expr, bool) {
	word := strings.ToLower(written)
	days, isDay := daysFromToday[word]
	switch {
	case word == "epoch":
		return b.Epoch(kind), true
	case word == "now":
		return b.Cast(b.Now(), kind), true
	case isDay:
		return b.Cast(b.AddDays(b.Cast(b.Now(), value.Date), b.Int(days)), kind), true
	default:
		return Expr{}, false
	}
}
