package controllers

import (
	"encoding/json"
	"net/http"
	"strings"

	metav1 "k8s.io/apimachinery/pkg/apis/meta/v1"

	"github.com/spotcheck-dev/spotcheck/api/reasons"
	"github.com/spotcheck-dev/spotcheck/api/v1alpha1"
	"github.com/spotcheck-dev/spotcheck/internal/storage/ledger"
	"github.com/spotcheck-dev/spotcheck/internal/storage/record"
	"github.com/spotcheck-dev/spotcheck/internal/storage/results"
	"github.com/spotcheck-dev/spotcheck/internal/storage/store"
	"github.com/spotcheck-dev/spotcheck/verifier"
)

func queriesPath(c record.Contract, token string) string {
	return "/queries/" + c.Namespace + "/" + c.Name + "/" + token + "/"
}

// ResultsHandler is results.Handler with one more route, which shows a gateway query as an OutsourcedQuery, though it has no object.
func ResultsHandler(s store.Store, resultsURL string) http.Handler {
	mux := http.NewServeMux()
	mux.Handle("/", results.Handler(s))
	const route = "GET /queries/{namespace}/{contract}/{token}/{name}"
	mux.Handle(route, results.Listed(s, func(w http.ResponseWriter, r *http.Request, j ledger.Journal) error {
		name, isOfGateway := strings.CutPrefix(r.PathValue("name"), record.GatewayPrefix)
		c, err := j.Find(r.Context(), record.Query{}.Named(name).ID())
		if err != nil {
			return err
		} else if c.Commit == nil || !isOfGateway {
			return store.ErrNotFound
		}
		run := queryRun{Case: c}
		if c.Receipt != nil && c.Receipt.Result != nil {
			run.head, _ = results.Head(r.Context(), s, *c.Receipt.Result, statusRoom) // the verdict is shown even if the rows are lost
		}
		w.Header().Set("Content-Type", "application/json")
		return json.NewEncoder(w).Encode(objectOf(run, resultsURL+results.Path(c.Commit)))
	}, "name"))
	return mux
}

func objectOf(run queryRun, resultURL string) *v1alpha1.OutsourcedQuery {
	asked := run.Commit.Query
	q := &v1alpha1.OutsourcedQuery{
		ObjectMeta: metav1.ObjectMeta{Namespace: asked.Contract.Namespace, Name: asked.Name},
		Spec: v1alpha1.OutsourcedQuerySpec{
			ContractRef: v1alpha1.Reference{Name: asked.Contract.Name}, SQL: asked.SQL, Verification: v1alpha1.Verification(asked.Verification),
		},
	}
	for _, p := range asked.Parameters {
		q.Spec.Parameters = append(q.Spec.Parameters, v1alpha1.Parameter{Text: p.Text, Null: !p.Valid})
	}
	if run.Receipt == nil {
		progress := verifier.Progress{Stage: reasons.Checking, Message: "Its check has no verdict yet.", Commit: run.Commit}
		progressStatus(q, queryProgress{Progress: progress}, run.Commit.At)
	} else {
		verdictStatus(q, run, run.Commit.At, resultURL)
	}
	q.Status.Asker, q.Status.SentAs = asked.Asker, asked.SentAs
	return q
}
