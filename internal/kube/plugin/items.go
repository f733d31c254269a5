package plugin

import (
	"cmp"
	"context"
	"encoding/csv"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"net/url"
	"os"
	"strconv"
	"strings"

	"github.com/spotcheck-dev/spotcheck/api/v1alpha1"
	"github.com/spotcheck-dev/spotcheck/internal/statement"
)

// eachItem visits the line items of a contract that pass the filter.
func (p *plugin) eachItem(ctx context.Context, c v1alpha1.VerificationContract, f ledgerFilter, visit func(statement.Item) error) error {
	if c.Status.ItemsURL == "" && len(c.Status.Ledger) == 0 {
		return nil
	} else if c.Status.ItemsURL == "" {
		return fmt.Errorf("the manager serves no line items for contract %s: see its status, and the manager's --results-bind-address", c.Name)
	}
	body, err := p.fetch(ctx, c.Status.ItemsURL, "?"+url.Values{"from": {f.From}, "to": {f.To}}.Encode())
	if err != nil {
		return err
	}
	defer body.Close()
	for items := json.NewDecoder(body); ; {
		var item statement.Item
		if err := items.Decode(&item); errors.Is(err, io.EOF) {
			return nil
		} else if err != nil {
			return fmt.Errorf("the list is not whole, as when records expire while it is made: try again: %w", err)
		}
		if f.provider != "" && f.provider != item.Provider {
			continue
		}
		if err := visit(item); err != nil {
			return err
		}
	}
}

type contractItem struct {
	Namespace string `json:"namespace"`
	Contract  string `json:"contract"`
	statement.Item
}

// printItems streams CSV, since a month may have more items than fit in memory.
func (p *plugin) printItems(ctx context.Context, contracts []v1alpha1.VerificationContract, f ledgerFilter) error {
	out, all := csv.NewWriter(p.Out), []contractItem{}
	if !p.structured() {
		_ = out.Write(strings.Fields( // an error comes back at the end
			"namespace contract query id time asker provider verdict answers price held auditCost fine resolution currency"))
	}
	text := statement.AsText
	for _, c := range contracts {
		err := p.eachItem(ctx, c, f, func(i statement.Item) error {
			if p.structured() {
				all = append(all, contractItem{c.Namespace, c.Name, i})
				return nil
			}
			return out.Write([]string{
				text(c.Namespace), text(c.Name), text(i.Query), text(i.ID), text(i.Time), text(i.Asker), text(i.Provider), text(i.Verdict),
				strconv.FormatInt(i.Answers, 10), i.Price.String(), i.Held.String(), i.AuditCost.String(), i.Fine.String(), text(i.Resolution),
				text(i.Currency),
			})
		})
		if err != nil {
			return err
		}
	}
	if p.structured() {
		return encode(p.Out, p.output, all)
	}
	out.Flush()
	return out.Error()
}

// compare holds one contract's books against a provider's statement. With no months given, it takes those that the statement has.
func (p *plugin) compare(ctx context.Context, contracts []v1alpha1.VerificationContract, f ledgerFilter, path string) error {
	if len(contracts) != 1 {
		return errors.New("--compare needs the name of one contract")
	}
	c := contracts[0]
	lines, err := readStatement(path, c.Namespace+"/"+c.Name, f)
	if err != nil {
		return fmt.Errorf("%s: %w", path, err)
	}
	providers, seen := map[string]bool{}, statement.Months{}
	for _, l := range lines {
		month := l.At.UTC().Format(statement.MonthForm)
		providers[l.Provider], seen.From, seen.To = true, min(cmp.Or(seen.From, month), month), max(seen.To, month)
	}
	if f.Months == (statement.Months{}) {
		f.Months = seen
	}
	if len(lines) == 0 && f.provider == "" {
		return fmt.Errorf("%s has no line for contract %s/%s in those months: if that is right, say whose it is with --provider",
			path, c.Namespace, c.Name)
	}
	var comparison statement.Comparison
	err = p.eachItem(ctx, c, f, func(item statement.Item) error {
		if providers[item.Provider] || f.provider != "" {
			comparison.AddItem(item)
		}
		return nil
	})
	if err != nil {
		return err
	}
	for _, l := range lines {
		comparison.AddLine(l)
	}
	return p.printDifferences(comparison.Differences(), len(lines))
}

func readStatement(path, contract string, f ledgerFilter) (lines []statement.Line, err error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, errors.Unwrap(err)
	}
	defer file.Close()
	err = statement.ReadLines(file, func(l statement.Line) {
		if l.Contract == contract && (f.provider == "" || f.provider == l.Provider) && f.Has(l.At.UTC().Format(statement.MonthForm)) {
			lines = append(lines, l)
		}
	})
	return lines, err
}

func (p *plugin) printDifferences(differences []statement.Difference, lines int) (err error) {
	rows := [][]string{strings.Fields("time provider query id books statement problem")}
	for _, d := range differences {
		row := p.texts(d.Time, d.Provider, d.Query, d.ID)
		rows = append(rows, append(append(row, d.Books.String(), d.Statement.String()), d.Problem))
	}
	switch {
	case p.structured():
		err = encode(p.Out, p.output, differences)
	case len(differences) > 0 || p.output == formatCSV:
		err = p.printRows(rows)
	}
	if err != nil || len(differences) > 0 {
		return cmp.Or(err, error(exitDifferences))
	}
	fmt.Fprintf(p.ErrOut, "The books agree with all %d lines of the statement.\n", lines)
	return nil
}
