package plugin

import (
	"io"
	"net/http"
	"net/http/httptest"
	"testing"
)

func TestARefusalNamesWhoRefused(t *testing.T) {
	for reply, want := range map[string]string{
		"the store is away\n": "the results server says 503 Service Unavailable (see --results-url): the store is away",
		`{"kind":"Status","apiVersion":"v1","message":"no endpoints available","code":503}`: "cannot reach the results server " +
			"through the API server (see --results-url): no endpoints available",
	} {
		server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) {
			w.WriteHeader(http.StatusServiceUnavailable)
			_, _ = io.WriteString(w, reply)
		}))
		t.Cleanup(server.Close)
		if _, err := new(plugin).fetch(t.Context(), server.URL, ""); err == nil || err.Error() != want {
			t.Errorf("for %q: got %v, want %s", reply, err, want)
		}
	}
}
