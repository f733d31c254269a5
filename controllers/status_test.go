package controllers

import (
	"encoding/json"
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"

	. "github.com/onsi/ginkgo/v2"
	. "github.com/onsi/gomega"
	"github.com/shopspring/decimal"
	"k8s.io/apimachinery/pkg/api/meta"
	metav1 "k8s.io/apimachinery/pkg/apis/meta/v1"

	"github.com/spotcheck-dev/spotcheck/api/reasons"
	"github.com/spotcheck-dev/spotcheck/api/v1alpha1"
	"github.com/spotcheck-dev/spotcheck/internal/dataset/manifest"
	"github.com/spotcheck-dev/spotcheck/internal/dataset/publish"
	"github.com/spotcheck-dev/spotcheck/internal/dataset/source"
	"github.com/spotcheck-dev/spotcheck/internal/provider"
	"github.com/spotcheck-dev/spotcheck/internal/sql/value"
	"github.com/spotcheck-dev/spotcheck/internal/storage/ledger"
	"github.com/spotcheck-dev/spotcheck/internal/storage/record"
	"github.com/spotcheck-dev/spotcheck/verifier"
	"github.com/spotcheck-dev/spotcheck/verifier/game"
)

func trueConditions(o v1alpha1.Observed) (kinds []string) {
	for _, c := range o.Conditions {
		if c.Status == metav1.ConditionTrue {
			kinds = append(kinds, c.Type)
		}
	}
	return kinds
}

var _ = DescribeTable("An error waits if it can end by itself, and otherwise stalls",
	func(err error, want phase, reason string) {
		s := stateOf(fmt.Errorf("wrapped: %w", err))
		Expect(s.phase).To(Equal(want))
		Expect(s.reason).To(BeEquivalentTo(reason))
	},
	Entry("a missing Secret", &reasons.Error{Reason: reasons.SecretNotFound}, waiting, "SecretNotFound"),
	Entry("a lost key", &reasons.Error{Reason: reasons.KeyLost}, needsAction, "KeyLost"),
	Entry("a missing source", source.ErrMissing, needsAction, "SourceNotFound"),
	Entry("a revoked bucket key", source.ErrDenied, needsAction, "AuthenticationFailed"),
	Entry("a listing that failed", source.ErrUnreachable, waiting, "Unreachable"),
	Entry("a refused address", provider.ErrAddressRefused, needsAction, "AddressRefused"),
	Entry("altered rows", &record.Tampering{}, needsAction, "ReadBackFailed"),
	Entry("a changed store", &ledger.Gap{}, waiting, "StoreChanged"),
	Entry("anything else", errors.New("the disk is full"), waiting, "OperatorError"),
)

var _ = It("keeps only one of Ready, Reconciling and Stalled true", func() {
	var o v1alpha1.Observed
	for generation, step := range []struct {
		phase phase
		want  string
	}{{working, "Reconciling"}, {needsAction, "Stalled"}, {ready, "Ready"}, {waiting, "Reconciling"}} {
		state{step.phase, "Reason", ""}.applyTo(&o, int64(generation))
		Expect(trueConditions(o)).To(ConsistOf(step.want))
		Expect(o.Ready().ObservedGeneration).To(BeEquivalentTo(generation))
	}
})

var _ = Describe("A query's status", func() {
	statusOf := func(r record.Receipt) v1alpha1.OutsourcedQueryStatus {
		var run queryRun
		run.Commit = &record.Commit{Answer: &record.Answer{Provider: "first"}, Failure: &record.Failure{Reason: "Timeout"}}
		run.Receipt = &r
		q := &v1alpha1.OutsourcedQuery{}
		verdictStatus(q, run, time.Now(), "")
		return q.Status
	}

	DescribeTable("is Complete, and Ready only if nothing speaks against the answer",
		func(verdict record.Verdict, want, reason string) {
			status := statusOf(record.Receipt{Verdict: verdict})
			Expect(trueConditions(status.Observed)).To(ConsistOf("Complete", want))
			Expect(status.Ready().Reason).To(Equal(reason))
		},
		Entry(nil, record.Unchecked, "Ready", "Unchecked"),
		Entry(nil, record.Verified, "Ready", "Verified"),
		Entry(nil, record.Cheated, "Stalled", "Cheated"),
		Entry(nil, record.Inconclusive, "Stalled", "Inconclusive"),
		Entry(nil, record.Failed, "Stalled", "Timeout"),
	)

	It("names the provider that was fined, even if another answered first", func() {
		status := statusOf(record.Receipt{Verdict: record.Cheated, Charges: []record.Charge{
			{Provider: "first", Earned: decimal.RequireFromString("0.10")},
			{Provider: "second", Fine: &record.Fine{Provider: "second", Amount: decimal.RequireFromString("12.5")}},
		}})
		Expect(status.Accountable).To(Equal("second"))
		Expect(status.Fined).To(Equal("12.5"))
		Expect(status.Payments).To(ConsistOf(v1alpha1.Payment{Provider: "first", Earned: "0.1", Held: "0"}))
	})
})

