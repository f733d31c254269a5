package results

import (
	"bufio"
	"cmp"
	"crypto/subtle"
	"encoding/json"
	"errors"
	"io"
	"net/http"
	"regexp"

	"github.com/spotcheck-dev/spotcheck/internal/storage/ledger"
	"github.com/spotcheck-dev/spotcheck/internal/storage/record"
	"github.com/spotcheck-dev/spotcheck/internal/storage/store"
)

// Path is where Handler serves a query's result. Knowing it is the only credential.
func Path(c *record.Commit) string {
	return "/results/" + c.Query.Contract.Namespace + "/" + c.Query.Contract.Name + "/" + string(c.Query.ID()) + "/" + c.Token
}

// UnauditedPath is where Handler lists a contract's unaudited answers.
func UnauditedPath(c record.Contract, token string) string {
	return "/unchecked/" + c.Namespace + "/" + c.Name + "/" + token
}

// EvidenceFolder is where evidence is kept, under names that cannot be guessed. Handler serves a bundle at "/" and its key.
const EvidenceFolder = "evidence/"

// Handler serves results and evidence. It replies 404 both to a wrong token and to a missing record.
func Handler(s store.Store) http.Handler {
	mux := http.NewServeMux()
	mux.Handle("GET /results/{namespace}/{contract}/{id}/{token}", route(s, serveResult, "namespace", "contract", "id"))
	mux.Handle("GET /"+EvidenceFolder+"{namespace}/{name}", route(s, serveEvidence, "namespace", "name"))
	mux.Handle("GET /unchecked/{namespace}/{contract}/{token}", Listed(s, serveUnaudited))
	mux.Handle("GET /items/{namespace}/{contract}/{token}", Listed(s, serveItems))
	return mux
}

// keyPart keeps an escaped slash or a dot from leading elsewhere in the store.
var keyPart = regexp.MustCompile(`^[a-zA-Z0-9][a-zA-Z0-9.-]{0,252}$`)

func route(s store.Store, serve func(store.Store, http.ResponseWriter, *http.Request) error, parts ...string) http.Handler {
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		w.Header().Set("Cache-Control", "no-store")
		w.Header().Set("X-Content-Type-Options", "nosniff")
		for _, part := range parts {
			if !keyPart.MatchString(r.PathValue(part)) {
				http.NotFound(w, r)
				return
			}
		}
		switch err := serve(s, w, r); {
		case err == nil:
		case w.Header().Get("Content-Disposition") != "":
			panic(http.ErrAbortHandler) // so that the client sees that the download was cut
		case errors.Is(err, store.ErrNotFound):
			http.NotFound(w, r)
		default:
			http.Error(w, "the store cannot be read", http.StatusServiceUnavailable)
		}
	})
}

func attach(w http.ResponseWriter, contentType, filename string) {
	w.Header().Set("Content-Type", contentType)
	w.Header().Set("Content-Disposition", `attachment; filename="`+filename+`"`)
}

func serveResult(s store.Store, w http.ResponseWriter, r *http.Request) error {
	c, err := journalOf(s, r).Find(r.Context(), record.ID(r.PathValue("id")))
	if err != nil {
		return err
	}
	if c.Receipt == nil || c.Receipt.Result == nil || !hasToken(r, c.Commit.Token) {
		return store.ErrNotFound
	}
	name, result := cmp.Or(r.URL.Query().Get("format"), "csv"), *c.Receipt.Result
	f, ok := encodings[name]
	if !ok {
		http.Error(w, "format must be csv, jsonl or parquet", http.StatusBadRequest)
		return nil
	}
	attach(w, f.contentType, c.Commit.Query.Name+"."+name)
	out := bufio.NewWriterSize(w, 64<<10)
	columns, rows := result.Shown(), Shown(r.Context(), s, result)
	if name == "parquet" {
		columns, rows = inFixedTypes(result, rows)
	}
	if err := f.write(out, columns, rows); err != nil {
		return err
	}
	return out.Flush()
}

func serveEvidence(s store.Store, w http.ResponseWriter, r *http.Request) error {
	bundle, err := s.Open(r.Context(), EvidenceFolder+r.PathValue("namespace")+"/"+r.PathValue("name"))
	if err != nil {
		return err
	}
	defer bundle.Close()
	attach(w, encodings["jsonl"].contentType, "evidence.jsonl")
	_, err = io.Copy(w, bundle)
	return err
}

// Listed serves a contract's records only to whoever has its list token. The route must have the wildcards namespace, contract and
// token. parts names any other wildcards that go into a store key.
func Listed(s store.Store, serve func(http.ResponseWriter, *http.Request, ledger.Journal) error, parts ...string) http.Handler {
	return route(s, func(s store.Store, w http.ResponseWriter, r *http.Request) error {
		journal := journalOf(s, r)
		token, err := journal.ListToken(r.Context())
		if err != nil {
			return err
		}
		if !hasToken(r, token) {
			return store.ErrNotFound
		}
		return serve(w, r, journal)
	}, append(parts, "namespace", "contract")...)
}

func serveUnaudited(w http.ResponseWriter, r *http.Request, journal ledger.Journal) error {
	answers, err := journal.Unaudited(r.Context())
	if err != nil {
		return err
	}
	attach(w, "application/json", "unchecked.json")
	return json.NewEncoder(w).Encode(answers)
}

func journalOf(s store.Store, r *http.Request) ledger.Journal {
	return ledger.Journal{Store: s, Contract: record.Contract{Namespace: r.PathValue("namespace"), Name: r.PathValue("contract")}}
}

func hasToken(r *http.Request, token string) bool {
	return token != "" && subtle.ConstantTimeCompare([]byte(token), []byte(r.PathValue("token"))) == 1
}
