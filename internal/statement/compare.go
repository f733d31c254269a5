package statement

import (
	"cmp"
	"fmt"
	"slices"
	"time"

	"github.com/shopspring/decimal"
)

// Difference is where the books and a statement disagree.
type Difference struct {
	Provider string `json:"provider"`
	// ID is empty if the difference is between sums.
	ID    string `json:"id,omitempty"`
	Query string `json:"query,omitempty"`
	Time  string `json:"time"`
	// Books and Statement are the amounts that each side has.
	Books     decimal.Decimal `json:"books"`
	Statement decimal.Decimal `json:"statement"`
	Problem   string          `json:"problem"`
}

// side is what the books, or a statement, have for one query or in one sum.
type side struct {
	answers, fines int64
	price, fine    decimal.Decimal
	currency       string
}

type pair struct {
	query, time  string
	ours, theirs side
	isHeld       bool
}

type pairKey struct{ provider, idOrTime string }

// Comparison holds the items of a contract's month against a statement's lines. The zero value has neither.
type Comparison struct{ queries, sums map[pairKey]*pair }

func pairIn(all *map[pairKey]*pair, key pairKey, at string) *pair {
	if *all == nil {
		*all = map[pairKey]*pair{}
	}
	if (*all)[key] == nil {
		(*all)[key] = &pair{time: at}
	}
	return (*all)[key]
}

// AddItem takes an item of the books. They must all come before any line.
func (c *Comparison) AddItem(i Item) {
	var p *pair
	if i.ID == "" {
		p = pairIn(&c.sums, pairKey{i.Provider, i.Time}, i.Time)
	} else {
		p = pairIn(&c.queries, pairKey{i.Provider, i.ID}, i.Time)
	}
	p.query, p.isHeld, p.ours.currency = i.Query, p.isHeld || !i.Held.IsZero(), i.Currency
	p.ours.answers, p.ours.price = p.ours.answers+i.Answers, p.ours.price.Add(i.Price)
	if i.Resolution != "" {
		p.ours.fines, p.ours.fine = p.ours.fines+1, p.ours.fine.Add(i.Fine)
	}
}

// AddLine takes a line of the statement. An answer that the books do not list goes into their sum for its day or month, if they have one.
func (c *Comparison) AddLine(l Line) {
	at, key := l.At.UTC(), pairKey{l.Provider, l.ID}
	p := c.queries[key]
	sum := cmp.Or(c.sums[pairKey{l.Provider, at.Format(time.DateOnly)}], c.sums[pairKey{l.Provider, at.Format(MonthForm)}])
	switch {
	case sum != nil && !l.IsFine && p != nil && p.ours.answers == 0 && p.ours.fines > 0: // its price is forfeit
		p, l.Price = sum, decimal.Zero
	case sum != nil && !l.IsFine && (p == nil || p.ours.answers == 0):
		p = sum
	case p == nil:
		p = pairIn(&c.queries, key, at.Format(time.RFC3339))
	}
	if p.theirs.currency = l.Currency; l.IsFine {
		p.theirs.fines, p.theirs.fine = p.theirs.fines+1, p.theirs.fine.Add(l.Fine)
	} else {
		p.theirs.answers, p.theirs.price = p.theirs.answers+1, p.theirs.price.Add(l.Price)
	}
}

// Differences lists them in order of time.
func (c *Comparison) Differences() []Difference {
	all := []Difference{}
	for key, p := range c.queries {
		d := Difference{Provider: key.provider, ID: key.idOrTime, Query: p.query, Time: p.time}
		if d.Books, d.Statement, d.Problem = p.ours.price, p.theirs.price, p.answerProblem(); d.Problem != "" {
			all = append(all, d)
		}
		if d.Books, d.Statement, d.Problem = p.ours.fine, p.theirs.fine, p.fineProblem(); d.Problem != "" {
			all = append(all, d)
		}
	}
	for key, p := range c.sums {
		if p.ours.answers != p.theirs.answers || !p.ours.price.Equal(p.theirs.price) {
			all = append(all, Difference{
				Provider: key.provider, Time: p.time, Books: p.ours.price, Statement: p.theirs.price,
				Problem: fmt.Sprintf("the books have %d answers whose records have expired, and the statement has %d",
					p.ours.answers, p.theirs.answers),
			})
		}
	}
	slices.SortFunc(all, func(a, b Difference) int {
		return cmp.Or(cmp.Compare(a.Time, b.Time), cmp.Compare(a.Provider, b.Provider),
			cmp.Compare(a.ID, b.ID), cmp.Compare(a.Problem, b.Problem))
	})
	return all
}

func (p *pair) answerProblem() string {
	ours, theirs := p.ours, p.theirs
	switch {
	case ours.answers == 0 && theirs.answers == 0:
		return ""
	case ours.answers == 0:
		return "the provider signed an answer that this month's books lack"
	case theirs.answers == 0:
		return "the books have an answer that the statement lacks"
	case theirs.answers != ours.answers:
		return fmt.Sprintf("the provider signed %d answers, and the books have %d", theirs.answers, ours.answers)
	case ours.currency != theirs.currency:
		return fmt.Sprintf("the currency is %q in the books, and %q in the statement", ours.currency, theirs.currency)
	case ours.fines > 0, ours.price.Equal(theirs.price): // a fined answer earns nothing
		return ""
	case p.isHeld:
		return "the price is held, since its check was Inconclusive"
	default:
		return "the prices differ"
	}
}

func (p *pair) fineProblem() string {
	switch {
	case p.ours.fines > p.theirs.fines:
		return "the books have a fine that the statement lacks"
	case p.ours.fines < p.theirs.fines:
		return "the provider was told of a fine that this month's books lack"
	case !p.ours.fine.Equal(p.theirs.fine):
		return "the fines differ"
	default:
		return ""
	}
}
