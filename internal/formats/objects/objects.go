// Package objects holds the migrations of statuses that earlier releases wrote. Package formats lists them by format.
//
// It may import only the API and storage/ledger.
package objects

import (
	"github.com/spotcheck-dev/spotcheck/api/v1alpha1"
	"github.com/spotcheck-dev/spotcheck/internal/storage/ledger"
)

// Books returns where a contract's books are. An Original status does not say, but its accounts show how far they had got.
// It lists no pending audits, so their number is given as -1, for unknown.
func Books(status v1alpha1.VerificationContractStatus) v1alpha1.Books {
	if status.Books != nil {
		return *status.Books
	}
	books := v1alpha1.Books{Pending: -1}
	for _, a := range status.Ledger {
		books.Sequence += ledger.StepsPerAnswer * a.Answered
	}
	return books
}

// LacksAccountable reports whether a query's status is an Original one, which must be written again to say whom its verdict is about.
func LacksAccountable(status v1alpha1.OutsourcedQueryStatus) bool {
	return status.Provider != "" && status.Accountable == ""
}

// Copies returns what each of a dataset's providers holds. Before Snapshots a status had no such list,
// and named a version only once every provider held it.
func Copies(ds *v1alpha1.OutsourcedDataset) []v1alpha1.CopyStatus {
	if len(ds.Status.Providers) > 0 {
		return ds.Status.Providers
	}
	var copies []v1alpha1.CopyStatus
	for _, ref := range ds.Spec.ProviderRefs {
		copies = append(copies, v1alpha1.CopyStatus{Name: ref.Name, Version: ds.Status.Version, KeySecret: ds.Status.KeySecret})
	}
	return copies
}

// RetiredCondition is one that earlier releases set on providers and datasets. The controllers remove it.
const RetiredCondition = "UnmarkedSecret"
