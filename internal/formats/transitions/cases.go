package transitions

import (
	"strings"
	"time"

	"github.com/spotcheck-dev/spotcheck/internal/protocol"
	"github.com/spotcheck-dev/spotcheck/internal/storage/record"
)

type (
	// debt was ID.debt in the journal.
	debt struct {
		Check   *record.Check       `json:"check"`
		Method  record.AuditMethod  `json:"method"`
		Right   *record.Result      `json:"right"`
		Rows    int64               `json:"rows"`
		Parties map[string]findings `json:"parties"`
		Stop    *protocol.Stop      `json:"stop"`
	}
	findings struct {
		Proof      *record.Proof `json:"proof"`
		Cleared    bool          `json:"cleared"`
		Withheld   bool          `json:"withheld"`
		Unfinished int           `json:"unfinished"`
		TamperedAt string        `json:"tamperedAt"`
	}
	// stall was stalls/NAMESPACE/PROVIDER/ID.
	stall struct {
		Contract record.Contract `json:"contract"`
		ID       record.ID       `json:"id"`
		Since    time.Time       `json:"since"`
		Waited   time.Duration   `json:"waited"`
		Problem  string          `json:"problem"`
	}
)

func (m *migration) journal(contract string) string {
	return "contracts/" + m.namespace + "/" + contract + "/journal/"
}

// caseOf returns a case with no owner, or nil if it has ended.
func (m *migration) caseOf(contract string, id record.ID) *protocol.Case {
	if c := m.Cases[id]; c != nil {
		return c
	}
	stem := m.journal(contract) + string(id)
	commit := read[record.Commit](m, stem+".commit")
	if commit == nil || read[record.Receipt](m, stem+".receipt") != nil {
		return nil
	}
	c := &protocol.Case{Subject: protocol.SubjectOf(commit), Stage: protocol.Checking}
	c.Parties = []protocol.Party{{Provider: commit.Answer.Provider, Status: protocol.Reading}}
	if second := read[record.Second](m, stem+".second"); second != nil && second.Answer != nil {
		c.Parties = append(c.Parties, protocol.Party{Provider: second.Answer.Provider, Status: protocol.Reading})
	}
	if d := read[debt](m, stem+".debt"); d != nil {
		m.addDebt(c, d)
	}
	if c.Waiver = read[record.Waiver](m, stem+".waiver"); c.Waiver != nil {
		c.Stage = protocol.Closed
	}
	m.Cases[id] = c
	return c
}

func (m *migration) addCases(contract string) {
	for _, name := range m.files(m.journal(contract)) {
		if id, kind, _ := strings.Cut(name, "."); kind == "debt" || kind == "waiver" {
			m.caseOf(contract, record.ID(id))
		}
	}
}

func (m *migration) addDebt(c *protocol.Case, d *debt) {
	c.Check, c.Method, c.Right, c.Rows, c.Blocked = d.Check, d.Method, d.Right, d.Rows, d.Stop
	switch d.Method {
	case record.ShowYourWork:
		c.Stage = protocol.Closed
	case record.FullAudit, record.TrustedEngine:
		c.Stage = protocol.Auditing
	}
	for i := range c.Parties {
		p := &c.Parties[i]
		f := d.Parties[p.Provider]
		p.Proof, p.Withheld, p.Attempt.Open = f.Proof, f.Withheld, f.Unfinished > 0
		if f.Proof != nil {
			p.Status = protocol.Convicted
		} else if f.Cleared {
			p.Status = protocol.Cleared
		}
		key := protocol.CopyKey{Dataset: c.View.Name, Version: c.View.Version, Provider: p.Provider, Target: f.TamperedAt}
		if held := m.Copies[key]; held != nil && held.Status == protocol.Serving && f.Proof != nil {
			held.Status, held.Problem, held.Losses = protocol.Spoiled, f.Proof.Message, 1
		}
	}
}

func (m *migration) addStalls(provider string) {
	folder := "stalls/" + m.namespace + "/" + provider + "/"
	for _, name := range m.files(folder) {
		if s := read[stall](m, folder+name); s != nil {
			if c := m.caseOf(s.Contract.Name, s.ID); c != nil && c.Party(provider) != nil {
				p := c.Party(provider)
				p.ContainedSince, p.Problem, p.Waited = s.Since, s.Problem, s.Waited
			}
		}
	}
}
