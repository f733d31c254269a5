package record

import (
	"fmt"

	"github.com/spotcheck-dev/spotcheck/internal/sql/value"
)

// DatasetRef names one version of a dataset.
type DatasetRef struct {
	Namespace string `json:"namespace"`
	Name      string `json:"name"`
	Version   string `json:"version"`
}

// Snapshot names one state of a version that is updated in place. Any other version has only the zero Snapshot.
type Snapshot struct {
	Number int64 `json:"number"`
	// ID is a digest of all the changes that led to the snapshot. A restored store may reuse a Number, but never an ID.
	ID string `json:"id"`
}

// View is a version at one snapshot. Its rows never change.
type View struct {
	DatasetRef
	Snapshot Snapshot `json:"snapshot,omitzero"`
}

// Tampering is proof that a provider's reply is not what was published.
type Tampering struct {
	Table string `json:"table"`
	// Missing is set if rows were left out. Otherwise they were changed, repeated or made up.
	Missing bool  `json:"missing,omitempty"`
	FirstID int64 `json:"firstID"`
	LastID  int64 `json:"lastID"`
	// Problem says what is wrong with those rows.
	Problem string `json:"problem"`
	// Expected and Found are set if a block's digest did not match.
	Expected string `json:"expectedDigest,omitempty"`
	Found    string `json:"foundDigest,omitempty"`
	// Rows are signed rows that fail their MACs, if the provider showed any.
	Rows []value.Row `json:"rows,omitempty"`
	// SignedRead is the key in the store of the provider's own signature on such rows, if it gave one.
	SignedRead string `json:"signedRead,omitempty"`
}

func (t *Tampering) Error() string {
	if t.FirstID == t.LastID {
		return fmt.Sprintf("table %s, row %d: %s", t.Table, t.FirstID, t.Problem)
	}
	return fmt.Sprintf("table %s, rows %d to %d: %s", t.Table, t.FirstID, t.LastID, t.Problem)
}

// Report is the outcome of testing an answer.
type Report struct {
	Passed bool `json:"passed"`
	// Problem says why the answer did not pass.
	Problem string `json:"problem,omitempty"`
	// Findings are the first few cells that were tested against a sample, and the one that failed.
	Findings []Finding `json:"findings,omitempty"`
}

// Finding compares one cell of an answer with the sample's estimate. An empty Low or High means that there is no bound.
type Finding struct {
	Column   string `json:"column"`
	Group    string `json:"group,omitempty"`
	Claim    string `json:"claim"`
	Estimate string `json:"estimate,omitempty"`
	Low      string `json:"low,omitempty"`
	High     string `json:"high,omitempty"`
	Passed   bool   `json:"passed"`
}
