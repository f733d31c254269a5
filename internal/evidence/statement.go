package evidence

import (
	"errors"
	"fmt"
	"strings"

	"github.com/spotcheck-dev/spotcheck/internal/dataset/signed"
	"github.com/spotcheck-dev/spotcheck/internal/provider"
	"github.com/spotcheck-dev/spotcheck/internal/provider/attest"
	"github.com/spotcheck-dev/spotcheck/internal/sql/bind"
	"github.com/spotcheck-dev/spotcheck/internal/sql/plan"
	"github.com/spotcheck-dev/spotcheck/internal/sql/value"
	"github.com/spotcheck-dev/spotcheck/internal/task"
)

// A signature covers SQL in the provider's dialect, which an owner could pair with any meaning. So the arbiter translates the query
// itself, and goes on only if that gives the very statement that was signed.

// planOf compiles the header's query against the tables that its grounds describe.
func (h *Header) planOf() (p *plan.Plan, err error) {
	if h.Query.Native || h.Terms.Dataset == nil {
		return nil, errors.New("a query that has no dataset has no right answer to compute")
	}
	described := h.Catalog
	described.Tables = map[string]plan.Table{}
	for _, held := range h.Grounds.Tables {
		t := h.Catalog.Tables[held.Name]
		t.LastAdded, t.LastRemoved = held.LastAdded, held.LastRemoved
		described.Tables[strings.ToLower(held.Name)] = t
		if len(t.Stats) != len(t.Columns) || t.Remote.Schema != "" || !attest.AreColumns(t.Columns, t.MarksDeadRows) {
			return nil, fmt.Errorf("table %s is not described as a signed table is", value.Quote(held.Name))
		}
	}
	err = task.Safely(func() (err error) { // the catalog is the owner's, and may be anything
		p, err = bind.Compile(h.Query.SQL, described.Portable(h.Query, &h.Terms))
		return err
	})
	if err != nil {
		return nil, fmt.Errorf("the query cannot be translated: %w", err)
	}
	return p, nil
}

// checkStatement returns the query's plan, if an answer is to that very plan on the tables that the grounds describe.
func (h *Header) checkStatement(said attest.Answer) (*plan.Plan, error) {
	p, err := h.planOf()
	if err != nil {
		return nil, err
	}
	sql, columns := signed.Statement(p, said.Dialect)
	if sql == "" || said.SQL != attest.Sum(provider.Tagged(said.Query, sql)) || said.Types != attest.SumTypes(columns) ||
		h.Answer.SQL != p.SQL[said.Dialect] {
		return nil, fmt.Errorf("the SQL that the provider signed is not what the query means, as this release translates it "+
			"(the bundle is from release %s)", value.Quote(h.Grounds.Release))
	}
	if len(said.Roots) != len(p.Tables) || len(h.Grounds.Tables) != len(p.Tables) {
		return nil, errors.New("the answer is signed for other tables than the query reads")
	}
	for i, use := range p.Tables {
		if held := h.Grounds.Tables[i]; rootOf(use, held.Holding) != said.Roots[i] || len(held.Salts) != len(use.Columns) {
			return nil, fmt.Errorf("the answer is signed for another table, or another snapshot, than the bundle's %s", value.Quote(held.Name))
		}
	}
	return p, nil
}

func rootOf(use plan.TableUse, held signed.Holding) attest.Hash {
	if len(held.Leaves) != len(use.Table.Columns) {
		return attest.Hash{}
	}
	return signed.OutlineOf(use.Table, held.Blocks, held.Deaths).Root(held.Leaves)
}

// CheckStatement is for the writer of a bundle. It fails if an arbiter could not tie the header's query to the signed answer.
func (h *Header) CheckStatement() error {
	said, _ := attest.Peek[attest.Answer](attest.Note(h.Answer.Signed.Note))
	_, err := h.checkStatement(said)
	return err
}
