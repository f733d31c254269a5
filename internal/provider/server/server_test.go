package server_test

import (
	"cmp"
	"context"
	"errors"
	"io"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/spotcheck-dev/spotcheck/internal/provider"
	"github.com/spotcheck-dev/spotcheck/internal/provider/attest"
	"github.com/spotcheck-dev/spotcheck/internal/provider/httpapi"
	"github.com/spotcheck-dev/spotcheck/internal/provider/reference"
	"github.com/spotcheck-dev/spotcheck/internal/provider/server"
	"github.com/spotcheck-dev/spotcheck/internal/provider/signer"
	"github.com/spotcheck-dev/spotcheck/internal/sql/arrowio"
	"github.com/spotcheck-dev/spotcheck/internal/sql/dialect"
	"github.com/spotcheck-dev/spotcheck/internal/sql/value"
	"github.com/spotcheck-dev/spotcheck/test/servers"
)

// failingLate returns many rows, and then meets an error in the data.
type failingLate struct{ provider.Provider }

func (failingLate) Dialect(context.Context) (dialect.Name, error) { return dialect.PostgreSQL, nil }

func (failingLate) Query(_ context.Context, _ string, receive value.Receiver) error {
	sink, err := receive([]value.Column{{Name: "n", Type: value.Of(value.Integer)}})
	for n := int64(0); err == nil && n < 100_000; n++ {
		err = sink(value.Row{value.Int(n)})
	}
	return cmp.Or[error](err, &provider.Error{Fault: provider.Rejected, Code: "22012", Message: "division by zero"})
}

func TestAnErrorAfterTheFirstRowsKeepsItsCode(t *testing.T) {
	p, rows := servers.Connect(t, servers.NewFront(t, failingLate{}).Config), 0
	err := provider.Select(t.Context(), p, "SELECT n", []value.Column{{Type: value.Of(value.Integer)}})(func(value.Row) error {
		rows++
		return nil
	})
	if rows == 0 || provider.FaultOf(err) != provider.Rejected || provider.CodeOf(err) != "22012" {
		t.Errorf("got %v after %d rows", err, rows)
	}
}

func TestABundleIsReplacedOnlyByItselfWithoutItsColumns(t *testing.T) {
	const whole, trimmed = "claim\ncolumns\n", "claim\n"
	fines := &server.Fines{Folder: t.TempDir(), Told: func(string) {}, Trim: func(w io.Writer, bundle io.Reader) error {
		_, err := io.CopyN(w, bundle, int64(len(trimmed)))
		return err
	}}
	handler := (&server.Server{Token: "t", Fines: fines}).Handler()
	for _, c := range []struct{ sent, kept string }{
		{whole, whole}, {whole, whole}, {"claim\nother\n", whole}, {"", whole}, {trimmed, trimmed}, {whole, trimmed},
	} {
		request, reply := httptest.NewRequest(http.MethodPut, httpapi.FinesPath+"p", strings.NewReader(c.sent)), httptest.NewRecorder()
		request.Header.Set("Authorization", "Bearer t")
		handler.ServeHTTP(reply, request)
		kept, err := os.ReadFile(filepath.Join(fines.Folder, "p.jsonl"))
		if err != nil || string(kept) != c.kept || (reply.Code == http.StatusOK) != (c.sent == c.kept) {
			t.Errorf("%q: status %d, and it has %q, %v", c.sent, reply.Code, kept, err)
		}
	}
}

func TestAProviderThatCannotLogSignsNothingAndSaysWhy(t *testing.T) {
	key, _ := servers.NewKey(t, "acme")
	folder, database := t.TempDir(), &reference.Database{Engine: servers.Engine(t)}
	signing, err := signer.Open(database, []attest.PrivateKey{key}, signer.Limits{}, folder)
	servers.Must(t, err)
	defer signing.Close()
	_, err = signing.Agree(attest.Terms{})
	servers.Must(t, errors.Join(err, os.RemoveAll(filepath.Join(folder, "signed")), os.WriteFile(filepath.Join(folder, "signed"), nil, 0o600)))
	listening := httptest.NewServer((&server.Server{Database: database, Token: "token", Signer: signing}).Handler())
	defer listening.Close()
	notary, err := httpapi.OpenNotary(provider.Config{
		Engine: provider.HTTP, Address: listening.Listener.Addr().String(), TLS: provider.Disable, Token: "token",
	}, provider.LoopbackOnly.Dial)
	servers.Must(t, err)
	defer notary.Close()
	_, err = notary.Info(t.Context())
	servers.Must(t, err)
	signed, err := notary.Answer(t.Context(), "SELECT 1", httpapi.Signing{Query: "q", Terms: attest.Terms{}.Digest()},
		func([]value.Column) (value.Sink, error) { return value.Discard, nil }, func() {})
	if signed != "" || provider.FaultOf(err) != provider.Unreachable || !strings.Contains(err.Error(), "cannot log") {
		t.Errorf("got %q, %v", signed, err)
	}
}

func TestAConnectionThatIsCutBeforeItsNoteIsNoBadSignature(t *testing.T) {
	acme, columns := servers.NewSigning(t, nil), []value.Column{{Name: "n", Type: value.Of(value.Integer)}}
	acme.Intercept(func(w http.ResponseWriter, _ *http.Request, _ string) bool {
		if err := errors.Join(arrowio.NewStream(w, columns).Close(), http.NewResponseController(w).Flush()); err != nil {
			t.Error(err)
		}
		panic(http.ErrAbortHandler)
	})
	notary, err := httpapi.OpenNotary(acme.Config, provider.LoopbackOnly.Dial)
	servers.Must(t, err)
	defer notary.Close()
	ended := false
	_, err = notary.Answer(t.Context(), "SELECT", httpapi.Signing{},
		func([]value.Column) (value.Sink, error) { return value.Discard, nil }, func() { ended = true })
	if !ended || provider.FaultOf(err) != provider.Unreachable {
		t.Errorf("got %v; its rows ended: %t", err, ended)
	}
}
