// Package statement is the line items of an owner's books and of a provider's statement, and the differences between the two.
//
// It imports nothing of Spotcheck, since the plugin uses it.
package statement

import (
	"fmt"
	"time"

	"github.com/shopspring/decimal"
)

// Item is the money for one provider's answer to one query. Once their records have expired, one item sums an asker's answers of a day.
type Item struct {
	Query string `json:"query,omitempty"`
	// ID is the one by which the provider knows the query.
	ID string `json:"id,omitempty"`
	// Time is that of the verdict in RFC 3339. For a sum it is only the day or the month.
	Time     string `json:"time"`
	Asker    string `json:"asker,omitempty"`
	Provider string `json:"provider"`
	Verdict  string `json:"verdict,omitempty"`
	// Answers is 0 for a later audit of an answer, and for a fine whose answer is in a sum.
	Answers int64 `json:"answers"`
	// Price is what was earned. It is negative where a later audit took that back.
	Price      decimal.Decimal `json:"price"`
	Held       decimal.Decimal `json:"held"`
	AuditCost  decimal.Decimal `json:"auditCost"`
	Fine       decimal.Decimal `json:"fine"`
	Resolution string          `json:"resolution,omitempty"`
	Currency   string          `json:"currency,omitempty"`
}

// Plus adds another item's answers, and its money but for any fine.
func (i Item) Plus(other Item) Item {
	i.Answers += other.Answers
	i.Price, i.Held, i.AuditCost = i.Price.Add(other.Price), i.Held.Add(other.Held), i.AuditCost.Add(other.AuditCost)
	return i
}

// Months is a range of UTC months, such as 2026-12. An empty end is open.
type Months struct{ From, To string }

// MonthForm is how a month is written, as a layout for package time.
const MonthForm = "2006-01"

// Has reports whether a time, a day or a month is in the range.
func (m Months) Has(at string) bool {
	month := at[:min(len(at), len(MonthForm))]
	return month >= m.From && (m.To == "" || month <= m.To)
}

// CheckMonth refuses a text that is neither empty nor a month.
func CheckMonth(month string) error {
	if _, err := time.Parse(MonthForm, month); err != nil && month != "" {
		return fmt.Errorf("%q is not a month: write it as 2026-12", month)
	}
	return nil
}
