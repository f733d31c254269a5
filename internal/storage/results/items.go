package results

import (
	"encoding/json"
	"net/http"

	"github.com/spotcheck-dev/spotcheck/internal/statement"
	"github.com/spotcheck-dev/spotcheck/internal/storage/ledger"
	"github.com/spotcheck-dev/spotcheck/internal/storage/record"
)

// ItemsPath is where Handler lists a contract's line items. It takes the parameters from and to.
func ItemsPath(c record.Contract, token string) string {
	return "/items/" + c.Namespace + "/" + c.Name + "/" + token
}

func serveItems(w http.ResponseWriter, r *http.Request, journal ledger.Journal) error {
	months := statement.Months{From: r.URL.Query().Get("from"), To: r.URL.Query().Get("to")}
	attach(w, encodings["jsonl"].contentType, "items.jsonl")
	out := json.NewEncoder(w)
	return journal.EachItem(r.Context(), months, func(item statement.Item) error { return out.Encode(item) })
}
