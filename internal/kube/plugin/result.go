package plugin

import (
	"bytes"
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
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
	client, address, err := p.route(link)
	if err != nil {
		return nil, err
	}
	request, err := http.NewRequestWithContext(ctx, http.MethodGet, address+parameters, nil)
	if err != nil {
		return nil, err
	}
	body, err := doRequest(client, request)
	// A link that was written before the server had a certificate still says http.
	if rest, isPlain := strings.CutPrefix(link, "http://"); isPlain && p.resultsURL == "" && errors.Is(err, errBadRequest) {
		return p.fetch(ctx, "https://"+rest, parameters)
	}
	return body, err
}

// errBadRequest is how a server with a certificate replies to plain HTTP.
var errBadRequest = errors.New("400 Bad Request")

// doRequest sends a request to the results server, and returns the body of a successful reply.
func doRequest(client *http.Client, request *http.Request) (io.ReadCloser, error) {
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
		status := errors.New(response.Status)
		if response.StatusCode == http.StatusBadRequest {
			status = errBadRequest
		}
		return nil, fmt.Errorf("the results server says %w (see --results-url): %s", status, bytes.TrimSpace(why))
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
func (p *plugin) route(link string) (*http.Client, string, error) {
	u, err := url.Parse(link)
	if err != nil {
		return nil, "", err
	}
	host := strings.Split(u.Hostname(), ".")
	switch {
	case p.resultsURL != "":
		return http.DefaultClient, strings.TrimSuffix(p.resultsURL, "/") + u.Path, nil
	case len(host) < 3 || host[2] != "svc":
		return http.DefaultClient, link, nil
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
