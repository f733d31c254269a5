package controllers

import (
	"fmt"

	. "github.com/onsi/ginkgo/v2"
	. "github.com/onsi/gomega"

	"github.com/spotcheck-dev/spotcheck/api/v1alpha1"
	"github.com/spotcheck-dev/spotcheck/internal/kube/cluster"
	"github.com/spotcheck-dev/spotcheck/internal/storage/ledger"
	"github.com/spotcheck-dev/spotcheck/internal/storage/record"
)

var _ = It("A contract's status names more pending audits than it lists", func() {
	var in contractInputs
	var ids []record.ID
	for i := range mostPending + 2 {
		commit := &record.Commit{Query: record.Query{Name: "q", UID: fmt.Sprint(i)}}
		in.statement.Open, ids = append(in.statement.Open, ledger.Pending{Commit: commit}), append(ids, commit.Query.ID())
	}
	c := &v1alpha1.VerificationContract{}
	c.Status.Books = booksOf(c, in.statement, "")
	showBooks(c, in.statement)
	view := cluster.ViewOf(c, nil)
	Expect(view.OpenIsWhole).To(BeTrue())
	Expect(view.Open).To(Equal(ids[:mostPending]))
	Expect(view.MoreOpen).To(Equal(ledger.DigestsOf(ids[mostPending:]...)))
})
