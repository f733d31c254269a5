package httpapi

import (
	"context"
	"encoding/json"
	"io"
	"net/http"
	"net/url"

	"github.com/spotcheck-dev/spotcheck/internal/provider"
	"github.com/spotcheck-dev/spotcheck/internal/provider/attest"
	"github.com/spotcheck-dev/spotcheck/internal/sql/value"
)

// Notary is the client of the routes by which a provider signs, and is told of fines. It checks no signature.
// Its errors are as a provider.Provider's.
type Notary struct{ client *httpProvider }

// OpenNotary prepares a client without connecting.
func OpenNotary(c provider.Config, dial provider.DialFunc) (*Notary, error) {
	client, err := open(c, dial)
	return &Notary{client}, err
}

// Close closes its connections.
func (n *Notary) Close() { n.client.Close() }

func (n *Notary) classify(ctx context.Context, err error) error {
	return provider.Classify(ctx, err, nil, n.client.token)
}

// Info asks what the server serves.
func (n *Notary) Info(ctx context.Context) (Info, error) {
	info, err := n.client.info(ctx)
	return info, n.classify(ctx, err)
}

// Propose asks the provider to sign terms.
func (n *Notary) Propose(ctx context.Context, terms attest.Terms) (signed attest.Note, err error) {
	err = post(ctx, n.client, TermsPath, terms, func(r io.Reader) error {
		text, err := io.ReadAll(io.LimitReader(r, 64<<10))
		signed = attest.Note(text)
		return err
	})
	return signed, n.classify(ctx, err)
}

// Holdings asks the provider to sign what it holds of a table.
func (n *Notary) Holdings(ctx context.Context, table string, request HoldingsRequest) (reply HoldingsReply, err error) {
	const perDigest = 64
	longest := 64<<10 + int64(len(request.Ends))*int64(len(request.Columns)+1)*perDigest
	err = post(ctx, n.client, TablesPath+url.PathEscape(table)+HoldingsPath, request, func(r io.Reader) error {
		text, err := io.ReadAll(io.LimitReader(r, longest))
		if err == nil && json.Unmarshal(text, &reply) != nil {
			return &value.MalformedError{Problem: "its holdings are not in the protocol's form"}
		}
		return err
	})
	return reply, n.classify(ctx, err)
}

// Answer runs a statement, and returns the note that follows its rows. It calls ended in between.
func (n *Notary) Answer(ctx context.Context, sql string, sign Signing, receive value.Receiver, ended func()) (attest.Note, error) {
	return signedRows(ctx, n, QueryPath, QueryRequest{SQL: sql, Sign: &sign}, receive, ended)
}

// Read reads one block, and returns the note that follows its rows.
func (n *Notary) Read(ctx context.Context, request ReadRequest, receive value.Receiver) (attest.Note, error) {
	return signedRows(ctx, n, ReadPath, request, receive, func() {})
}

func signedRows[R QueryRequest | ReadRequest](
	ctx context.Context, n *Notary, path string, request R, receive value.Receiver, ended func(),
) (attest.Note, error) {
	var (
		signed    string
		callerErr error
	)
	err := post(ctx, n.client, path, request, func(r io.Reader) (err error) {
		signed, err = readRows(r, provider.Capturing(receive, &callerErr), ended)
		return err
	})
	return attest.Note(signed), provider.Classify(ctx, err, callerErr, n.client.token)
}

// Tell sends a fine's bundle.
func (n *Notary) Tell(ctx context.Context, penalty string, bundle io.Reader) error {
	return n.classify(ctx, n.client.do(ctx, http.MethodPut, FinesPath+url.PathEscape(penalty), contentOf("application/jsonl"), bundle, nil))
}
