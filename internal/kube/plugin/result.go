package plugin

import (
	"bytes"
	"cmp"
	"context"
	"crypto/tls"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"net"
	"net/http"
	"net/url"
	"os"
	"path/filepath"
	"strings"

	"github.com/spf13/cobra"
	metav1 "k8s.io/apimachinery/pkg/apis/meta/v1"
	"k8s.io/client-go/rest"

	"github.com/spotcheck-dev/spotcheck/api/v1alpha1"
)

func (p *plugin) resultCommand() *cobra.Command {
	var file string
	cmd := &cobra.Command{
		Use: "result QUERY", Short: "Download a query's whole result", Args: cobra.ExactArgs(1),
		ValidArgsFunction: p.completeName("OutsourcedQuery"),
		Long: "Download a query's whole result, as CSV unless told otherwise.\nA link inside the cluster is fetched " +
			"through the API server.",
		Example: "  kubectl spotcheck result monthly -o parquet --file monthly.parquet",
		RunE: func(cmd *cobra.Command, args []string) error {
			q, err := p.getQuery(cmd.Context(), args[0])
			switch {
			case err != nil:
				return err
			case q.Status.Result == nil:
				return fmt.Errorf("query %s has no result: %s", q.Name, printable(q.Status.Ready().Message))
			case q.Status.Result.URL == "":
				return errors.New("the manager serves no results: see its --results-bind-address")
			}
			return p.save(file, func(w io.Writer) error { return p.download(cmd.Context(), w, q.Status.Result) })
		},
	}
	cmd.Flags().StringVar(&file, "file", "", "write to this file, once the download is whole")
	p.resultsURLFlag(cmd)
	p.outputFlag(cmd, formatCSV, formatJSONL, formatParquet)
	return cmd
}

func (p *plugin) resultsURLFlag(cmd *cobra.Command) {
	cmd.Flags().StringVar(&p.resultsURL, "results-url", "", "reach the results server at this URL, such as a port-forward's")
}

func (p *plugin) save(path string, write func(io.Writer) error) error {
	if path == "" {
		return write(p.Out)
	}
	partial, err := os.CreateTemp(filepath.Dir(path), "."+filepath.Base(path)+"-")
	if err != nil {
		return err
	}
	defer os.Remove(partial.Name())
	if err := errors.Join(write(partial), partial.Close()); err != nil {
		return err
	}
	return os.Rename(partial.Name(), path)
}

func (p *plugin) download(ctx context.Context, w io.Writer, result *v1alpha1.Result) error {
	served := cmp.Or(p.output, formatCSV)
	if p.structured() {
		served = formatJSONL
	}
	body, err := p.fetch(ctx, result.URL, "?format="+string(served))
	if err != nil {
		return err
	}
	defer body.Close()
	if p.structured() {
		err = asList(w, p.output, body)
	} else {
		_, err = io.Copy(w, body)
	}
	if err != nil {
		return fmt.Errorf("the download is not whole: %w", err)
	}
	return nil
}

// fetch opens a link to the results server. The caller must Close what it returns.
func (p *plugin) fetch(ctx context.Context, link, parameters string) (io.ReadCloser, error) {
	return p.request(link, func(address string) (*http.Request, error) {
		return http.NewRequestWithContext(ctx, http.MethodGet, address+parameters, nil)
	})
}

// request sends what build makes for a link's address. A link that was stored when the server had no certificate still says http.
func (p *plugin) request(link string, build func(address string) (*http.Request, error)) (io.ReadCloser, error) {
	u, err := url.Parse(link)
	if err == nil && p.resultsURL != "" {
		u, err = url.Parse(strings.TrimSuffix(p.resultsURL, "/") + u.Path)
	}
	if err != nil {
		return nil, err
	}
	body, err := p.requestAt(u, build)
	if errors.Is(err, errNeedsTLS) {
		u.Scheme = "https"
		return p.requestAt(u, build)
	}
	return body, err
}

var errNeedsTLS = errors.New("the results server speaks only TLS (see --results-url)")

// requestAt sends a request to the results server, and returns the body of a successful reply.
func (p *plugin) requestAt(u *url.URL, build func(address string) (*http.Request, error)) (io.ReadCloser, error) {
	client, address, err := p.route(u)
	if err != nil {
		return nil, err
	}
	request, err := build(address)
	if err != nil {
		return nil, err
	}
	response, err := client.Do(request)
	if err != nil {
		// Unwrap leaves out the URL, which holds a secret token.
		return nil, fmt.Errorf("cannot reach the results server (see --results-url): %w", errors.Unwrap(err))
	}
	if response.StatusCode != http.StatusOK {
		defer response.Body.Close()
		why, _ := io.ReadAll(io.LimitReader(response.Body, 1000))
		// The API server's proxy fails with a Status, for example if no manager is ready, or the user may not use the proxy.
		var refusal metav1.Status
		if json.Unmarshal(why, &refusal) == nil && refusal.Kind == "Status" {
			return nil, fmt.Errorf("cannot reach the results server through the API server (see --results-url): %s", refusal.Message)
		}
		if bytes.Contains(why, []byte("HTTP request to an HTTPS server")) {
			return nil, errNeedsTLS
		}
		return nil, fmt.Errorf("the results server says %s (see --results-url): %s", response.Status, bytes.TrimSpace(why))
	}
	return response.Body, nil
}

// asList streams JSON Lines as one JSON or YAML list. Each row is copied as it is, which keeps every digit, and is valid YAML too.
func asList(w io.Writer, f format, lines io.Reader) error {
	next, before, after, end := "[\n", ",\n", "", "\n]\n"
	if f == formatYAML {
		next, before, after, end = "- ", "- ", "\n", ""
	}
	rows, empty := json.NewDecoder(lines), true
	for {
		var row json.RawMessage
		if err := rows.Decode(&row); errors.Is(err, io.EOF) {
			break
		} else if err != nil {
			return err
		}
		if _, err := fmt.Fprint(w, next, string(row), after); err != nil {
			return err
		}
		next, empty = before, false
	}
	if empty {
		end = "[]\n"
	}
	_, err := io.WriteString(w, end)
	return err
}

// route returns the client and the URL with which to reach a link. The user's credentials are sent only to the API server.
func (p *plugin) route(u *url.URL) (*http.Client, string, error) {
	host := strings.Split(u.Hostname(), ".")
	switch {
	case u.Hostname() == "localhost" || net.ParseIP(u.Hostname()).IsLoopback():
		// This is a port-forward, or a manager on this machine. Nobody stands in between, and its certificate may be its own.
		return &http.Client{Transport: &http.Transport{TLSClientConfig: &tls.Config{InsecureSkipVerify: true}}}, u.String(), nil //nolint:gosec
	case p.resultsURL != "" || len(host) < 3 || host[2] != "svc":
		return http.DefaultClient, u.String(), nil
	}
	config, err := p.kube.ToRESTConfig()
	if err != nil {
		return nil, "", err
	}
	server, _, err := rest.DefaultServerUrlFor(config)
	if err != nil {
		return nil, "", err
	}
	service := host[0] + ":" + cmp.Or(u.Port(), "80")
	if u.Scheme == "https" {
		service = "https:" + host[0] + ":" + cmp.Or(u.Port(), "443")
	}
	client, err := rest.HTTPClientFor(config)
	return client, server.JoinPath("api/v1/namespaces", host[1], "services", service, "proxy", u.Path).String(), err
}
