package ledger

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"maps"
	"slices"
	"time"

	"github.com/shopspring/decimal"

	"github.com/spotcheck-dev/spotcheck/internal/statement"
	"github.com/spotcheck-dev/spotcheck/internal/storage/ledger/segment"
	"github.com/spotcheck-dev/spotcheck/internal/storage/record"
)

// itemsOf returns an item for each of a settled case's charges, without any fine.
func itemsOf(c record.Case) (items []statement.Item) {
	q, r := c.Commit.Query, c.Receipt
	for i, charge := range r.Charges {
		item := statement.Item{
			Query: q.Name, ID: q.SentID(), Time: r.At.UTC().Format(time.RFC3339), Asker: q.Asker, Provider: charge.Provider,
			Verdict: string(r.Verdict), Price: charge.Earned, Held: charge.Held, Currency: c.Commit.Terms.Currency,
		}
		if c.Commit.Reviews == nil {
			item.Answers = 1
		}
		if i == 0 {
			item.AuditCost = auditCostOf(c)
		}
		items = append(items, item)
	}
	return items
}

// auditCostOf is what the terms say that a case's audit cost. It counts for the provider that answered first.
func auditCostOf(c record.Case) decimal.Decimal {
	if c.Receipt.Audit == nil {
		return decimal.Decimal{}
	}
	return c.Commit.Terms.AuditCost
}

// expire adds the cases of a record that is being dropped to the sums by day and asker.
func (c *checkpoint) expire(dropped segment.Item) error {
	cases, err := unpack(dropped.Data).cases()
	for _, one := range cases {
		if one.Receipt == nil {
			continue
		}
		for _, item := range itemsOf(one) {
			day := statement.Item{Time: item.Time[:len(time.DateOnly)], Asker: item.Asker, Provider: item.Provider, Currency: item.Currency}
			key := fmt.Sprintf("%s %s %q %q", day.Time, day.Provider, day.Asker, day.Currency)
			if sum, ok := c.Expired[key]; ok {
				day = sum
			}
			c.Expired[key] = day.Plus(item)
		}
	}
	return err
}

// daysKept is how long those sums are kept, which is as long as a status shows their months.
const daysKept = 37 * 31

// withRecentDays returns a copy of the sums that can be added to.
func withRecentDays(expired map[string]statement.Item) map[string]statement.Item {
	recent, oldest := map[string]statement.Item{}, time.Now().AddDate(0, 0, -daysKept).Format(time.DateOnly)
	for key, sum := range expired {
		if sum.Time >= oldest {
			recent[key] = sum
		}
	}
	return recent
}

// ErrExpiring means that records expired while they were being listed, so that some may have been missed.
var ErrExpiring = errors.New("records of those months expired meanwhile: try again")

// EachItem visits the line items of some months. They add up to the months' accounts. It reads every record that is still kept.
func (j Journal) EachItem(ctx context.Context, months statement.Months, visit func(statement.Item) error) error {
	s, err := NewBook(j).Refresh(ctx)
	if err != nil {
		return err
	}
	l := &listing{Statement: s, months: months, visit: visit, listed: map[listedKey]statement.Item{}, fined: map[string]bool{}}
	for _, key := range slices.Sorted(maps.Keys(s.base.Expired)) {
		l.add(s.base.Expired[key])
	}
	if err := j.EachCase(ctx, l.addCase); err != nil {
		return err
	}
	after, err := j.latestCheckpoint(ctx)
	if err != nil {
		return err
	}
	for key, sum := range after.Expired {
		if months.Has(sum.Time) && sum.Answers != s.base.Expired[key].Answers {
			return ErrExpiring
		}
	}
	l.addTheRest()
	return l.err
}

type listing struct {
	Statement
	months statement.Months
	visit  func(statement.Item) error
	err    error
	// listed sums what has been visited, and fined has the Penalties among it.
	listed map[listedKey]statement.Item
	fined  map[string]bool
}

type listedKey struct{ month, provider, currency string }

func (l *listing) add(item statement.Item) {
	if l.err == nil && l.months.Has(item.Time) {
		key := listedKey{item.Time[:len(statement.MonthForm)], item.Provider, item.Currency}
		l.listed[key], l.err = l.listed[key].Plus(item), l.visit(item)
	}
}

func (l *listing) addCase(c record.Case) {
	if c.Receipt == nil {
		return
	}
	for i, item := range itemsOf(c) {
		if fine := c.Receipt.Charges[i].Fine; fine != nil && !l.fined[fine.Penalty] {
			l.fined[fine.Penalty], item.Fine, item.Resolution = true, fine.Amount, string(l.ResolutionOf(*fine))
		}
		l.add(item)
	}
}

// addTheRest adds the fines whose records have expired, and what an earlier release dropped, or a lost store had, with no sum for its day.
func (l *listing) addTheRest() {
	for _, fine := range l.Fines {
		if !l.fined[fine.Penalty] {
			l.add(statement.Item{
				Query: fine.Query, ID: cmp.Or(fine.SentAs, fine.QueryUID), Time: fine.At.UTC().Format(time.RFC3339), Provider: fine.Provider,
				Verdict: string(record.Cheated), Fine: fine.Amount, Resolution: string(l.ResolutionOf(fine)), Currency: fine.Currency,
			})
		}
	}
	for _, month := range slices.Sorted(maps.Keys(l.Months)) {
		for _, a := range l.Months[month] {
			if listed := l.listed[listedKey{month, a.Provider, a.Currency}]; a.Answered > listed.Answers {
				l.add(statement.Item{
					Time: month, Provider: a.Provider, Currency: a.Currency, Answers: a.Answered - listed.Answers,
					Price: a.Earned.Sub(listed.Price), Held: a.Held.Sub(listed.Held),
					AuditCost: decimal.Max(decimal.Zero, a.AuditCost.Sub(listed.AuditCost)),
				})
			}
		}
	}
}
