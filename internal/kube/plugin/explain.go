package plugin

import (
	"cmp"
	"fmt"
	"strings"

	"github.com/spf13/cobra"

	"github.com/spotcheck-dev/spotcheck/api/v1alpha1"
)

// step is one line of a query's explanation.
type step struct {
	Step string `json:"step"`
	Text string `json:"text"`
}

func (p *plugin) explainCommand() *cobra.Command {
	cmd := &cobra.Command{
		Long: "Tell how a query came to its verdict. QUERY is an OutsourcedQuery, or what SHOW spotcheck.query_id gave at the gateway.",
		Use:  "explain QUERY", Short: "Tell how a query came to its verdict", Args: cobra.ExactArgs(1),
		ValidArgsFunction: p.completeName("OutsourcedQuery"),
		RunE: func(cmd *cobra.Command, args []string) error {
			q, err := p.getQuery(cmd.Context(), args[0])
			if err != nil {
				return err
			}
			if p.structured() {
				return encode(p.Out, p.output, struct {
					Story  []step                         `json:"story"`
					Status v1alpha1.OutsourcedQueryStatus `json:"status"`
				}{explain(q), q.Status})
			}
			var rows [][]string
			for _, s := range explain(q) {
				rows = append(rows, []string{s.Step, s.Text})
			}
			return printTable(p.Out, rows)
		},
	}
	p.resultsURLFlag(cmd)
	p.outputFlag(cmd)
	return cmd
}

// explanation collects the steps that led to a query's verdict.
type explanation struct{ steps []step }

func (e *explanation) add(name, format string, args ...any) {
	e.steps = append(e.steps, step{name, fmt.Sprintf(format, args...)})
}

func explain(q *v1alpha1.OutsourcedQuery) []step {
	e, s := &explanation{}, q.Status
	e.add("Query", "%s", strings.Join(strings.Fields(q.Spec.SQL), " "))
	for i, p := range q.Spec.Parameters {
		written, _ := p.MarshalJSON() // it was read from JSON
		e.add(fmt.Sprint("$", i+1), "%s", written)
	}
	if s.Asker != "" {
		e.add("Asker", "%s", s.Asker)
	}
	if s.Terms != nil && s.Terms.Now != "" {
		e.add("now()", "%s", s.Terms.Now)
	}
	if s.Terms != nil {
		e.terms(q.Spec.ContractRef.Name, s.Terms)
	}
	if s.Verdict == "" {
		e.add("Status", "%s: %s", s.Ready().Reason, s.Ready().Message)
		return e.steps
	}
	if s.Provider != "" {
		e.add("Answer", "%s answered, and that was put on record before any coin was drawn.", s.Provider)
	}
	switch {
	case s.Check != nil:
		e.check(s.Provider, s.Check)
	case s.Verdict == v1alpha1.VerdictUnchecked:
		e.add("Coin", "It said not to check.")
	}
	if s.Audit != nil {
		e.add("Audit", "%s %s", auditTriggers[s.Audit.Trigger], strings.ReplaceAll(auditMethods[s.Audit.Method], "#", fmt.Sprint(s.Audit.Rows)))
	}
	if s.Audit != nil && s.Audit.Cached {
		e.add("Cache", "An earlier audit had authenticated those rows, so they were not read again.")
	}
	e.add("Verdict", "%s. %s", s.Verdict, s.Ready().Message)
	if s.Result != nil {
		e.add("Result", "%s", s.Result.Summary)
	}
	e.books(s)
	return e.steps
}

var (
	checkTriggers = map[v1alpha1.Trigger]string{
		v1alpha1.TriggerCoin:      "It said to check.",
		v1alpha1.TriggerRequested: "It did not matter: the query asks for a check.",
		v1alpha1.TriggerProbation: "It did not matter: the provider is on probation.",
	}
	auditTriggers = map[v1alpha1.Trigger]string{
		v1alpha1.TriggerCheck:     "The check called for one.",
		v1alpha1.TriggerFloor:     "The audit floor's coin called for one.",
		v1alpha1.TriggerRequested: "The query asks for one.",
	}
	auditMethods = map[v1alpha1.Method]string{
		v1alpha1.MethodShowYourWork:  "The providers showed the signed rows behind their answers: # were authenticated.",
		v1alpha1.MethodFull:          "It read the columns that the query touches, in full: # rows were authenticated.",
		v1alpha1.MethodTrustedEngine: "The owner's own engine ran the query.",
	}
)

func (e *explanation) terms(contract string, terms *v1alpha1.Terms) {
	on := "the providers' own tables"
	if terms.Dataset != "" {
		on = "version " + terms.DatasetVersion + " of dataset " + terms.Dataset
	}
	if terms.Snapshot > 0 {
		on = fmt.Sprintf("snapshot %d of %s", terms.Snapshot, on)
	}
	e.add("Terms", "Contract %s (%s): alpha %s, price %s, fine %s, on %s.", contract, terms.Mode, terms.Alpha, terms.Price, terms.Fine, on)
}

func (e *explanation) check(first string, c *v1alpha1.Check) {
	e.add("Coin", "%s", checkTriggers[c.Trigger])
	outcome := "It passed."
	if !c.Passed {
		outcome = "It failed: " + c.Problem + "."
	}
	switch {
	case len(c.Answers) == 2 && c.Passed:
		e.add("Check", "%s answered %s, and %s agreed.", first, c.Answers[0], c.SecondProvider)
	case len(c.Answers) == 2:
		e.add("Check", "%s.", c.Problem)
	case c.SampleSize > 0:
		e.add("Check", "The answer was tested against a sample of %d rows. %s", c.SampleSize, outcome)
	default:
		e.add("Check", "None could be made: %s.", cmp.Or(c.Problem, "the table is empty"))
	}
	for _, estimate := range c.Estimates {
		if estimate.Group != "" {
			estimate.Column += " of (" + estimate.Group + ")"
		}
		e.add("Estimate", "%s: claimed %s, estimated %s, accepted from %s to %s.",
			estimate.Column, estimate.Claim, cmp.Or(estimate.Estimate, "nothing"), cmp.Or(estimate.Low, "any"), cmp.Or(estimate.High, "any"))
	}
}

func (e *explanation) books(s v1alpha1.OutsourcedQueryStatus) {
	money := func(amount string) string { return strings.TrimSpace(amount + " " + s.Terms.Currency) }
	for _, p := range s.Penalties {
		e.add("Books", "%s owes %s for %s, and is not paid (Penalty %s).", p.Provider, money(p.Amount), p.Reason, p.Name)
	}
	for _, p := range s.Payments {
		if p.Held != "0" {
			e.add("Books", "The price of %s is held back from %s.", money(p.Held), p.Provider)
		} else {
			e.add("Books", "%s is owed %s.", p.Provider, money(p.Earned))
		}
	}
	if len(s.Penalties)+len(s.Payments) == 0 {
		e.add("Books", "Nothing is owed.")
	}
}