var _ = Describe("A contract's status", func() {
	DescribeTable("claims to deter only while every check can conclude",
		func(fine int64, books ledger.Statement, want metav1.ConditionStatus, wantReason string) {
			one := decimal.NewFromInt(1)
			terms := game.Terms{Mode: game.Sample, Alpha: one.Shift(-1), Fine: decimal.NewFromInt(fine), Price: one, Gain: one, AuditFloor: one}
			status, reason, _ := deterrent(terms, books)
			Expect(status).To(Equal(want))
			Expect(reason).To(BeEquivalentTo(wantReason))
		},
		Entry("sound terms", int64(100), ledger.Statement{}, metav1.ConditionTrue, "Deters"),
		Entry("too low a fine", int64(1), ledger.Statement{}, metav1.ConditionFalse, "CheatingPays"),
		Entry("a check that did not conclude", int64(100), inDoubt(), metav1.ConditionUnknown, "InconclusiveChecks"),
	)

	It("keeps the ledger while the store cannot be trusted, and says how to go on", func() {
		c := &v1alpha1.VerificationContract{}
		c.Status.Ledger = []v1alpha1.Account{{Provider: "a", Fined: "100"}}
		s := unreadBooksStatus(c, &ledger.Gap{Problem: "the store is empty", Token: "token"}, nil)
		Expect(s.message).To(ContainSubstring(v1alpha1.AcceptStoreAnnotation + "=token"))
		Expect(trueConditions(c.Status.Observed)).To(ConsistOf("Stalled"))
		Expect(c.Status.Ledger).To(HaveLen(1))
	})
})

func inDoubt() (books ledger.Statement) {
	books.ChecksToForget = 1
	return books
}

var _ = DescribeTable("A waiver is tried again only if its audit may still be open",
	func(receipt *record.Receipt, err error, reason string, complete bool) {
		w := &v1alpha1.AuditWaiver{}
		Expect(waiverStatus(w, receipt, err).reason).To(BeEquivalentTo(reason))
		Expect(meta.IsStatusConditionTrue(w.Status.Conditions, v1alpha1.ConditionComplete)).To(Equal(complete))
	},
	Entry("in time", &record.Receipt{Waiver: &record.Waiver{}}, nil, "Waived", true),
	Entry("too late", &record.Receipt{Verdict: record.Cheated}, nil, "AlreadySettled", true),
	Entry("of nothing", nil, verifier.ErrNoSuchAudit, "AuditNotFound", true),
	Entry("with the store down", nil, errors.New("no route"), "OperatorError", false),
)

var _ = It("keeps the status of the largest dataset within an object", func() {
	table := manifest.Table{Notes: slices.Repeat([]string{strings.Repeat("n", 1500)}, 64)}
	for i := range source.MaxColumns {
		table.Columns = append(table.Columns, value.Column{Name: fmt.Sprintf("%060d", i), Type: value.Of(value.Float)})
	}
	version := &manifest.Version{Manifest: manifest.Manifest{Tables: slices.Repeat([]manifest.Table{table}, 64)}}
	ds := &v1alpha1.OutsourcedDataset{}
	datasetStatus(ds, publish.Status{Version: version, Placed: true}, false)
	encoded, err := json.Marshal(ds)
	Expect(err).NotTo(HaveOccurred())
	Expect(len(encoded)).To(BeNumerically("<", 512<<10))
	last := ds.Status.Tables[63]
	Expect(last.Columns).To(HaveLen(source.MaxColumns - int(last.ColumnsOmitted)))
})
